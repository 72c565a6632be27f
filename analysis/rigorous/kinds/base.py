"""What a kind of series supplies to the rigorous fit."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from virialab.analysis.fitting import Array
from virialab.analysis.rigorous.measurement import State, Values
from virialab.analysis.rigorous.model import Numbers
from virialab.analysis.rigorous.readings import Entry
from virialab.analysis.rigorous.reference import Reference


@dataclass(frozen=True)
class SeriesModel:
    """One kind's equation. Its weights, budget and Monte Carlo trials follow from which fields were read."""

    # In results.json, such as "isotherms"; and the kind of the series that it takes its readings from.
    name: str
    kind: str
    # From a series, and the temperature of readings that have none, to its usable steps.
    entries: Callable[[Any, float], Iterable[Entry]]
    # The names of an entry's values. A temperature's begins with "temperature", and a vacuum capacitance is "c0".
    fields: tuple[str, ...]
    # Zero for true readings and true coefficients. It must take complex numbers.
    misfit: Callable[[Values, State, Reference], Numbers]
    # The coefficients that it determines. The first is the one by which its scatter is judged.
    fitted: tuple[str, ...]
    # From its values and a rough A_eps to rough densities: the range over which higher terms are needed.
    densities: Callable[[Values, float], Array]
    # For results.json: the title of a series' label, a column to plot residuals against, and their unit.
    group_title: str
    abscissa: Callable[[Values], dict[str, Array]]
    residual_unit: str
    residual_scale: float = 1.0
    # The fields that the bridge reads, and those that the gauge reads.
    capacitances: tuple[str, ...] = ()
    pressures: tuple[str, ...] = ()
    # A field, and the field of the step it follows that holds the very same reading.
    shared_reading: tuple[str, str] | None = None
    # Whether the bath may drift from one step to the next, as it does from one series to the next.
    bath_wanders: bool = False
