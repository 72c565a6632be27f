"""An R_d run halves its pressure twice, and every run compares the same two volumes."""

import math
from collections.abc import Iterator, Set
from statistics import median

from virialab.analysis.screening.suspicions import (
    DOUBTFUL_BEYOND,
    GROSS_BEYOND,
    VOLUME_RATIO,
    ReadingId,
    Severity,
    Suspicion,
    gross_if,
    in_own_unit,
)
from virialab.analysis.volume_ratio import run_delta, u_run_delta
from virialab.records.findings import Code
from virialab.records.study import Study

# The line and the gauge take their share of the gas as well.
_SHARE_LEFT = (0.2, 0.65)
# What a gauge's hysteresis and drift add to the scatter of δ.
_REPEATABILITY = 1e-4


def _name(study: Study, owner: int) -> str:
    return f"R_d run {study.volume_ratios[owner].in_run(str(owner + 1))}"


def check_volume_ratios(study: Study, left_out: Set[ReadingId]) -> Iterator[Suspicion]:
    """Suspect the R_d runs that do not halve their pressure, or whose δ is unlike the others'."""
    deltas = {}
    for owner, run in enumerate(study.volume_ratios):
        if (reading := ReadingId(VOLUME_RATIO, owner)) in left_out:
            continue
        expansions = (run.pressures[:2], run.pressures[2:])
        if all(0 < _SHARE_LEFT[0] * before < after < _SHARE_LEFT[1] * before for before, after in expansions):
            deltas[owner] = run_delta(run)
            continue
        steps = " and ".join(" to ".join(in_own_unit(p, study) for p in step) for step in expansions)
        message = f"{_name(study, owner)}: the pressure goes from {steps}; expected each expansion to about halve it"
        yield Suspicion(run.source, message, (reading,), Severity.IMPOSSIBLE, code=Code.NOT_HALVED)
    if len(deltas) < 2:
        return
    usual = median(deltas.values())
    scatter = 1.5 * median(abs(delta - usual) for delta in deltas.values()) if len(deltas) > 2 else 0.0
    for owner, delta in deltas.items():
        run = study.volume_ratios[owner]
        noise = u_run_delta(run, study.readings.u_pressure)
        score = abs(delta - usual) / max(scatter, math.hypot(noise, _REPEATABILITY))
        if score > DOUBTFUL_BEYOND:
            message = (
                f"{_name(study, owner)}: δ = {delta:.5f}; expected {usual:.5f}, the median of {len(deltas)} runs, "
                "as the cells keep their volumes"
            )
            severity = gross_if(score > GROSS_BEYOND and len(deltas) > 2)
            yield Suspicion(
                run.source, message, (ReadingId(VOLUME_RATIO, owner),), severity, code=Code.ODD_VOLUME_RATIO
            )
