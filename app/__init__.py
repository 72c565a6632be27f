"""Measure the dielectric and pressure virial coefficients of gases.

The names below are the API, which docs/api.md describes. Each is imported when it is first used.

To find your way in the code, read `running` (a campaign), `reducing` and `reprocessing` (its analysis), then
`commands`, which are thin layers over the modules here. `terminal` holds all that is printed or asked.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from virialab._moved import OldPaths

__version__ = "0.2.0"

sys.meta_path.insert(0, OldPaths())

_NAMES_BY_MODULE = {
    "analysis.quantity": ["Quantity"],
    "analysis.results": ["Results"],
    "calibrating": ["calibrate_from_table"],
    "characterising": ["characterise"],
    "checking": ["check_campaign"],
    "comparing": ["compare"],
    "config.configuration": ["load_configuration"],
    "core.errors": [
        "BenchFault",
        "GuardRefusal",
        "InputError",
        "InstrumentError",
        "Interrupted",
        "LogError",
        "Spoilt",
        "VirialabError",
    ],
    "emptying": ["empty"],
    "exporting": ["export"],
    "extending": ["extend_campaign"],
    "figures": ["save_figures"],
    "gauge_drift": ["gauge_history", "interpolate_calibration"],
    "planning": ["predict"],
    "probing": ["probe"],
    "records.sources": ["load_study"],
    "records.study": ["Study"],
    "reducing": ["reduce"],
    "reprocessing": ["analyse_run", "reprocess"],
    "results_file": ["load_results"],
    "running": ["resume_campaign", "run_campaign"],
    "starter": ["write_starter_files"],
    "session": ["open_station"],
    "status": ["run_status"],
    "steering": ["steer"],
}
_HOMES = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}
__all__ = sorted(_HOMES)

if TYPE_CHECKING:  # the same names, for editors and type checkers
    from virialab.analysis.quantity import Quantity as Quantity
    from virialab.analysis.results import Results as Results
    from virialab.calibrating import calibrate_from_table as calibrate_from_table
    from virialab.characterising import characterise as characterise
    from virialab.checking import check_campaign as check_campaign
    from virialab.comparing import compare as compare
    from virialab.config.configuration import load_configuration as load_configuration
    from virialab.core.errors import BenchFault as BenchFault
    from virialab.core.errors import GuardRefusal as GuardRefusal
    from virialab.core.errors import InputError as InputError
    from virialab.core.errors import InstrumentError as InstrumentError
    from virialab.core.errors import Interrupted as Interrupted
    from virialab.core.errors import LogError as LogError
    from virialab.core.errors import Spoilt as Spoilt
    from virialab.core.errors import VirialabError as VirialabError
    from virialab.emptying import empty as empty
    from virialab.exporting import export as export
    from virialab.extending import extend_campaign as extend_campaign
    from virialab.figures import save_figures as save_figures
    from virialab.gauge_drift import gauge_history as gauge_history
    from virialab.gauge_drift import interpolate_calibration as interpolate_calibration
    from virialab.planning import predict as predict
    from virialab.probing import probe as probe
    from virialab.records.sources import load_study as load_study
    from virialab.records.study import Study as Study
    from virialab.reducing import reduce as reduce
    from virialab.reprocessing import analyse_run as analyse_run
    from virialab.reprocessing import reprocess as reprocess
    from virialab.results_file import load_results as load_results
    from virialab.running import resume_campaign as resume_campaign
    from virialab.running import run_campaign as run_campaign
    from virialab.session import open_station as open_station
    from virialab.starter import write_starter_files as write_starter_files
    from virialab.status import run_status as run_status
    from virialab.steering import steer as steer


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'virialab' has no attribute {name!r}")
    return getattr(import_module(f"virialab.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
