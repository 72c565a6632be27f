"""Burnett runs of helium that are there only to give the cell constant for the runs of other gases."""

from collections.abc import Mapping
from dataclasses import replace

from virialab.analysis.reduction import reduce
from virialab.config.fields import Estimate
from virialab.config.temperatures import FAR_TEMPERATURE, nearest
from virialab.core.errors import InputError
from virialab.records.merging import merged, simulated_among_real
from virialab.records.series.burnett import BurnettRun
from virialab.records.study import Series, Study


def _is_helium_calibration(study: Study) -> bool:
    return study.gases == ("He",) and {each.kind for each in study.series if each.measures_sample} == {
        BurnettRun.kind
    }


def _with_constants(study: Study, constants: Mapping[float, Estimate]) -> Study:
    """Each Burnett run whose cell constant is not stated takes the one of its temperature."""

    def told(series: Series) -> Series:
        setup = study.setup_of(series)
        if series.kind != BurnettRun.kind or isinstance(setup.cells.burnett_constant, Estimate):
            return series
        kelvin = setup.temperature.value
        if abs((near := nearest(constants, kelvin)) - kelvin) > FAR_TEMPERATURE:
            raise InputError(
                f"{setup.run or 'the study'} has Burnett runs at {kelvin:.2f} K, and the helium has none there"
            )
        cells = setup.cells.model_copy(update={"burnett_constant": constants[near]})
        return replace(series, setup=replace(setup, cells=cells))

    return replace(study, series=tuple(map(told, study.series)))


def _helium_constants(helium: Study) -> dict[float, Estimate]:
    cells = helium.cells.model_copy(update={"burnett_constant": "helium"})
    series = tuple(replace(each, setup=replace(helium.setup_of(each), cells=cells)) for each in helium.series)
    results = reduce(replace(helium, cells=cells, series=series))
    parts = [part for part in results.parts if "N" in part.cells]
    if not parts:
        raise InputError(f"the helium gives no cell constant. {' '.join(results.notes)}")
    return {part.kelvin: Estimate(part.cells["N"].value, part.cells["N"].u) for part in parts}


def _told_by_helium(study: Study, helium: Study, name: str) -> Study:
    note = f"{name}: its helium gave the cell constant, and is no part of the results."
    return replace(_with_constants(study, _helium_constants(helium)), notes=(*study.notes, note))


def with_own_helium(study: Study) -> Study:
    """Give a study of other gases, whose cell constant is "helium", that of its Burnett runs of a sample named He."""
    if study.cells.burnett_constant != "helium" or "He" in study.gases:
        return study
    runs = [run for run in study.of_kind(BurnettRun.kind) if run.labels["sample"].lower() in ("he", "helium")]
    if not runs:
        return study
    helium = replace(study, gases=("He",), series=tuple(runs), pure_samples={}, cylinders={})
    others = replace(study, series=tuple(each for each in study.series if each not in runs))
    return _told_by_helium(others, helium, f"Sample {runs[0].labels['sample']}")


def combined(studies: Mapping[str, Study]) -> Study:
    """Return the named studies as one.

    Burnett runs of helium, beside two other gases or a study that asks for them, only give the cell constant.
    """
    helium = {name: study for name, study in studies.items() if _is_helium_calibration(study)}
    others = {name: study for name, study in studies.items() if name not in helium}
    is_asked = any(study.cells.burnett_constant == "helium" for study in others.values())
    if not helium or not (is_asked or len({gas for study in studies.values() for gas in study.gases}) > 2):
        return merged(studies)
    calibration, study = merged(helium), merged(others)
    if not study.of_kind(BurnettRun.kind):
        return merged(studies)  # which refuses the third gas
    told = _told_by_helium(study, calibration, ", ".join(helium))
    return replace(
        told,
        findings=tuple(
            dict.fromkeys([*study.findings, *calibration.findings, *simulated_among_real(studies)])
        ),
        notes=tuple(dict.fromkeys([*told.notes, *calibration.notes])),
        table_notes=(*study.table_notes, *calibration.table_notes),
        simulated=study.simulated or calibration.simulated,
    )
