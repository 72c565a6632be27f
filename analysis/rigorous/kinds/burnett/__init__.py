"""Burnett runs in the fit. Read `equations`, then `terms`. What several samples share is in `study.cell_constant`."""

from virialab.analysis.rigorous.kinds.base import SeriesModel
from virialab.analysis.rigorous.kinds.burnett import equations, terms
from virialab.analysis.rigorous.measurement.relations import ideal_density
from virialab.records.series.burnett import BurnettRun

PRESSURES = SeriesModel(
    equations.BURNETT_PRESSURES,
    BurnettRun.kind,
    equations.pressure_entries,
    fields=("pressure", "temperature", "step"),
    misfit=equations.pressure_misfit,
    fitted=("B_p", "C_p"),
    densities=lambda values, a_eps: ideal_density(values["pressure"], values["temperature"]),
    group_title="run",
    abscissa=equations.pressure_abscissa,
    residual_unit="Pa",
    pressures=("pressure",),
    bath_wanders=True,
    title="Burnett pressures",
    prepare=terms.numbered,
    rough_b_p=terms.rough_b_p,
    terms=terms.burnett_terms,
    own_inputs=("line_share",),
    shares_constants=True,
    judges_scatter=True,
)
CAPACITANCES = SeriesModel(
    equations.BURNETT_CAPACITANCES,
    BurnettRun.kind,
    equations.capacitance_entries,
    fields=(*PRESSURES.fields, "capacitance", "c0"),
    misfit=equations.capacitance_misfit,
    fitted=("B_eps", "A_eps", "C_eps"),
    densities=PRESSURES.densities,
    group_title="run",
    abscissa=PRESSURES.abscissa,
    residual_unit="aF",
    residual_scale=1e18,
    capacitances=("capacitance",),
    title="Burnett capacitances",
    stands_alone=False,
)
