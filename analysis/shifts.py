"""How far the results of one reduction lie from those of another of the same readings."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from virialab.analysis.results import Quantity, Results
from virialab.config.temperatures import FAR_TEMPERATURE


class ResultName(NamedTuple):
    """Names a result. `sample` is empty for a mixing rule, and `temperature` None for what all temperatures give."""

    sample: str
    quantity: str
    temperature: float | None


@dataclass(frozen=True)
class Shift:
    """One result, before and after a change. The two share nearly all their errors, so the shift has no u."""

    name: ResultName
    before: Quantity
    after: Quantity

    @property
    def shift(self) -> float:
        """After less before, in the result's unit."""
        return self.after.value - self.before.value

    @property
    def in_u(self) -> float:
        """The shift over the standard uncertainty before."""
        return self.shift / self.before.u

    def as_json(self) -> dict[str, Any]:
        before = {"value": self.before.value, "u": self.before.u, "unit": self.before.unit}
        after = {"new_value": self.after.value, "new_u": self.after.u, "origin": self.after.origin}
        return self.name._asdict() | before | {"shift": self.shift, "shift_in_u": self.in_u} | after


def _named(results: Results) -> Iterator[tuple[ResultName, Quantity]]:
    of_cells = {name for part in results.parts for name in part.cells}
    for kelvin, sample, name, quantity in results.rows():
        if quantity.u and name not in of_cells:
            yield ResultName(sample, name, kelvin), quantity


@dataclass(frozen=True)
class Change:
    """What one change to the readings or the assumptions does to the results."""

    what: str
    shifts: list[Shift] = field(default_factory=list)
    # The results that only the reduction before it, or only that after it, gives.
    lost: list[ResultName] = field(default_factory=list)
    gained: list[ResultName] = field(default_factory=list)
    # Why there is nothing to compare, if one of the two reductions was refused.
    failure: str = ""

    @classmethod
    def between(cls, what: str, before: Results, after: Results) -> "Change":
        """Pair the results of two reductions. A thermometer's correction may have moved their temperatures."""
        old, new = ([part.kelvin for part in results.parts] for results in (before, after))
        if len(old) == len(new):
            earlier: dict[float | None, float] = dict(zip(new, old, strict=True))
        else:
            earlier = {now: then for now in new for then in old if abs(now - then) <= FAR_TEMPERATURE}
        first = dict(_named(before))
        second = {
            n._replace(temperature=earlier.get(n.temperature, n.temperature)): q for n, q in _named(after)
        }
        return cls(
            what,
            [Shift(name, quantity, second[name]) for name, quantity in first.items() if name in second],
            [name for name in first if name not in second],
            [name for name in second if name not in first],
        )

    @property
    def largest(self) -> Shift | None:
        """The shift that is the most u."""
        return max(self.shifts, key=lambda shift: abs(shift.in_u), default=None)
