"""A sample's Burnett runs as they are usually plotted: the ratio of two pressures against the first."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from virialab.analysis.curves.series import PlottedFit, through_fitted_values
from virialab.analysis.results import Results
from virialab.analysis.rigorous.kinds.burnett.equations import (
    BURNETT_CAPACITANCES,
    BURNETT_PRESSURES,
    constant_name,
)
from virialab.records.series.burnett import BurnettRun
from virialab.records.study import Study


def burnett_fit(study: Study, results: Results, sample: str) -> PlottedFit | None:
    """The curve meets zero pressure at the first cell constant. None if no two neighbouring steps were fitted."""
    columns = results.extras.get("residuals", {}).get(sample, {}).get(BURNETT_PRESSURES)
    if not columns:
        return None
    steps = zip(*(columns[name] for name in ("run", "step", "pressure", "residual", "u")), strict=True)
    cells = dict(zip(columns["run"], columns.get("cells", ()), strict=False))
    rows: list[tuple[float, ...]] = []
    kinds = []
    for (run, step, p, residual, u), (next_run, next_step, q, next_residual, next_u) in pairwise(steps):
        if (run, step + 1) == (next_run, next_step):
            # The fit's residuals are the model less the reading.
            rows.append(
                (p, p / q, p / q * np.hypot(u / p, next_u / q), p / q * (next_residual / q - residual / p))
            )
            kinds.append(f"cell constant {constant_name(cells[run])}" if cells else "ratio of pressures")
    if not rows:
        return None
    first = [row for row, kind in zip(rows, kinds, strict=True) if kind == kinds[0]]
    x, y, u, residuals = np.array(rows).T
    return replace(through_fitted_values(first, kinds, range(5)), x=x, y=y, u=u, residuals=residuals)


def burnett_capacitance_fit(study: Study, results: Results, sample: str) -> PlottedFit | None:
    """ε − 1 of each cell against the pressure. None if no capacitance of a Burnett run was fitted."""
    columns = results.extras.get("residuals", {}).get(sample, {}).get(BURNETT_CAPACITANCES)
    runs = {
        run.in_run(run.run): run
        for run in study.series
        if isinstance(run, BurnettRun) and run.sample == sample
    }
    steps = (
        zip(*(columns[name] for name in ("run", "cell", "line", "residual", "u")), strict=True)
        if columns
        else ()
    )
    rows: list[tuple[float, ...]] = []
    kinds = []
    for run, cell, line, residual, u in steps:
        point, c0 = next(p for p in runs[run].points if p.source.line == line), runs[run].c0[cell]
        rows.append(
            (point.pressure, point.capacitances[cell] / c0 - 1, 1e-18 * u / c0, -1e-18 * residual / c0)
        )
        kinds.append(f"cell {cell}")
    return through_fitted_values(rows, kinds, range(1, 5)) if rows else None
