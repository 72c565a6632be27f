"""A campaign's settings as the study that its expected readings belong to."""

from dataclasses import replace

from virialab.analysis.planning.expected_readings import ExpectedSample, expected_volume_ratios
from virialab.config.assumptions import CellProperties, Vacuum
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign, Sample
from virialab.config.cylinders import Cylinder
from virialab.config.fields import Estimate
from virialab.records.calibration import Calibration
from virialab.records.log.residual_gas import expected_excess
from virialab.records.log.study import study_without_readings
from virialab.records.study import Expansion, Isotherm, Study

_SMALL_EFFECTS = ("dead_volume", "stray_capacitance", "gas_head", "adsorption", "bridge_nonlinearity")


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
    """With the R_d runs as its only readings. A stated effect keeps its uncertainty and loses its size.

    The reduction would correct for that size, so the expected readings need not hold it.
    """
    study = study_without_readings(campaign, bench)
    excess = expected_excess(campaign, bench.apparatus.vacuum_capacitance.A, study.readings.u_capacitance)
    vacuum = _zeroed(study.vacuum, "between_stages", "at_zero") | {"measured_excess": excess}
    is_raw = calibration is None and not study.readings.is_stated("u_pressure_scale")
    return replace(
        study,
        volume_ratios=expected_volume_ratios(study, campaign),
        calibration=calibration,
        uncalibrated_span=campaign.isotherm.highest * is_raw,
        cells=_ideal_cells(study.cells),
        vacuum=study.vacuum.model_copy(update=vacuum),
        cylinders={
            sample.name: _ideal_cylinder(study.cylinders[sample.name], sample.x)
            for sample in campaign.samples
            if sample.name in study.cylinders
        },
    )


def expected_series(
    blank: Study, campaign: Campaign, bench: Bench, sample: Sample
) -> tuple[list[Isotherm], list[Expansion]]:
    gas = ExpectedSample(blank, bench, sample)
    sides = gas.isotherm(campaign.isotherm)
    return (
        [replace(side, series=str(number)) for number in range(sample.isotherms) for side in sides],
        [side for run in enumerate(sample.densities) for side in gas.expansion(*run)],
    )


def expected_study(campaign: Campaign, bench: Bench, calibration: Calibration | None) -> Study:
    """With every reading that the campaign should give, free of noise."""
    blank = blank_study(campaign, bench, calibration)
    series = (
        each for s in campaign.samples for kind in expected_series(blank, campaign, bench, s) for each in kind
    )
    return replace(blank, series=(*blank.series, *series))
