"""An isotherm's equation: the pressure that a capacitance implies is the pressure read."""

from collections.abc import Iterator

from virialab.analysis.fitted_gas import DENSITY_ERRORS
from virialab.analysis.physics.clausius_mossotti import clausius_mossotti
from virialab.analysis.rigorous.kinds import lone_isotherms
from virialab.analysis.rigorous.kinds.base import SeriesModel
from virialab.analysis.rigorous.measurement.expectations import Reference
from virialab.analysis.rigorous.measurement.modelled_gas import ModelledGas, State, Values
from virialab.analysis.rigorous.measurement.readings import ISOTHERMS, CellStep, ReadingLabel
from virialab.analysis.rigorous.measurement.relations import Numbers
from virialab.records.study import Isotherm


def _entries(side: Isotherm, temperature: float) -> Iterator[CellStep]:
    series = side.in_run(side.series)
    for number, point in enumerate(side.points, 1):
        if point.pressure > 0 and point.capacitance > side.c0 > 0:
            values = point.capacitance, side.c0, point.pressure, point.temperature or temperature
            yield CellStep(ReadingLabel(series, side.cell, number, point.source.line), point.pressure, values)


def _misfit(values: Values, state: State, reference: Reference) -> Numbers:
    """The pressure that a capacitance implies, less that measured."""
    gas = ModelledGas(ISOTHERMS, state, reference, values["temperature"])
    density = gas.density(values["capacitance"], values["c0"], values["pressure"])
    return gas.gauge_pressure(density) - values["pressure"]


MODEL = SeriesModel(
    ISOTHERMS,
    Isotherm.kind,
    _entries,
    fields=("capacitance", "c0", "pressure", "temperature"),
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
)
