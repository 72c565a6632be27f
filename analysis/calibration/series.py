"""The comparisons as arrays, and what the rising and falling series say about each point."""

from dataclasses import dataclass, field
from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from virialab.analysis.calibration.reference import influences, reference_pressure
from virialab.analysis.fitting import Array
from virialab.records.calibration_run import CalibrationRun


@dataclass(frozen=True)
class Observations:
    """One element a comparison. Readings are less the zero that opened their cycle."""

    readings: Array
    references: Array
    series: NDArray[np.int_]
    levels: NDArray[np.int_]
    # One column for each zero, with 1 where it was subtracted.
    zeroed_by: Array
    # By influence, what one standard uncertainty of it does to each reference.
    reference_effects: dict[str, Array]
    # The same for what moves the readings.
    gauge_effects: dict[str, Array] = field(default_factory=dict)

    @property
    def corrections(self) -> Array:
        return self.references - self.readings

    @property
    def directions(self) -> Array:
        """1 rising, −1 falling, 0 unknown."""
        return np.where(self.series == 0, 0.0, np.where(self.series % 2, 1.0, -1.0))

    @property
    def at_level(self) -> Array:
        """One column for each point, with 1 for its comparisons."""
        return np.asarray(self.levels[:, None] == np.unique(self.levels), dtype=float)

    @property
    def members(self) -> list[NDArray[np.intp]]:
        """The comparisons at each point, from the lowest."""
        return [np.flatnonzero(self.levels == level) for level in sorted(set(self.levels.tolist()))]

    def mean_weights(self, members: NDArray[np.intp]) -> Array:
        """The weights that average the rising mean and the falling mean."""
        directions = self.directions[members].tolist()
        return np.array([1 / (directions.count(way) * len(set(directions))) for way in directions])


def _opening_zero(series: int, zeros: dict[int, float]) -> int | None:
    """The series whose zero applies: that which opened the cycle, or else the nearest."""
    opening = series - 1 if series and series % 2 == 0 else series
    return min(zeros, key=lambda other: abs(other - opening), default=None)


def true_zeros(run: CalibrationRun) -> dict[int, float]:
    """By series, what the gauge would have read had nothing been left in it."""
    if (at_zero := run.at_zero) is None:
        return run.zeros
    measured = run.left_at_zeros if at_zero.origin == "measured" else {}
    return {series: zero - measured.get(series, at_zero.value) for series, zero in run.zeros.items()}


def _signed(stated: Array, references: Array) -> Array:
    """A table's u as one error. Across zero an offset keeps its sign, and an error of scale changes it.

    The table does not say which it is, so it is the one that a curve follows, and does not average away.
    """
    line = np.vander(references / np.abs(references).max(), 2)
    return max(
        (stated, stated * np.sign(references)),
        key=lambda effect: float(np.linalg.norm(line @ np.linalg.lstsq(line, effect)[0])),
    )


def observe(run: CalibrationRun) -> Observations:
    """A calibration's comparisons as arrays, with the zeros subtracted and the reference pressures worked out."""
    comparisons, piston = run.comparisons, run.piston
    if piston:

        def pressures(errors: dict[str, float]) -> Array:
            return np.array(
                [
                    reference_pressure(piston, c.weight, c.conditions, errors, mode=run.mode)
                    for c in comparisons
                ]
            )

        references = pressures({})
        effects = {name: pressures({name: u}) - references for name, u in influences(piston).items()}
    else:
        references = np.array([c.reference for c in comparisons])
        stated = np.array([c.u_reference for c in comparisons])
        effects = {"reference": _signed(stated, references)} if stated.any() else {}
        if run.plan.u_standard_drift:
            effects["drift of the reference"] = run.plan.u_standard_drift * references
    opening = [_opening_zero(c.series, run.zeros) for c in comparisons]
    zeroed_by = np.array([[float(zero == series) for series in run.zeros] for zero in opening])
    readings = np.array([c.reading for c in comparisons]) - zeroed_by @ np.array([*true_zeros(run).values()])
    of_gauge = {}
    if at_zero := run.at_zero:
        # The gauge shows what was left with its own error of slope, which the lowest point gives.
        lowest = int(np.argmin(references))
        if references[lowest] > 2 * at_zero.value:
            slope = (readings[lowest] - at_zero.value) / (references[lowest] - at_zero.value)
            readings += (slope - 1) * at_zero.value
        of_gauge["pressure left at the zero"] = np.full(len(readings), at_zero.u)
    if warming := run.plan.temperature_coefficient * run.plan.u_temperature:
        of_gauge["gauge temperature"] = warming * readings
    return Observations(
        readings=readings,
        references=references,
        series=np.array([c.series for c in comparisons]),
        levels=np.array([c.level for c in comparisons]),
        zeroed_by=zeroed_by,
        reference_effects=effects,
        gauge_effects=of_gauge,
    )


def _gaps(values: dict[int, float], *pairs: tuple[int, int]) -> list[float]:
    return [abs(values[a] - values[b]) for a, b in pairs if a in values and b in values]


_CYCLES = ((1, 2), (3, 4), (5, 6))


def zero_deviation(zeros: dict[int, float]) -> float | None:
    """The most that the zero moved over a cycle up and down."""
    return max(_gaps(zeros, *_CYCLES), default=None)


def characteristics(seen: Observations, members: NDArray[np.intp]) -> dict[str, object]:
    """A point's correction in each series, its hysteresis h, repeatability b′ and reproducibility b."""
    repeats: dict[int, list[float]] = {}
    for series, value in zip(seen.series[members].tolist(), seen.corrections[members].tolist(), strict=True):
        repeats.setdefault(series, []).append(value)
    found = {series: fmean(repeats[series]) for series in sorted(repeats)}
    cycles = _gaps(found, *_CYCLES)
    ranges = [max(values) - min(values) for values in repeats.values() if len(values) > 1]
    return {
        "series": found,
        "hysteresis": fmean(cycles) if cycles else None,
        "repeatability": max([*_gaps(found, (1, 3), (2, 4)), *ranges], default=None),
        "reproducibility": max(_gaps(found, (1, 5), (2, 6)), default=None),
    }
