"""Several runs and studies as one. A sample's name stands for the same cylinder in all of them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from virialab.config.assumptions import ClassicChoices
from virialab.config.cylinders import Cylinder
from virialab.config.fields import Estimate
from virialab.config.report import ReportDetails
from virialab.core.errors import InputError
from virialab.records.copies import without_copies
from virialab.records.findings import Code, Finding
from virialab.records.study import Series, Study

_Value = TypeVar("_Value")


def _agreed(what: str, stated: Mapping[str, Mapping[str, _Value]]) -> dict[str, _Value]:
    """All that the studies state, by key. Raises InputError where two of them differ."""
    found: dict[str, tuple[str, _Value]] = {}
    for name, values in stated.items():
        for key, value in values.items():
            first, earlier = found.setdefault(key, (name, value))
            if earlier != value:
                raise InputError(
                    f"{first} and {name} differ in {what.format(key)}; make them agree, or reduce them apart"
                )
    return {key: value for key, (_, value) in found.items()}


def _gases(studies: Mapping[str, Study]) -> tuple[str, ...]:
    """In the order of the first study that has two, so that x keeps its meaning there."""
    pairs_first = sorted(studies.values(), key=lambda study: -len(study.gases))
    gases = tuple(dict.fromkeys(gas for study in pairs_first for gas in study.gases))
    if len(gases) > 2:
        listed = "; ".join(f"{name} has {' and '.join(study.gases)}" for name, study in studies.items())
        raise InputError(f"one reduction holds two gases at most, but {listed}")
    return gases


def _cylinders(study: Study, gases: tuple[str, ...]) -> dict[str, Cylinder]:
    """With x as the share of the second of `gases`."""
    if study.gases != gases[::-1]:
        return study.cylinders
    return {
        sample: each.model_copy(update={"x": Estimate(1 - each.x.value, each.x.u)}) if each.x else each
        for sample, each in study.cylinders.items()
    }


def _with_own_setups(name: str, study: Study) -> Iterator[Series]:
    setups = {each: replace(each, run=f"{name}/{each.run}" if each.run else name) for each in study.setups}
    return (replace(series, setup=setups[study.setup_of(series)]) for series in study.series)


def named_findings(studies: Mapping[str, Study]) -> list[Finding]:
    """The studies' own findings, each with its source's name before the file."""
    return [finding.under(name) for name, study in studies.items() for finding in study.findings]


def simulated_among_real(studies: Mapping[str, Study]) -> Iterator[Finding]:
    real = [name for name, study in studies.items() if not study.simulated]
    for name, study in studies.items():
        if real and study.simulated:
            yield Finding(
                name,
                1,
                f"it is simulated, but {real[0]} is not; the results are no measurement",
                code=Code.SOURCE_SIMULATED,
            )


def _notes(studies: Mapping[str, Study], constants: Mapping[str, object]) -> Iterator[str]:
    for note in dict.fromkeys(note for study in studies.values() for note in study.notes):
        whose = [name for name, study in studies.items() if note in study.notes]
        yield note if len(whose) == len(studies) else f"{', '.join(whose)}: {note}"
    if len(studies) > 1:
        yield f"{', '.join(studies)} are reduced as one. A sample's name stands for the same cylinder in all of them."
    for gas in constants:
        if any(study.constants.get(gas, constants[gas]) != constants[gas] for study in studies.values()):
            first = next(name for name, study in studies.items() if gas in study.constants)
            yield f"The sources differ in their constants of {gas}; those of {first} are used."
    first, *others = studies
    if unlike := [
        name for name in others if studies[name].classic not in (studies[first].classic, ClassicChoices())
    ]:
        yield f"[classic] of {', '.join(unlike)} is not used; the classic method takes the choices of {first}."
    if len({study.title for study in studies.values()}) > 1:
        titles = "; ".join(f"{name}: {study.title}" for name, study in studies.items() if study.title)
        yield f"The sources differ in their titles, so none heads the report ({titles})."


def _report_details(studies: Sequence[Study]) -> ReportDetails:
    """Return every laboratory and operator that the studies name."""
    stated = {
        key: dict.fromkeys(getattr(study.report, key) for study in studies)
        for key in ReportDetails.model_fields
    }
    return studies[0].report.model_copy(
        update={key: "; ".join(filter(None, texts)) for key, texts in stated.items()}
    )


def merged(studies: Mapping[str, Study]) -> Study:
    """Return the named studies as one. Each series keeps its temperature, cells and calibration.

    What they state differently is refused, or a note says whose statement is used.
    """
    gases, every = _gases(studies), list(studies.values())
    pure = {name: {s: study.pure_gas(s) or "" for s in study.samples} for name, study in studies.items()}
    pure_samples = _agreed("which gas the sample {} is", pure)
    theory = _agreed("theory.{}", {name: {k: v for k, v in s.theory if v} for name, s in studies.items()})
    _agreed("fit.{}", {name: dict(study.fit) for name, study in studies.items()})
    constants = {gas: known for study in reversed(every) for gas, known in study.constants.items()}
    pruned, of_copies = without_copies(studies)
    days = [day for study in every for day in study.measured or ()]
    titles = {study.title for study in every}
    return replace(
        every[0],
        gases=gases,
        series=tuple(series for name, study in pruned.items() for series in _with_own_setups(name, study)),
        cut_down=tuple(series for study in every for series in study.cut_down),
        title=titles.pop() if len(titles) == 1 else "",
        measured=(min(days), max(days)) if days else None,
        pure_samples={sample: gas for sample, gas in pure_samples.items() if gas},
        cylinders=_agreed("cylinders.{}", {name: _cylinders(s, gases) for name, s in studies.items()}),
        pure=_agreed("pure.{}", {name: study.pure for name, study in studies.items()}),
        theory=every[0].theory.model_copy(update=theory),
        constants=constants,
        report=_report_details(every),
        literature=tuple(dict.fromkeys(entry for study in every for entry in study.literature)),
        log=None,
        findings=(*named_findings(studies), *of_copies, *simulated_among_real(studies)),
        notes=tuple(_notes(studies, constants)),
        simulated=any(study.simulated for study in every),
        screened=all(study.screened for study in every),
        history=None,
        table_notes=tuple(f"{name}/{note}" for name, study in studies.items() for note in study.table_notes),
    )


def by_run(study: Study) -> dict[str, Study]:
    """A study for each run that has a sample's readings. Each has all the series that measure the apparatus."""
    runs: dict[str, list[Series]] = {}
    for series in study.series:
        if series.measures_sample:
            runs.setdefault(study.setup_of(series).run, []).append(series)
    of_apparatus = [each for each in study.series if not each.measures_sample]
    return {run: replace(study, series=(*members, *of_apparatus)) for run, members in runs.items()}
