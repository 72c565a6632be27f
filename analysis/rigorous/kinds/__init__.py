"""Each kind of series' equation. Read `base`, then `isotherms`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

from virialab.analysis.rigorous.kinds import burnett, expansions, isotherms
from virialab.analysis.rigorous.measurement.readings import Readings, arranged
from virialab.config.fields import Estimate
from virialab.records.study import Expansion, Isotherm, Series, Setup

# A new kind adds its model here.
MODELS = {
    model.name: model
    for model in (isotherms.MODEL, expansions.MODEL, burnett.PRESSURES, burnett.CAPACITANCES)
}


def can_give(names: Iterable[str], coefficient: str) -> bool:
    """Whether any of these models determines the coefficient."""
    return any(coefficient in MODELS[name].fitted for name in names)


def gives_density(names: Iterable[str]) -> bool:
    """Return whether any of these models does without the bridge, and so gives B_p with no A_eps."""
    return any(not MODELS[name].capacitances for name in names)


def in_words(name: str) -> str:
    return MODELS[name].title or name


def arrange_series(series: Sequence[Series], setups: Sequence[Setup]) -> dict[str, Readings]:
    """A sample's usable readings, for each model that has any. `setups` are those of the study."""
    numbers = {setup: number for number, setup in enumerate(setups)}
    found = {}
    for name, model in MODELS.items():
        entries = (
            (number, entry)
            for each in series
            if each.kind == model.kind
            for number in [numbers[each.setup] if each.setup else 0]
            for entry in model.entries(each, setups[number].temperature.value)
        )
        if readings := arranged(name, model.fields, entries, setups):
            values = readings.values | (model.drift_parts(readings, setups[0]) if model.drift_parts else {})
            found[name] = replace(readings, values=values, densities=partial(model.densities, values))
    return found


def arrange(
    isotherms: Iterable[Isotherm], expansions: Iterable[Expansion], temperature: float
) -> dict[str, Readings]:
    """The same for series with no setup of their own. `temperature` serves the readings that have none."""
    return arrange_series([*isotherms, *expansions], [Setup("", Estimate(temperature))])
