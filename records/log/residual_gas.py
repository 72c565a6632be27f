"""The gas that a run left in its emptied cells, as the bridge saw it."""

import math
from collections.abc import Iterable

from virialab.config.campaign import Campaign
from virialab.config.fields import Estimate
from virialab.core.units import CM3, GAS_CONSTANT
from virialab.records.log.steps import FinishedStep, Value
from virialab.records.series.course import course_from_log, elapsed

# Relative: the capacitance becomes a pressure through the A_eps of a sample's nominal composition.
_U_NOMINAL = 0.03


def _pascals_per_share(campaign: Campaign, x: float, kelvin: float) -> float:
    """Return the pressure that raises a capacitance by its own size, were the gas ideal and linear."""
    shares = zip(campaign.gases, (1 - x, x), strict=False)
    a_eps = sum(share * campaign.constants[gas].a_eps_at(kelvin) for gas, share in shares)
    return GAS_CONSTANT * kelvin / (3 * a_eps * CM3)


def _u_rise(u_capacitance: float, emptyings: int) -> float:
    return u_capacitance * math.sqrt(1 / emptyings + 1 / 2)  # C0 is read twice


def expected_excess(campaign: Campaign, c0: float, u_capacitance: float) -> Estimate | None:
    """Zero, with the uncertainty that `measured_excess` should reach in this campaign."""
    emptyings = campaign.expansion.stages - 1
    total = sum(
        len(sample.densities)
        * (_pascals_per_share(campaign, sample.x, kelvin) / c0 * _u_rise(u_capacitance, count)) ** -2
        for sample in campaign.samples
        for kelvin in filter(sample.is_measured_at, campaign.bath_order)
        for count in (emptyings // 2, emptyings - emptyings // 2)
    )
    return Estimate(0.0, total**-0.5) if total else None


def _drift_since_middle(step: FinishedStep, cell: str, value: Value) -> float:
    """Return how far C0 was from its mean when a value was read."""
    course, seconds = course_from_log(step, cell), elapsed(step, cell, value)
    return (
        course.c0_change * (seconds / course.duration - 0.5)
        if course.c0_change and course.duration and seconds
        else 0.0
    )


def measured_excess(
    campaign: Campaign, steps: Iterable[FinishedStep], u_capacitance: float
) -> Estimate | None:
    """How much more gas, in Pa, a cell held when emptied between stages than when its C0 was read.

    It is the mean over the steps, since one reading resolves only some tens of pascals. None if none was read.
    """
    compositions = {sample.name: sample.x for sample in campaign.every_sample}
    found: list[tuple[float, float]] = []
    for step in steps:
        for cell in "AB":
            emptied = [
                v.mean - _drift_since_middle(step, cell, v)
                for (role, _, read), v in step.values.items()
                if (role, read) == ("emptied", cell)
            ]
            if emptied and step.sample in compositions and (c0 := step.overall_mean("vacuum", cell)):
                kelvin = step.temperature or campaign.temperature
                per_farad = _pascals_per_share(campaign, compositions[step.sample], kelvin) / c0
                u = per_farad * _u_rise(u_capacitance, len(emptied))
                found.append((per_farad * (sum(emptied) / len(emptied) - c0), u**-2))
    if not found:
        return None
    total = sum(weight for _, weight in found)
    mean = sum(pressure * weight for pressure, weight in found) / total
    scatter = sum((pressure - mean) ** 2 * weight for pressure, weight in found) / max(len(found) - 1, 1)
    return Estimate(mean, math.hypot(math.sqrt(max(scatter, 1.0) / total), _U_NOMINAL * mean))
