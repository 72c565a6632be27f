"""Widening one stated uncertainty by small steps, to see that no result jumps."""

from dataclasses import replace
from itertools import pairwise

from virialab.analysis.reduction import reduce
from virialab.config.fields import Estimate

STEP = 1.02


def _wider(given, factor):
    return Estimate(given.value, given.u * factor) if isinstance(given, Estimate) else given * factor


def stated_uncertainties(study):
    """Each u that a study states, or takes by default and could state, as a path of keys."""
    keys = [("temperature",), *(("readings", key) for key in type(study.readings).model_fields)]
    for section in ("cells", "vacuum"):
        keys += [(section, key) for key, value in getattr(study, section) if isinstance(value, Estimate)]
    return keys + [("pure", gas, key) for gas, values in study.pure.items() for key, value in values if value]


def widened(study, path, factor):
    if path == ("temperature",):
        return replace(study, temperature=_wider(study.temperature, factor))
    section, *gas, key = path
    owner = study.pure[gas[0]] if gas else getattr(study, section)
    changed = owner.model_copy(update={key: _wider(getattr(owner, key), factor)})
    return replace(study, **{section: study.pure | {gas[0]: changed} if gas else changed})


def largest_jump(study, path, steps):
    """The largest move of any result from one step to the next, in its smaller u; and that result's place."""
    results = [reduce(widened(study, path, STEP**step)).by_place() for step in steps]
    return max(
        (abs(after[place].value - quantity.value) / min(quantity.u, after[place].u), place)
        for before, after in pairwise(results)
        for place, quantity in before.items()
        if quantity.u and place in after
    )
