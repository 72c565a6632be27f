"""What the models give over a grid of states, ready to be printed, saved or plotted."""

from dataclasses import dataclass, field
from typing import Any

from virialab.analysis.fitting import Array
from virialab.analysis.results import Quantity

GAS_TABLE_FORMAT = 1


@dataclass(frozen=True)
class GasColumn:
    """`values` are in `unit`, as files hold them. People see them in `shown_unit`, which is `scale` times larger.

    GasColumn that name the same `panel` share a plot. A `baseline` is what the others are compared with.
    """

    key: str
    label: str
    values: Array
    unit: str = "1"
    shown_unit: str = ""
    scale: float = 1.0
    digits: str = ".5g"
    panel: str = ""
    baseline: bool = False
    u: Array | None = None

    @property
    def shown(self) -> Array:
        return self.values / self.scale

    def as_json(self) -> dict[str, Any]:
        """A single state gives a number, and several a list."""
        held = {"value": self.values} | ({} if self.u is None else {"u": self.u})
        numbers = {key: a.item() if a.size == 1 else a.ravel().tolist() for key, a in held.items()}
        return {**numbers, "unit": self.unit}


@dataclass
class GasTable:
    """`axes` were given, and `series` computed. Every array has the same shape, with a dimension an axis."""

    title: str
    gas: str
    axes: list[GasColumn]
    series: list[GasColumn]
    # Whether the states are measured points, in no order.
    measured: bool = False
    fitted: dict[str, Quantity] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Further entries of the JSON form.
    extras: dict[str, Any] = field(default_factory=dict)

    @property
    def columns(self) -> list[GasColumn]:
        return self.axes + self.series

    def as_json(self) -> dict[str, Any]:
        return {
            "format": GAS_TABLE_FORMAT,
            "gas": self.gas,
            **self.extras,
            **{name: quantity.as_json() for name, quantity in self.fitted.items()},
            **{column.key: column.as_json() for column in self.columns},
            "notes": self.notes,
            "warnings": self.warnings,
        }
