"""Measuring the cells, on a bench or from readings already taken."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from virialab.analysis.characterisation import (
    NEEDS_CALIBRATION,
    REFERENCE_GASES,
    Characterisation,
    characterise_cells,
)
from virialab.analysis.results import RESULTS_NAME
from virialab.config.configuration import Configuration, campaign_file, load_configuration
from virialab.config.loading import load, read_toml
from virialab.config.measured_cells import CELL_UNITS, CELLS_NAME, read_cells
from virialab.config.sim import Truth
from virialab.config.thermometer_correction import ThermometerCorrection
from virialab.core.errors import InputError
from virialab.core.system import as_argument
from virialab.procedures.planning.reference_gases import reference_campaign
from virialab.records.calibration import read_calibration
from virialab.records.copies import without_copies
from virialab.records.corrections import CorrectionFiles, Corrections
from virialab.records.log.file import LOG_NAME
from virialab.records.merging import named_findings
from virialab.records.provenance import Fingerprint, fingerprints
from virialab.records.saving import save_json
from virialab.records.sources import OneSource, Sources, listed, locate, located
from virialab.records.study import Study
from virialab.reducing.preparing import prepared, screened_studies
from virialab.reducing.reprocessing import check_output_folder

# The folder, within the output's, of a run that is made for the purpose.
RUN_NAME = "run"
# Two results are the same if they differ by less than this share of their u.
_SAME = 0.01


def campaign_behind(source: OneSource) -> Path | None:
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


def _check_folder(out: Path) -> None:
    check_output_folder(out)
    if (out / RESULTS_NAME).exists():
        raise InputError(f"{out}: holds results, whose report would be replaced; choose another --out")


def _never_replaced(out: Path) -> InputError:
    return InputError(
        f"{out / CELLS_NAME}: holds other cells, and is never overwritten, since settings may name it; choose "
        "another --out"
    )


def _check_bench(configuration: Configuration, out: Path, corrections: Corrections) -> None:
    """Refuse now what would otherwise fail after days on the bench."""
    campaign, run = configuration.campaign, out / RUN_NAME
    if (run / LOG_NAME).is_file() and (run / LOG_NAME).stat().st_size:
        raise InputError(
            f"{run}: holds a run, which is never overwritten. To measure again, choose another --out. To use that "
            f"run, finish it with `virialab resume {as_argument(run)}` if need be, and then: "
            f"virialab characterise {as_argument(run)} --out {as_argument(out)}"
        )
    if (out / CELLS_NAME).exists():
        raise _never_replaced(out)
    if corrections.thermometer:
        load(ThermometerCorrection, corrections.thermometer)
    if corrections.calibration:
        read_calibration(corrections.calibration)
    elif not (
        campaign.calibration
        or configuration.bench.readings.is_stated("u_pressure_scale")
        or any(campaign.pure_gas(sample) == "Ar" and sample.isotherms for sample in campaign.samples)
    ):
        raise InputError(
            f"{NEEDS_CALIBRATION}. Add [calibration] to campaign.toml, give --calibration, state "
            "readings.u_pressure_scale, or add --argon, which cancels the gauge's error"
        )


def _counted_once(sources: Sources, corrections: Corrections) -> list[Study]:
    named = screened_studies(sources, corrections)
    if len(named) == 1:
        return list(named.values())
    pruned, of_copies = without_copies(named)
    first, *others = (replace(study, findings=()) for study in pruned.values())
    return [replace(first, findings=(*named_findings(named), *of_copies)), *others]


def _write(
    found: Characterisation, out: Path, report: bool, studies: list[Study], read: list[Fingerprint]
) -> None:
    if (out / CELLS_NAME).exists():
        earlier, now = read_cells(out), found.cells
        for old, new in ((getattr(earlier, name), getattr(now, name)) for name in CELL_UNITS):
            if old is None or max(abs(old.value - new.value), abs(old.u - new.u)) > _SAME * new.u:
                raise _never_replaced(out)
    save_json(out / CELLS_NAME, found.as_json())
    if report:
        from virialab.reports.cells import write_cells_report

        write_cells_report(found, out, studies, read)


def characterise(
    sources: Sources,
    out: Path | str | None = None,
    *,
    argon: bool = False,
    report: bool = True,
    **files: Unpack[CorrectionFiles],
) -> Characterisation:
    """Measure the cells against a reference gas: their shrinking κ, their swelling λ, and the scale of A_eps.

    If `out` is given, write cells.json and a report there.

    A source is a run, a study.toml or a Study with pure helium. A campaign.toml, or its folder, has helium measured
    on its bench first, and with `argon` that too, into `out`/run.
    It takes the corrections that `reduce` does, except `cells`.

    >>> cells = virialab.characterise("runs/helium", "cells")
    >>> print(cells.quantities["compressibility"])
    """

    def measure(configuration: Configuration, run: Path) -> None:
        from virialab.measuring.running import run_campaign

        run_campaign(configuration, run, certificate=report)

    return characterise_with(
        measure, sources, out, argon=argon, report=report, corrections=Corrections.of(**files)
    )


def characterise_with(
    measure: Callable[[Configuration, Path], None],
    sources: Sources,
    out: Path | str | None,
    *,
    argon: bool,
    report: bool,
    corrections: Corrections,
) -> Characterisation:
    """Do what `characterise` does. If a bench is to be used, `measure` takes its readings into a run's folder."""
    if corrections.cells:
        raise InputError("--cells: characterise measures the cells afresh, so it can be given none")
    if out is not None:
        _check_folder(out := Path(out))
    campaigns = [path for each in listed(sources) if (path := campaign_behind(each))]
    if len(campaigns) > 1:
        raise InputError("give one campaign.toml at most; the cells are those of one bench")
    if argon and not campaigns:
        raise InputError(
            "--argon adds argon to a measurement on the bench; readings of argon are used without it"
        )
    measured = [each for each in listed(sources) if not campaign_behind(each)]
    if not measured and (corrections.decisions or dict(corrections.calibrations).keys() - {None}):
        raise InputError(
            "--decisions and --calibration SOURCE=FILE are for readings already taken; measure first, then "
            "characterise that run with them"
        )
    studies = _counted_once(measured, corrections) if measured else []
    for campaign in campaigns:
        if out is None:
            raise InputError("to measure on a bench, give a folder to write to")
        configuration = reference_configuration(load_configuration(campaign), argon=argon)
        _check_bench(configuration, out, corrections)
        measure(configuration, out / RUN_NAME)
        common = tuple(pair for pair in corrections.calibrations if pair[0] is None)
        studies.append(prepared(out / RUN_NAME, replace(corrections, calibrations=common, decisions=None)))
    found = characterise_cells(studies)
    if out is not None:
        logs = located([*measured, *[out / RUN_NAME] * len(campaigns)])
        read = [file for source in logs for file in fingerprints(source)]
        _write(found, out, report, studies, read + [file for _, file in corrections.fingerprints()])
    return found
