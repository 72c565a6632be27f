"""An isotherm's equation: the pressure that a capacitance implies is the pressure read."""

from collections.abc import Iterator

from virialab.analysis.fitted_gas import DENSITY_ERRORS
from virialab.analysis.fitting import Array
from virialab.analysis.physics.clausius_mossotti import clausius_mossotti
from virialab.analysis.rigorous.influences.drifts import (
    C0_DRIFT,
    USUAL_DURATION,
    ZERO_DRIFT,
    drifted,
    laid_out,
    rate_fields,
    rates,
)
from virialab.analysis.rigorous.kinds import lone_isotherms
from virialab.analysis.rigorous.kinds.base import SeriesModel
from virialab.analysis.rigorous.measurement.expectations import Reference
from virialab.analysis.rigorous.measurement.modelled_gas import ModelledGas, State, Values
from virialab.analysis.rigorous.measurement.readings import ISOTHERMS, CellStep, ReadingLabel, Readings
from virialab.analysis.rigorous.measurement.relations import Numbers
from virialab.records.series.isotherm import UNIT_C0
from virialab.records.study import Isotherm, Setup

# Of a series' duration: about when its first and last points are read.
_FIRST, _LAST = 0.1, 0.9


def _moments(side: Isotherm, duration: float) -> list[float]:
    """Return when each point was read, as a share of the series. With no times, it is taken to have fallen."""
    times = [point.elapsed for point in side.points if point.elapsed is not None]
    if len(times) == len(side.points) and max(times, default=0.0) > 0:
        return [time / (duration if side.course.duration else max(times) / _LAST) for time in times]
    pressures = [point.pressure for point in side.points if point.pressure > 0] or [0.0]
    top, span = max(pressures), max(pressures) - min(pressures) or 1.0
    return [_FIRST + (_LAST - _FIRST) * (top - point.pressure) / span for point in side.points]


def _entries(side: Isotherm, temperature: float) -> Iterator[CellStep]:
    series, duration = side.in_run(side.series), side.course.duration or USUAL_DURATION
    course = duration, sum(side.course.zeros or ()) / 2, *rates(side.course, C0_DRIFT, ZERO_DRIFT)
    for number, (point, moment) in enumerate(zip(side.points, _moments(side, duration), strict=True), 1):
        if point.pressure > 0 and point.capacitance > side.c0 > 0:
            values = (
                point.capacitance,
                side.c0,
                point.pressure,
                point.temperature or temperature,
                moment,
                *course,
            )
            yield CellStep(ReadingLabel(series, side.cell, number, point.source.line), point.pressure, values)


def _drift_parts(readings: Readings, usual: Setup) -> dict[str, Array]:
    moment = readings.values["moment"]
    share = moment * (readings.values["c0"] != UNIT_C0)  # a permittivity comes corrected
    from_middle = (moment - 0.5) * readings.values["duration"]
    of_c0, of_zero = (
        laid_out(drift, "point", readings, usual, from_middle, share) for drift in (C0_DRIFT, ZERO_DRIFT)
    )
    return of_c0 | of_zero


def _misfit(values: Values, state: State, reference: Reference) -> Numbers:
    """The pressure that a capacitance implies, less that measured."""
    gas = ModelledGas(ISOTHERMS, state, reference, values["temperature"])
    c0 = values["c0"] + drifted(C0_DRIFT, "point", values, state)
    zero = values["zero"] + drifted(ZERO_DRIFT, "point", values, state)
    density = gas.density(values["capacitance"], c0, values["pressure"])
    return gas.gauge_pressure(density) + zero - values["pressure"]


MODEL = SeriesModel(
    ISOTHERMS,
    Isotherm.kind,
    _entries,
    fields=(
        "capacitance",
        "c0",
        "pressure",
        "temperature",
        "moment",
        "duration",
        "zero",
        *rate_fields(C0_DRIFT, ZERO_DRIFT),
    ),
    misfit=lone_isotherms.standing_alone(_misfit),
    fitted=("A_eps", "B_p", "C_p", "tail"),
    densities=lambda values, a_eps: clausius_mossotti(values["capacitance"], values["c0"]) / a_eps,
    group_title="series",
    abscissa=lambda values: {"pressure": values["pressure"].round(1)},
    residual_unit="Pa",
    capacitances=("capacitance",),
    pressures=("pressure",),
    prepare=lone_isotherms.prepared,
    terms=lone_isotherms.lone_terms,
    own_inputs=DENSITY_ERRORS,
    drift_parts=_drift_parts,
)
