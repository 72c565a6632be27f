"""From readings to results, writing nothing."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from virialab.analysis import reduction
from virialab.analysis.gauge_correction import calibrated
from virialab.analysis.helium_calibration import combined, with_own_helium
from virialab.analysis.results import Results
from virialab.analysis.screening import screen
from virialab.analysis.screening.decisions import idle_values, readings_named, with_acceptances
from virialab.analysis.thermometer_correction import with_true_temperatures
from virialab.config.decisions import DECISIONS_NAME, Acceptance, Decisions
from virialab.config.loading import load
from virialab.config.measured_cells import read_cells
from virialab.config.thermometer_correction import ThermometerCorrection
from virialab.core.errors import InputError
from virialab.records.calibration import read_calibration
from virialab.records.cells import doubts_about_cells, with_measured_cells
from virialab.records.corrections import CorrectionFiles, Corrections
from virialab.records.findings import Code, Finding
from virialab.records.sources import Sources, load_study, named_sources
from virialab.records.study import Study
from virialab.reducing.unused import with_unused_keys_noted


@contextmanager
def naming(source: str, among: int) -> Iterator[None]:
    """Put a source's name before any InputError, if there are others."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") if among > 1 else error from None


def _corrected(study: Study, corrections: Corrections, calibration: Path | None, every: list[Study]) -> Study:
    if file := corrections.thermometer:
        study = with_true_temperatures(study, load(ThermometerCorrection, file), file.name)
    if corrections.cells:
        study = with_measured_cells(study, read_cells(corrections.cells))
    study = corrections.overrides.applied(study, every)
    if doubts := [doubt for doubt in doubts_about_cells(study) if doubt not in study.findings]:
        study = replace(study, findings=(*study.findings, *doubts))
    return calibrated(study, read_calibration(calibration) if calibration else None)


def _with_own_decisions(studies: dict[str, Study], file: Path | None) -> dict[str, Study]:
    """Leave each source only those of the entries for all that fit it. Raises InputError for one that fits none."""
    kept: dict[str, dict[str, object]] = {name: {} for name in studies}
    for verb in ("exclude", "force"):
        unused = {entry for study in studies.values() for entry in getattr(study.decisions, verb)}
        for name, study in studies.items():
            with naming(name, len(studies)):
                own = [
                    e
                    for e in getattr(study.decisions, verb)
                    if e.values("source") == (name,) or readings_named(study, e)
                ]
            kept[name][verb] = tuple(own)
            unused -= set(own)
        for entry in unused:
            raise InputError(f"{file}: the {verb} for {entry.reason!r} fits no readable value of any source")
    return {
        name: replace(s, decisions=s.decisions.model_copy(update=kept[name])) for name, s in studies.items()
    }


def corrected_studies(
    sources: Sources, corrections: Corrections, *, history: bool = False
) -> dict[str, Study]:
    """Read each source whole and apply the corrections. Returns the studies by name, not yet screened."""
    named, studies = named_sources(sources), {}
    calibrations, decisions = (
        corrections.calibration_by_source(named),
        corrections.decisions_by_source([*named]),
    )
    for name, source in named.items():
        with naming(name, len(named)):
            study = (
                source
                if isinstance(source, Study)
                else load_study(source, corrections.decisions, history=history)
            )
            if name in decisions:
                if study.screened:
                    raise InputError(
                        f"{corrections.decisions}: cannot be applied to a study that is screened already; load it again"
                    )
                study = replace(study, decisions=decisions[name])
            studies[name] = study
    as_read = list(studies.values())
    for name, study in studies.items():
        with naming(name, len(named)):
            studies[name] = _corrected(study, corrections, calibrations[name], as_read)
    studies = _with_own_decisions(studies, corrections.decisions) if len(decisions) > 1 else studies
    unscreened = [study for study in studies.values() if not study.screened]
    for entry in dict.fromkeys(
        e for study in unscreened for e in study.decisions.exclude + study.decisions.force
    ):
        if idle := ", ".join(idle_values(unscreened, entry)):
            raise InputError(
                f"{DECISIONS_NAME}: in the entry for {entry.reason!r}, {idle} fits no readable value"
            )
    return studies


def _screened(studies: Mapping[str, Study]) -> dict[str, Study]:
    screened = {}
    for name, study in studies.items():
        with naming(name, len(studies)):
            reduction.check_size(study)
            screened[name] = with_own_helium(study if study.screened else screen(study))
    return screened


def screened_studies(
    sources: Sources, corrections: Corrections, *, history: bool = False
) -> dict[str, Study]:
    """Read, correct and screen each source on its own. Returns the studies by name."""
    return _screened(corrected_studies(sources, corrections, history=history))


def _refuse_unsettled(findings: Iterable[Finding]) -> None:
    if unsettled := [finding for finding in findings if not finding.decided]:
        lines = [str(replace(finding, excluded=False)) for finding in unsettled]
        advice = f"Correct the data, or settle each in {DECISIONS_NAME}; without --strict, the report gives the lines."
        if any(finding.code in (Code.UNUSED_COLUMN, Code.UNUSED_SHEET) for finding in unsettled):
            advice += " To pass over columns or sheets, give the table `ignore` or `sheet` in study.toml."
        raise InputError("\n".join([f"--strict refuses data with findings ({len(lines)}):", *lines, advice]))


def _acceptances(studies: Mapping[str, Study]) -> Iterator[Acceptance]:
    """Yield every source's entries. Among several sources, one that not all have holds only for its own."""
    for name, study in studies.items():
        for entry in study.decisions.accept:
            is_common = all(entry in other.decisions.accept for other in studies.values())
            yield entry.model_copy(update={"source": None if is_common else name})


def as_one(studies: Mapping[str, Study], *, strict: bool = False) -> Study:
    """Screen corrected studies, and return them as one that is ready to reduce."""
    screened = _screened(studies)
    study = combined(screened) if len(screened) > 1 else screened.popitem()[1]
    study = with_unused_keys_noted(study, studies)
    if accept := tuple(dict.fromkeys(_acceptances(studies))):
        decisions: Decisions = study.decisions.model_copy(update={"accept": accept})
        study = replace(study, decisions=decisions, findings=tuple(with_acceptances(study.findings, accept)))
    if strict:
        _refuse_unsettled(study.findings)
    return study


def prepared(
    sources: Sources, corrections: Corrections, *, strict: bool = False, history: bool = False
) -> Study:
    """Return the sources as one study that is ready to reduce. `history` keeps a lone log's traces for a report."""
    history = history and len(named_sources(sources)) == 1
    return as_one(corrected_studies(sources, corrections, history=history), strict=strict)


def reduce_prepared(study: Study, method: str | None = None, *, strict: bool = False) -> Results:
    """Fit a prepared study. `strict` refuses the fit's findings, such as a pure gas that misses its known values."""
    results = reduction.reduce(study, method)
    for findings in (results.findings, *(part.findings for part in results.parts)):
        findings[:] = with_acceptances(findings, study.decisions.accept)
    if strict:
        _refuse_unsettled(results.findings)
    return results


def corrected_study(
    source: Study | Path | str, *, history: bool = False, **files: Unpack[CorrectionFiles]
) -> Study:
    """Return every readable value of one source, corrected but not screened."""
    [study] = corrected_studies(source, Corrections.of(**files), history=history).values()
    return study


def prepare_study(
    source: Sources, *, strict: bool = False, history: bool = False, **files: Unpack[CorrectionFiles]
) -> Study:
    """Return one source or a list of them as one study, corrected and screened for mistakes."""
    return prepared(source, Corrections.of(**files), strict=strict, history=history)


def reduce(
    source: Sources, method: str | None = None, *, strict: bool = False, **files: Unpack[CorrectionFiles]
) -> Results:
    """Correct, screen and fit a Study, a run's folder, a log, a study.toml, or a list of them as one.

    `calibration`, `cells`, `thermometer` and `decisions` name files that correct the readings, and `overrides`
    replaces settings. `strict` refuses data with findings that no decision settles. No file is written or deleted.

    >>> argon = virialab.reduce("runs/demo-1").samples["Ar"]
    >>> print(f"{argon['A_eps']:.2f}", argon["A_eps"].unit)
    4.14 cm3/mol
    >>> virialab.reduce(["runs/may", "runs/june"], calibration={"june": "gauge/calibration.json"})  # doctest: +SKIP
    """
    reduction.check_method(method)
    return reduce_prepared(prepare_study(source, strict=strict, **files), method, strict=strict)
