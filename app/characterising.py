"""Measuring the cells, on a bench or from readings already taken."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from virialab.analysis.characterisation import REFERENCE_GASES, Characterisation, characterise_cells
from virialab.analysis.results import RESULTS_NAME
from virialab.config.configuration import Configuration, campaign_file, load_configuration
from virialab.config.loading import read_toml
from virialab.config.measured_cells import CELLS_NAME
from virialab.config.sim import Truth
from virialab.core.errors import InputError
from virialab.procedures.planning.reference_gases import reference_campaign
from virialab.records.saving import save_json
from virialab.records.sources import locate
from virialab.records.study import Study
from virialab.reducing import prepare_study
from virialab.reprocessing import check_output_folder

# The folder, within the output's, of a run that is made for the purpose.
RUN_NAME = "run"
Source = Study | Path | str


def campaign_behind(source: Source) -> Path | None:
    """The campaign.toml that a source stands for, or None if it holds readings."""
    if isinstance(source, Study):
        return None
    path = Path(source)
    if path.is_dir():
        try:
            locate(path)
        except InputError:
            if campaign_file(path).is_file():
                return campaign_file(path)
            raise
    if not (path.is_file() and path.suffix.lower() == ".toml"):
        return None
    keys = {key.lower() for key in read_toml(path)}
    if "valves" not in keys:
        return None if "tables" in keys else path
    beside = campaign_file(path.parent)
    if (
        not beside.is_file()
        or (path.parent / load_configuration(beside).campaign.bench).resolve() != path.resolve()
    ):
        raise InputError(
            f"{path}: give the campaign.toml that names this bench; it sets the temperature and the calibration"
        )
    return beside


def reference_configuration(configuration: Configuration, *, argon: bool = False) -> Configuration:
    """What to run in order to measure the cells. A campaign of helium, or helium and argon, is run as written."""
    campaign, simulation = configuration.campaign, configuration.simulation
    gases = {campaign.pure_gas(sample) for sample in campaign.samples}
    if "He" in gases and gases <= {*REFERENCE_GASES} and ("Ar" in gases or not argon):
        return configuration
    return configuration.model_copy(
        update={
            "campaign": reference_campaign(campaign, configuration.bench, argon=argon),
            "simulation": simulation and simulation.model_copy(update={"truth": Truth()}),
        }
    )


def check_cells_folder(out: Path) -> None:
    check_output_folder(out)
    if (out / RESULTS_NAME).exists():
        raise InputError(f"{out}: holds results, whose report would be replaced; choose another --out")


def characterise(
    sources: Source | Sequence[Source],
    out: Path | str | None = None,
    *,
    argon: bool = False,
    report: bool = True,
    calibration: Path | str | None = None,
) -> Characterisation:
    """Measure κ, λ and the scale of A_eps, and write cells.json and a report into `out` if it is given.

    A source is a run, a study.toml or a Study with pure helium. A campaign.toml, or its folder, has helium measured
    on its bench first, and with `argon` that too, into `out`/run.
    """
    listed = [sources] if isinstance(sources, Study | str | PathLike) else list(sources)
    paths = [Path(each).resolve() for each in listed if not isinstance(each, Study)]
    if len(set(paths)) < len(paths):
        raise InputError("a source is given twice, so its readings would count twice")
    if out is not None:
        check_cells_folder(out := Path(out))
    campaigns = [path for each in listed if (path := campaign_behind(each))]
    if len(campaigns) > 1 or (campaigns and out is None):
        raise InputError("to measure on a bench, give one campaign.toml and a folder to write to")
    if argon and not campaigns:
        raise InputError(
            "--argon adds argon to a measurement on the bench; readings of argon are used without it"
        )
    studies = [prepare_study(each, calibration=calibration) for each in listed if not campaign_behind(each)]
    if campaigns and out is not None:
        from virialab.running import run_campaign

        configuration = reference_configuration(load_configuration(campaigns[0]), argon=argon)
        run_campaign(configuration, out / RUN_NAME, certificate=report)
        studies.append(prepare_study(out / RUN_NAME, calibration=calibration))
    found = characterise_cells(studies)
    if out is not None:
        save_json(out / CELLS_NAME, found.as_json())
        if report:
            from virialab.reports.cells import write_cells_report

            write_cells_report(found, out)
    return found
