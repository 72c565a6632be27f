"""Quantity: the one kind of uncertain number that a user meets."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict, dataclass, field
from functools import cached_property
from hashlib import sha256
from numbers import Real
from typing import Any, Literal, TypeAlias
from uuid import uuid4

from virialab.core.errors import InputError
from virialab.core.rounding import with_uncertainty
from virialab.core.unit_algebra import unit_product

Origin = Literal["measured", "literature"]
MEASURED: Origin = "measured"
LITERATURE: Origin = "literature"
Matrix = Sequence[Sequence[float]]
Operand: TypeAlias = "Quantity | float"


@dataclass(frozen=True)
class Covariance:
    """That of the results of one reduction. Equal `identity` means the very same errors.

    `make` gives the matrix when it is first needed, and is None if it was never stored.
    """

    identity: str
    make: Callable[[], Matrix] | None = field(compare=False)
    # The checksums of the series that were reduced.
    series: set[str] = field(default_factory=set, compare=False, repr=False)

    @cached_property
    def matrix(self) -> Matrix:
        if self.make is None:
            raise InputError(
                "these results were stored without their correlations, so a combination of them would have a "
                "false uncertainty; reprocess the readings, or calculate with each `.value`"
            )
        return self.make()


# For each result that a quantity rests on, named by its covariance and its row: how far the quantity moves for
# one standard uncertainty of that result, and that uncertainty.
_Shifts = dict[tuple[Covariance, int], tuple[float, float]]


@dataclass(frozen=True)
class Quantity:
    """A number with its uncertainty: a `value`, its standard uncertainty `u` and its `unit`.

    `budget` splits u by source, and `dof` is the effective degrees of freedom; they are empty and None where not
    evaluated. Arithmetic propagates u to first order, with the correlations between the results of one reduction.
    `origin` is "literature" for a value that only repeats one which the reduction was given.

    >>> first, second = virialab.Quantity(4.14, 0.03, "cm3/mol"), virialab.Quantity(8.31, 0.04, "cm3/mol")
    >>> print(second - first)
    4.170 ± 0.050 cm3/mol
    """

    value: float
    u: float
    unit: str
    dof: float | None = None
    budget: dict[str, float] = field(default_factory=dict)
    origin: Origin = field(default=MEASURED, kw_only=True)

    def as_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value not in (None, {}, MEASURED)}

    def __str__(self) -> str:
        unit = "" if self.unit in ("1", "") else f" {self.unit}"
        if math.isnan(self.u):
            return f"{self.value:.4g}{unit} (no u: two reductions of the same readings; see virialab.compare)"
        return with_uncertainty(self.value, self.u) + unit

    def __format__(self, spec: str) -> str:
        """A number's format gives the value alone, as a float would. A mere width keeps the uncertainty."""
        is_width = re.fullmatch(r"(.?[<>^])?([1-9]\d*)?", spec)
        return format(str(self) if is_width else self.value, spec)

    def __hash__(self) -> int:
        return hash((self.value, self.u, self.unit))

    def __float__(self) -> float:
        return float(self.value)

    def __round__(self, digits: int | None = None) -> float:
        return round(self.value, digits)

    @cached_property
    def _shifts(self) -> _Shifts:
        """Until it is tied to a reduction's covariance, a quantity is independent of all others."""
        return {(Covariance(uuid4().hex, None), 0): (self.u, self.u)} if self.u else {}

    def covariance(self, other: "Quantity") -> float:
        return _covariance(self._shifts, other._shifts)

    def correlation(self, other: "Quantity") -> float:
        """From −1 to 1; 0 if either is exact."""
        return self.covariance(other) / (self.u * other.u) if self.u and other.u else 0.0

    def _in_own_unit(self, other: Operand) -> "Quantity":
        """A plain number is taken as exact, and in this quantity's unit."""
        found = _as_quantity(other, self.unit)
        if unit_product((found.unit, 1), (self.unit, -1)) != "1":
            raise InputError(
                f"a quantity in {self.unit} cannot be added to or compared with one in {found.unit}"
            )
        return found

    def __add__(self, other: Operand) -> "Quantity":
        other = self._in_own_unit(other)
        return derived(self.value + other.value, self.unit, [(1.0, self), (1.0, other)])

    def __sub__(self, other: Operand) -> "Quantity":
        return self + -self._in_own_unit(other)

    def __mul__(self, other: Operand) -> "Quantity":
        other = _as_quantity(other)
        unit = unit_product((self.unit, 1), (other.unit, 1))
        return derived(self.value * other.value, unit, [(other.value, self), (self.value, other)])

    def __truediv__(self, other: Operand) -> "Quantity":
        other = _as_quantity(other)
        ratio, unit = self.value / other.value, unit_product((self.unit, 1), (other.unit, -1))
        return derived(ratio, unit, [(1 / other.value, self), (-ratio / other.value, other)])

    def __pow__(self, power: float) -> "Quantity":
        if isinstance(power, Quantity):
            return NotImplemented
        slope = power * math.pow(self.value, power - 1) if power and self.u else 0.0
        return derived(math.pow(self.value, power), unit_product((self.unit, power)), [(slope, self)])

    def __neg__(self) -> "Quantity":
        return derived(-self.value, self.unit, [(-1.0, self)])

    def __pos__(self) -> "Quantity":
        return self

    def __abs__(self) -> "Quantity":
        return -self if self.value < 0 else self

    __radd__, __rmul__ = __add__, __mul__

    def __rsub__(self, other: float) -> "Quantity":
        return -self + other

    def __rtruediv__(self, other: float) -> "Quantity":
        return _as_quantity(other) / self

    def __lt__(self, other: Operand) -> bool:
        return self.value < self._in_own_unit(other).value

    def __le__(self, other: Operand) -> bool:
        return self.value <= self._in_own_unit(other).value

    def __gt__(self, other: Operand) -> bool:
        return self.value > self._in_own_unit(other).value

    def __ge__(self, other: Operand) -> bool:
        return self.value >= self._in_own_unit(other).value


def _as_quantity(number: object, unit: str = "1") -> Quantity:
    if isinstance(number, Quantity):
        return number
    if not isinstance(number, Real):
        raise TypeError(f"a Quantity combines with a Quantity or a number, not with {type(number).__name__}")
    return Quantity(float(number), 0.0, unit)


def _covariance(first: _Shifts, second: _Shifts) -> float:
    """Return NaN for two reductions that share readings: they are far from independent, and nothing says how."""
    ours, theirs = ({source for source, _ in shifts} for shifts in (first, second))
    if any(one != other and not one.series.isdisjoint(other.series) for one in ours for other in theirs):
        return math.nan
    return math.fsum(
        shift * other_shift * (1.0 if row == column else source.matrix[row][column] / (u * other_u))
        for (source, row), (shift, u) in first.items()
        for (other_source, column), (other_shift, other_u) in second.items()
        if source == other_source
    )


def derived(value: float, unit: str, slopes: Iterable[tuple[float, Quantity]]) -> Quantity:
    """A function's result, from its value and its derivative by each argument."""
    uncertain = [(slope, argument) for slope, argument in slopes if argument.u]
    sums: dict[tuple[Covariance, int], float] = defaultdict(float)
    sizes = {}
    for slope, argument in uncertain:
        for key, (shift, u) in argument._shifts.items():
            sizes[key] = u
            sums[key] += slope * shift
    shifts = {key: (shift, sizes[key]) for key, shift in sums.items() if shift}
    dof, budget = None, {}
    if len(uncertain) == 1:  # a covariance does not say how the sources of two arguments combine
        [(slope, only)] = uncertain
        dof, budget = only.dof, {source: abs(slope) * u for source, u in only.budget.items()}
    origin = LITERATURE if {argument.origin for _, argument in uncertain} == {LITERATURE} else MEASURED
    found = Quantity(
        value, math.sqrt(max(_covariance(shifts, shifts), 0.0)), unit, dof, budget, origin=origin
    )
    vars(found)["_shifts"] = shifts
    return found


def correlate(quantities: Sequence[Quantity], make: Callable[[], Matrix] | None) -> Covariance:
    """Tie new quantities to their covariance matrix. The same numbers, reduced or loaded again, are the same."""
    numbers = repr([(float(each.value), float(each.u)) for each in quantities])
    source = Covariance(sha256(numbers.encode()).hexdigest(), make)
    for row, each in enumerate(quantities):
        vars(each)["_shifts"] = {(source, row): (each.u, each.u)} if each.u else {}
    return source
