"""Measure the dielectric and pressure virial coefficients of gases.

The names below are the API, which docs/api.md describes. Each is imported when it is first used.

The jobs are in `measuring`, `calibrating`, `reducing` and `publishing`, and `commands` is a thin layer over them.
`terminal` holds all that is printed or asked, `live` the page of a run, and `bench` the connection to instruments.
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
    "calibrating.sources": ["calibrate", "calibrate_from_table"],
    "calibrating.register": ["list_gauges"],
    "calibrating.starter_files": ["write_calibration_files"],
    "measuring.characterising": ["characterise"],
    "measuring.checking": ["check_campaign"],
    "reducing.comparing": ["compare"],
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
    "measuring.emptying": ["empty"],
    "publishing.exporting": ["export"],
    "measuring.extending": ["extend_campaign"],
    "publishing.figures": ["figure", "save_figures"],
    "publishing.publishing": ["publish"],
    "calibrating.drift": ["gauge_history", "interpolate_calibration"],
    "measuring.planning": ["predict"],
    "bench.probing": ["probe"],
    "records.permittivities": ["permittivity_study"],
    "reducing.states": ["state"],
    "records.sources": ["load_study"],
    "records.study": ["Study"],
    "reducing.preparing": ["reduce"],
    "reducing.reprocessing": ["analyse_run", "reprocess"],
    "reducing.results_file": ["load_results"],
    "measuring.running": ["resume_campaign", "run_campaign"],
    "measuring.starter_files": ["write_starter_files"],
    "measuring.session": ["open_station"],
    "measuring.status": ["run_status"],
    "measuring.steering": ["steer"],
}
_HOMES = {name: module for module, names in _NAMES_BY_MODULE.items() for name in names}
__all__ = sorted(_HOMES)

if TYPE_CHECKING:  # the same names, for editors and type checkers
    from virialab.analysis.quantity import Quantity as Quantity
    from virialab.analysis.results import Results as Results
    from virialab.bench.probing import probe as probe
    from virialab.calibrating.drift import gauge_history as gauge_history
    from virialab.calibrating.drift import interpolate_calibration as interpolate_calibration
    from virialab.calibrating.register import list_gauges as list_gauges
    from virialab.calibrating.sources import calibrate as calibrate
    from virialab.calibrating.sources import calibrate_from_table as calibrate_from_table
    from virialab.calibrating.starter_files import write_calibration_files as write_calibration_files
    from virialab.config.configuration import load_configuration as load_configuration
    from virialab.core.errors import BenchFault as BenchFault
    from virialab.core.errors import GuardRefusal as GuardRefusal
    from virialab.core.errors import InputError as InputError
    from virialab.core.errors import InstrumentError as InstrumentError
    from virialab.core.errors import Interrupted as Interrupted
    from virialab.core.errors import LogError as LogError
    from virialab.core.errors import Spoilt as Spoilt
    from virialab.core.errors import VirialabError as VirialabError
    from virialab.measuring.characterising import characterise as characterise
    from virialab.measuring.checking import check_campaign as check_campaign
    from virialab.measuring.emptying import empty as empty
    from virialab.measuring.extending import extend_campaign as extend_campaign
    from virialab.measuring.planning import predict as predict
    from virialab.measuring.running import resume_campaign as resume_campaign
    from virialab.measuring.running import run_campaign as run_campaign
    from virialab.measuring.session import open_station as open_station
    from virialab.measuring.starter_files import write_starter_files as write_starter_files
    from virialab.measuring.status import run_status as run_status
    from virialab.measuring.steering import steer as steer
    from virialab.publishing.exporting import export as export
    from virialab.publishing.figures import figure as figure
    from virialab.publishing.figures import save_figures as save_figures
    from virialab.publishing.publishing import publish as publish
    from virialab.records.permittivities import permittivity_study as permittivity_study
    from virialab.records.sources import load_study as load_study
    from virialab.records.study import Study as Study
    from virialab.reducing.comparing import compare as compare
    from virialab.reducing.preparing import reduce as reduce
    from virialab.reducing.reprocessing import analyse_run as analyse_run
    from virialab.reducing.reprocessing import reprocess as reprocess
    from virialab.reducing.results_file import load_results as load_results
    from virialab.reducing.states import state as state


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'virialab' has no attribute {name!r}")
    return getattr(import_module(f"virialab.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
