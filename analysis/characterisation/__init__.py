"""The cells, measured with gases whose coefficients are known from theory."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean
from typing import Any

from virialab.analysis.characterisation.fit import NEEDS_CALIBRATION, fit_cells
from virialab.analysis.characterisation.notes import poor_fit, write_notes
from virialab.analysis.characterisation.result import Characterisation
from virialab.analysis.credence import credence_of_chi2
from virialab.analysis.excess_variance import birge, is_surprising
from virialab.analysis.reduction import check_stray
from virialab.analysis.results import Quantity
from virialab.analysis.rigorous.influences import effects
from virialab.analysis.rigorous.influences.inputs import bench_inputs
from virialab.analysis.rigorous.review.assumptions import apparatus_assumptions
from virialab.analysis.uncertain import Uncertain, covariance, linearised
from virialab.config.measured_cells import CELL_UNITS
from virialab.records.cells import series_checksum
from virialab.records.study import Study
from virialab.records.temperatures import by_temperature

__all__ = ["NEEDS_CALIBRATION", "REFERENCE_GASES", "Characterisation", "characterise_cells"]

REFERENCE_GASES = ("He", "Ar")
_POOR_FIT = 0.001
# The lasting properties of the apparatus that κ and λ rest on, and their lines in a budget.
_RESTS_ON = {
    "stray_capacitance": effects.STRAY,
    "dead_volume": effects.DEAD_VOLUME,
    "gas_head": effects.GAS_HEAD,
    "bridge_nonlinearity": effects.NONLINEARITY,
}


def _reference_part(study: Study) -> Study:
    kept = (
        s
        for s in study.series
        if not s.measures_sample or study.pure_gas(s.labels["sample"]) in REFERENCE_GASES
    )
    return replace(study, series=tuple(kept))


def _unmeasured(study: Study) -> dict[str, tuple[Uncertain, str]]:
    """What stands in for an unknown that the readings cannot give, and its origin."""
    cells = study.cells.model_copy(update={"measured": None})
    inputs, c0 = bench_inputs(replace(study, cells=cells), cells.delta), study.isotherms[0].c0
    scale = Uncertain(1.0) - inputs["stray_share"] - inputs["stray_capacitance"] / Uncertain(c0)
    return {
        "dilation": (inputs["dilation"], effects.STATED if cells.is_stated("dilation") else effects.ASSUMED),
        "A_eps_scale": (scale, effects.STATED if cells.stray_capacitance else effects.ASSUMED),
    }


def _assumptions(study: Study, measured: Mapping[str, Quantity]) -> dict[str, dict[str, Any]]:
    """Each effect that counts, with the change in it that would move a measured quantity by its u."""
    taken = apparatus_assumptions(replace(study, cells=study.cells.model_copy(update={"measured": None})))
    shares = {
        key: max(each.budget.get(source, 0.0) / each.u for each in measured.values())
        for key, source in _RESTS_ON.items()
    }
    return {
        key: taken[key] | {"tolerance": taken[key]["u"] / share}
        for key, share in shares.items()
        if share and taken[key]["u"]
    }


def characterise_cells(studies: Sequence[Study]) -> Characterisation:
    """From the pure helium and argon of studies that are corrected and screened. Raises InputError without helium."""
    for study in studies:
        check_stray(study)
    parts = [part for study in studies for part in by_temperature(_reference_part(study)) if part.samples]
    found, chi2, comparisons, of_drifts = fit_cells(parts)
    dof = len(comparisons) - len(found)
    widening = math.sqrt(birge(chi2, dof) ** credence_of_chi2(chi2, dof, 5 * _POOR_FIT, 5))
    found = {name: linearised(each.value, [(widening, each)]) for name, each in found.items()}
    first = next(part for part in parts if part.isotherms)
    numbers = _unmeasured(first) | {name: (each, effects.MEASURED) for name, each in found.items()}
    quantities = {name: numbers[name][0].quantity(unit) for name, unit in CELL_UNITS.items()}
    ignored = [s for study in studies for s in study.samples if study.pure_gas(s) not in REFERENCE_GASES]
    unused = [f"Not used, as they are not pure helium or argon: {', '.join(ignored)}."] * bool(ignored)
    return Characterisation(
        quantities,
        {name: numbers[name][1] for name in CELL_UNITS},
        covariance([numbers[name][0] for name in CELL_UNITS]).tolist(),
        comparisons,
        chi2,
        dof,
        fmean({part.temperature.value for part in parts}),
        _assumptions(first, {name: quantities[name] for name in found}),
        simulated=any(part.simulated for part in parts),
        series=sorted(
            {series_checksum(each) for part in parts for each in part.series if each.measures_sample}
        ),
        notes=[
            *write_notes(found, parts),
            *unused,
            *(note for study in studies for note in study.table_notes),
        ],
        findings=[
            *(finding for study in studies for finding in study.findings),
            *of_drifts,
            *[poor_fit(first, chi2, dof, widening)] * is_surprising(chi2, dof, _POOR_FIT),
        ],
    )
