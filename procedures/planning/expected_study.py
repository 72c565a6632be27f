"""A campaign's settings as the study that its expected readings belong to."""

from dataclasses import replace

from virialab.analysis.expected_sample import ExpectedSample
from virialab.config.assumptions import CellProperties, Vacuum
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign, Sample
from virialab.config.conditions import Visit, visits
from virialab.config.cylinders import Cylinder
from virialab.config.fields import Estimate
from virialab.procedures.sequencing.schedule import gas_steps
from virialab.records.calibration import Calibration
from virialab.records.log.residual_gas import expected_excess
from virialab.records.log.study import study_without_readings
from virialab.records.study import Series, Study

_SMALL_EFFECTS = (
    "dead_volume",
    "stray_capacitance",
    "gas_head",
    "adsorption",
    "bridge_nonlinearity",
    "line_volume",
)


def _zeroed(settings: CellProperties | Vacuum, *keys: str) -> dict[str, Estimate]:
    return {key: Estimate(0.0, getattr(settings, key).u) for key in keys if settings.is_stated(key)}


def _ideal_cells(cells: CellProperties) -> CellProperties:
    changes: dict[str, object] = {**_zeroed(cells, *_SMALL_EFFECTS)}
    if cells.measured and (scale := cells.measured.A_eps_scale):
        changes["measured"] = cells.measured.model_copy(
            update={"A_eps_scale": scale.model_copy(update={"value": 1.0})}
        )
    return cells.model_copy(update=changes)


def _ideal_cylinder(cylinder: Cylinder, nominal: float) -> Cylinder:
    changes = {
        "x": cylinder.x and Estimate(nominal, cylinder.x.u),
        "D_eps": cylinder.D_eps and Estimate(0.0, cylinder.D_eps.u),
        "impurities": {
            gas: each.model_copy(update={"value": 0.0}) for gas, each in cylinder.impurities.items()
        },
    }
    return cylinder.model_copy(update=changes)


def blank_study(campaign: Campaign, bench: Bench, calibration: Calibration | None) -> Study:
    """Return the study with no readings but those that measure the apparatus.

    A stated effect keeps its uncertainty and loses its size. The reduction would correct for that size, so the
    expected readings need not hold it.
    """
    study = study_without_readings(campaign, bench)
    excess = expected_excess(campaign, bench.apparatus.vacuum_capacitance.A, study.readings.u_capacitance)
    vacuum = _zeroed(study.vacuum, "between_stages", "at_zero") | {"measured_excess": excess}
    is_raw = calibration is None and not study.readings.is_stated("u_pressure_scale")
    starts = [pressure for sample in campaign.samples for pressure in sample.burnett]
    highest_read = max([campaign.isotherm.highest, *starts])
    blank = replace(
        study,
        calibration=calibration,
        uncalibrated_span=highest_read if is_raw else 0.0,
        cells=_ideal_cells(study.cells),
        vacuum=study.vacuum.model_copy(update=vacuum),
        cylinders={
            sample.name: _ideal_cylinder(study.cylinders[sample.name], sample.x)
            for sample in campaign.samples
            if sample.name in study.cylinders
        },
    )
    of_apparatus = (
        series
        for visit in visits(campaign)
        for sample in visit.samples.values()
        if sample.name == visit.ratio_sample
        for series in expected_series(blank, bench, visit, sample)
        if not series.measures_sample
    )
    return replace(blank, series=tuple(of_apparatus))


def at_visit(blank: Study, visit: Visit) -> Study:
    return replace(blank, temperature=Estimate(visit.conditions.temperature, blank.temperature.u))


def expected_series(blank: Study, bench: Bench, visit: Visit, sample: Sample) -> list[Series]:
    """Return the readings that a sample's steps should give during one visit, free of noise."""
    gas, steps = (
        ExpectedSample(at_visit(blank, visit), bench, sample),
        gas_steps(replace(visit, samples={1: sample})),
    )
    return [
        series
        for number, step in enumerate(steps, 1)
        for series in replace(step, number=number).expected(gas)
    ]


def expected_study(campaign: Campaign, bench: Bench, calibration: Calibration | None) -> Study:
    """Return the study with every reading that the campaign should give, free of noise."""
    blank, measured = blank_study(campaign, bench, calibration), list[Series]()
    for visit in visits(campaign):
        setup = None if visit.conditions.temperature == campaign.temperature else at_visit(blank, visit).setup
        for sample in visit.samples.values():
            expected = expected_series(blank, bench, visit, sample)
            measured += [replace(series, setup=setup) for series in expected if series.measures_sample]
    return replace(blank, series=(*blank.series, *measured))
