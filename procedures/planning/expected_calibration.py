"""The calibration that a campaign names, or else the one that it should obtain."""

import datetime
import math
from pathlib import Path

import numpy as np

from virialab.analysis.calibration.curve import hysteresis_shape
from virialab.analysis.calibration.evaluation import fit_calibration
from virialab.analysis.calibration.loads import plan_loads
from virialab.analysis.expected_sample import NOWHERE
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.records.calibration import Calibration, read_calibration
from virialab.records.calibration_run import CalibrationRun, Comparison

_USUAL_DEGREE = 3


def expected_calibration(campaign: Campaign, bench: Bench) -> Calibration | None:
    """The calibration that a campaign names, or the one that its plan should give."""
    plan = campaign.calibration
    if plan is None or plan.file:
        return read_calibration(Path(plan.file)) if plan and plan.file else None
    assert bench.piston is not None  # the rehearsal has seen to it
    loads, all_series = plan_loads(plan, bench.piston), range(1, plan.series_count + 1)
    # A calibration takes its noise from the residuals, so they zigzag by the stated amount.
    noise = bench.readings.u_pressure / math.sqrt(campaign.settling.readings)
    shares = np.array([load.pressure / plan.span[1] for load in loads])
    lags = plan.hysteresis / 2 * hysteresis_shape(shares)
    comparisons = tuple(
        Comparison(
            load.pressure + (-1) ** series * (lags[level] + noise * (-1) ** level),
            series,
            level,
            NOWHERE,
            load=load.names,
        )
        for series in all_series
        for level, load in enumerate(loads)
    )
    run = CalibrationRun(
        gauge="planned",
        date=datetime.date.today().isoformat(),
        comparisons=comparisons,
        plan=plan.model_copy(
            update={"degree": min(_USUAL_DEGREE, len(loads) - 2) if plan.degree is None else plan.degree}
        ),
        source=NOWHERE,
        zeros=dict.fromkeys(all_series, 0.0),
        piston=bench.piston,
        vacuum=bench.vacuum.at_zero,
    )
    return fit_calibration(run)
