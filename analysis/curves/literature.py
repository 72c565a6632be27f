"""The user's published values beside the results, each at its own temperature."""

import math
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from virialab.analysis.physics.literature import shipped_value
from virialab.analysis.quantity import MEASURED, derived
from virialab.analysis.results import Place, Quantity, Results
from virialab.config.fields import Estimate
from virialab.config.gas_names import any_gas
from virialab.config.report import LiteratureEntry
from virialab.config.temperatures import FAR_TEMPERATURE
from virialab.core.errors import InputError
from virialab.core.text import label_key
from virialab.records.study import Study

_MOST_INTERPOLATED = 3


class PublishedValue(NamedTuple):
    """One coefficient of an entry under [[literature]], and the place of the result that it is held against."""

    entry: LiteratureEntry
    place: Place
    published: Estimate
    # The result at the entry's temperature. None where that lies outside those measured.
    ours: Quantity | None

    @property
    def gap(self) -> float | None:
        """Ours less the published value, over their combined standard uncertainty."""
        if self.ours is None or not (u := math.hypot(self.ours.u, self.published.u)):
            return None
        return (self.ours.value - self.published.value) / u


def shipped_at(study: Study, place: Place, kelvin: float) -> Estimate | None:
    """Return the value that virialab holds for a pure sample's coefficient."""
    if place[0] == "samples" and (gas := study.pure_gas(place[1])):
        with suppress(ValueError):
            return shipped_value(gas, place[-1], kelvin, study.constants)
    return None


def measured_values(results: Results, place: Place) -> dict[float, Quantity]:
    """Return a result at each temperature at which it was measured."""
    every = ((part.kelvin, part.by_place().get(place)) for part in results.parts)
    return {kelvin: quantity for kelvin, quantity in every if quantity and quantity.origin == MEASURED}


def result_at(study: Study, results: Results, place: Place, kelvin: float) -> Quantity | None:
    """Return a result interpolated in 1/T through the nearest three temperatures; None beyond those measured.

    A lone temperature reaches 1 K either way, along the shipped value's slope if there is one.
    """
    measured = measured_values(results, place)
    if not measured or not min(measured) - FAR_TEMPERATURE <= kelvin <= max(measured) + FAR_TEMPERATURE:
        return None
    nodes = sorted(measured, key=lambda node: abs(node - kelvin))[:_MOST_INTERPOLATED]
    weights = [
        (math.prod((1 / kelvin - 1 / o) / (1 / node - 1 / o) for o in nodes if o != node), measured[node])
        for node in nodes
    ]
    value, unit = sum(weight * quantity.value for weight, quantity in weights), measured[nodes[0]].unit
    if (
        len(nodes) == 1
        and (here := shipped_at(study, place, nodes[0]))
        and (there := shipped_at(study, place, kelvin))
    ):
        value += there.value - here.value
    try:
        return derived(value, unit, weights)
    except InputError:  # the classic method knows no correlations between temperatures, so take the worst
        return Quantity(value, sum(abs(weight) * quantity.u for weight, quantity in weights), unit)


def _samples(study: Study, name: str) -> list[str]:
    """Return the samples that a name stands for. One that the study lacks stands for itself."""
    named = [sample for sample in study.samples if label_key(sample) == label_key(name)]
    with suppress(ValueError):
        named = named or [sample for sample in study.samples if study.pure_gas(sample) == any_gas(name)]
    return named or [name]


def published_values(study: Study, results: Results) -> Iterator[PublishedValue]:
    """Yield every value under [[literature]], once for each sample that it is of."""
    for entry in study.literature:
        for name, published in entry.coefficients.items():
            places: list[Place] = [("mixture", name)]
            if not name.endswith("_12"):
                places = [("samples", sample, name) for sample in _samples(study, entry.sample or "")]
            for place in places:
                yield PublishedValue(
                    entry, place, published, result_at(study, results, place, entry.temperature)
                )
