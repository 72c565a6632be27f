"""How well each fit went, as the sections `fits` and `residuals` of results.json."""

import math
from typing import Any

import numpy as np

from virialab.analysis.rigorous.influences.random_errors import RandomError
from virialab.analysis.rigorous.kinds import MODELS
from virialab.analysis.rigorous.sample.fit import FURTHER_TERMS, SampleFit
from virialab.analysis.rigorous.study.mixing import MixingFit

Section = dict[str, Any]


def _kind_summary(fit: SampleFit, kind: str) -> Section:
    squares, dof = fit.unwidened.scatter(kind)
    leading = MODELS[kind].fitted[0]
    column = fit.solution.free.index(leading) if leading in fit.fitted else 0
    factors = np.sqrt(fit.widenings[kind].factors)
    errors = RandomError if MODELS[kind].pressures else (RandomError.STEP, RandomError.CELLS, RandomError.C0)
    return {
        "chi2": float(squares.sum()),
        "dof": round(dof.sum()),
        "widening": max(round(float(fit.solution.u[column] / fit.unwidened.u[column]), 3), 1.0),
        "factors": {error.name.lower(): round(float(factors[error]), 3) for error in errors},
    }


def sample_summary(fit: SampleFit) -> Section:
    """The χ² and degrees of freedom of a sample's fit, in all and for each kind of reading.

    `widening` is how many times the random uncertainty grew: of A_eps for isotherms, else of B_eps.
    """
    kinds = {kind: _kind_summary(fit, kind) for kind in fit.widenings}
    further = {name: {"value": n.value, "u": n.u} for name, n in fit.fitted.items() if name in FURTHER_TERMS}
    return {
        "chi2": sum(summary["chi2"] for summary in kinds.values()),
        "dof": sum(summary["dof"] for summary in kinds.values()),
        "widening": max(summary["widening"] for summary in kinds.values()),
        **kinds,
        **({"further_terms": further} if further else {}),
    }


def rule_summary(rule: MixingFit) -> Section:
    """A mixing rule's χ² and points. `widening` is how many times the cross coefficient's uncertainty grew."""
    points = zip(rule.points, rule.excesses, rule.residuals.tolist(), rule.u_residuals.tolist(), strict=True)
    return {
        "chi2": rule.chi2,
        "dof": rule.dof,
        "widening": round(rule.widening, 3),
        "points": [
            {
                "name": point.name,
                "measured": point.measured,
                "x": float(point.x.value),
                "value": point.y.value,
                "u": u,
                "excess": excess.u,
                "residual": residual,
            }
            for point, excess, residual, u in points
        ],
    }


def sample_residuals(fit: SampleFit) -> Section:
    """A sample's residuals, as columns for each kind of reading. `u` is the widened random uncertainty.

    `drift` is what the corrections for effects in time added to each residual.
    """
    section = {}
    for kind, equations in fit.solution.equations.items():
        readings, values = equations.readings, equations.readings.values
        group, cell, step, line = map(list, zip(*readings.labels, strict=True))
        model = MODELS[kind]
        columns: Section = {"unit": model.residual_unit, model.group_title: group}
        numbers, scale = model.abscissa(values), model.residual_scale
        u = scale * equations.u_misfits(fit.widenings[kind].factors)
        decimals = 3 - math.floor(math.log10(u.min()))
        numbers |= {"residual": (scale * equations.misfits).round(decimals), "u": u.round(decimals)}
        if (drift := (scale * equations.drift_corrections()).round(decimals))[readings.present].any():
            numbers["drift"] = drift
        columns |= {"cell": cell, "step": step, "line": line}
        section[kind] = columns | {name: n.T[readings.present.T].tolist() for name, n in numbers.items()}
    return section
