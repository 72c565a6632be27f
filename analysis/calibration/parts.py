"""Whether the parts of a table that would be averaged are of one gauge in one state."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

import numpy as np
from scipy.special import fdtrc

from virialab.analysis.calibration.curve import ROUNDING, hysteresis_shape
from virialab.analysis.excess_variance import RARELY
from virialab.analysis.fitting import Array
from virialab.core.errors import InputError
from virialab.records.calibration import in_unit
from virialab.records.calibration_run import CalibrationRun, Comparison

_FEWEST_POINTS, _HIGHEST_DEGREE = 3, 6
# A freer curve would join any two sheets whose ranges do not overlap.
_DEGREE_ACROSS_RANGES = 3
# Parts differ once they lie this many times the scatter of one reading apart.
_APART = 4.0
# On one sheet, a zero that moved or a series that fell may shift a part by this share of the span.
_SHIFT = 1e-3

Stretch = list[Comparison]


def _rises(part: Stretch) -> bool:
    return part[-1].level > part[0].level


def _in_turns(part: Stretch) -> list[Stretch]:
    """Return the first and the second reading of each point apart if most have two, since two states may alternate."""
    points = [list(readings) for _, readings in groupby(part, key=lambda taken: taken.level)]
    if sum(len(readings) == 2 for readings in points) < max(_FEWEST_POINTS, len(points) - 1):
        return [part]
    return [[readings[turn] for readings in points if len(readings) > 1] for turn in (0, -1)]


def _parts(run: CalibrationRun) -> Iterator[Stretch]:
    """Yield each stretch of rows of one sheet and series in which the pressure moves one way."""
    sheets: dict[tuple[str, int], list[Stretch]] = defaultdict(lambda: [[]])
    for taken in run.comparisons:
        parts = sheets[taken.source.file, taken.series]
        if (part := parts[-1]) and (part[-1].level - part[0].level) * (taken.level - part[-1].level) < 0:
            parts.append([])
        parts[-1].append(taken)
    for parts in sheets.values():
        for part in (turn for whole in parts for turn in _in_turns(whole)):
            if len({taken.level for taken in part}) >= _FEWEST_POINTS:
                yield part


def _gap(one: Stretch, other: Stretch, resolution: float, *, may_shift: bool) -> float:
    """Return how far two parts lie apart, as a root mean square, or 0 if their scatter explains it.

    If they `may_shift`, an offset and a loop of hysteresis are no difference.
    """
    both = [*one, *other]
    references = np.array([taken.reference for taken in both])
    corrections, top = references - [taken.reading for taken in both], np.abs(references).max()
    shares, is_other = references / top, (np.arange(len(both)) >= len(one))[:, None]
    degree = min(len({taken.level for taken in both}) - 1, _HIGHEST_DEGREE)
    low, high = sorted((references[: len(one)], references[len(one) :]), key=np.max)
    if low.max() <= high.min() and one[0].source.file != other[0].source.file:
        degree = min(degree, _DEGREE_ACROSS_RANGES)
    shift = is_other * np.column_stack([np.ones(len(both)), hysteresis_shape(shares)])

    def misfit(*columns: Array) -> tuple[float, int]:
        basis = np.hstack([np.polynomial.legendre.legvander(shares, degree), *columns])
        weights, _, rank, _ = np.linalg.lstsq(basis, corrections)
        return float(np.sum((corrections - basis @ weights) ** 2)), len(both) - int(rank)

    as_one, dof_as_one = misfit(*[shift] * may_shift)
    tilt = is_other * shares[:, None]
    apart, dof = misfit(shift if may_shift or len(both) > 10 else shift[:, :1], tilt)
    if dof < 1 or dof_as_one <= dof:
        return 0.0
    variance, explained = (
        max(apart / dof, resolution**2 / 12, (ROUNDING * top) ** 2),
        max(as_one - apart, 0.0),
    )
    gap = (explained * (1 / len(one) + 1 / len(other))) ** 0.5
    is_chance = fdtrc(dof_as_one - dof, dof, explained / (dof_as_one - dof) / variance) > RARELY
    return 0.0 if is_chance or gap < _APART * variance**0.5 else float(gap)


def _difference(one: Stretch, other: Stretch, resolution: float) -> float:
    is_one_sheet = one[0].source.file == other[0].source.file
    if not one[0].series and _rises(one) != _rises(other):  # hysteresis, of any size
        return 0.0 if is_one_sheet else _gap(one, other, resolution, may_shift=True)
    gap = _gap(one, other, resolution, may_shift=False)
    if is_one_sheet and gap < _SHIFT * max(abs(taken.reference) for taken in one):
        return gap * bool(_gap(one, other, resolution, may_shift=True))
    return gap


def check_parts_agree(run: CalibrationRun) -> None:
    """Raise InputError if two parts of a table differ beyond their scatter. Series that are named apart may."""
    firsts: dict[tuple[int, bool], Stretch] = {}
    for part in _parts(run):
        series = part[0].series
        first = firsts.setdefault((series, _rises(part)), part)
        first = firsts.get((series, not _rises(part)), part) if first is part else first
        if first is not part and (gap := _difference(first, part, run.resolution)):
            places = (
                f"{p[0].source.file}, lines {p[0].source.line} to {p[-1].source.line}" for p in (first, part)
            )
            raise InputError(
                f"{', and '.join(places)}, differ by about {in_unit(gap, run.plan.unit or 'kPa', 2)}, far beyond "
                "their scatter, so they are not averaged. Choose one with --sheet, or say what they are: in a column "
                "state (as found, as left), a column gauge, or a column series (M1 to M6) if they are repeats"
            )
