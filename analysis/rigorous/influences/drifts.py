"""Effects in time. Each enters the measurement equation in one way, as three parts of every reading:

    known + doubt × (the error of what was measured) + allowance × (what no reading showed)

Both factors in brackets are 0 ± 1. The second is fitted with that prior, so that the readings narrow it or tell
against it. A series that measured the effect has no allowance.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.physics.literature import literature_value
from virialab.analysis.rigorous.measurement.modelled_gas import State, Values
from virialab.analysis.rigorous.measurement.readings import EXPANSIONS, ISOTHERMS, Readings
from virialab.analysis.rigorous.measurement.relations import Numbers
from virialab.analysis.uncertain import Influence, Uncertain
from virialab.config.assumptions import ReadingUncertainties
from virialab.config.fields import Estimate
from virialab.core.units import PICOFARAD
from virialab.records.findings import Code
from virialab.records.series.course import Course
from virialab.records.study import Setup, Study

# In u of one reading: a change that a second reading could not have told from noise.
_UNNOTICED = math.sqrt(2)
# Relative: how well a drift that is stated for a whole series can be shared among its readings.
_U_TIMING = 0.1
# In seconds, for a series that has no times. Only a rate that is shown depends on it.
USUAL_DURATION = 4 * 3600.0
# It begins the identity of the error of a drift that was measured.
AS_MEASURED = "measured"


class Drift(NamedTuple):
    """One effect in time, as the fit, the findings and the report know it."""

    # In the equation, and its key under [drifts] if it has one.
    name: str
    # Its line in a budget, what a budget's legend says of that, and its title in the report.
    source: str
    legend: str
    title: str
    # The kind of reading that shows it most.
    kind: str
    # Its u when it is neither measured nor stated, from the readings' noise and C0.
    allowance: Callable[[ReadingUncertainties, Numbers], Numbers]
    # The unit that it is shown in, and that in SI.
    unit: str
    size: float
    # What a sentence calls it; the finding if the readings show more than was allowed; and how to measure it.
    what: str
    code: Code
    advice: str


C0_DRIFT = Drift(
    "c0_drift",
    "C0 drift",
    "the change of C₀ during a series",
    "Drift of C₀ in a series",
    EXPANSIONS,
    lambda noise, c0: _UNNOTICED * noise.u_capacitance,
    "pF",
    PICOFARAD,
    "a drift of C0 during each series",
    Code.C0_DRIFTS,
    "read C0 again after each series, and give it as final_c0",
)
ZERO_DRIFT = Drift(
    "zero_drift",
    "zero drift",
    "the change of the gauge's zero during an isotherm",
    "Drift of the zero in an isotherm",
    ISOTHERMS,
    lambda noise, c0: _UNNOTICED * noise.u_pressure,
    "Pa",
    1.0,
    "a drift of the gauge's zero during each isotherm",
    Code.ZERO_DRIFTS,
    "read the zero again after each isotherm, and give it as final_zero",
)
LOSS = Drift(
    "loss",
    "gas loss",
    "what leaks from the cells during an expansion",
    "Gas lost in a stage",
    EXPANSIONS,
    # What changes a cell that is 1 % above its C0, as at a last stage, by twice the u of a reading.
    lambda noise, c0: 200 * noise.u_capacitance / c0,
    "ppm",
    1e-6,
    "a loss of gas in each stage, as from a leak",
    Code.GAS_LOST,
    "read each kept cell again once the other is empty, and give that as held1, held2 and so on",
)
FRACTIONATION = Drift(
    "fractionation",
    "fractionation",
    "the change of a mixture's x during an expansion",
    "Fall of x in a stage",
    EXPANSIONS,
    lambda noise, c0: 30 * noise.u_capacitance / c0,
    "ppm",
    1e-6,
    "a fall of the mixtures' x in each stage, by fractionation",
    Code.FRACTIONATION,
    "analyse the gas that an expansion leaves, and state drifts.fractionation",
)
# Its size is read from both cells. Where the order of emptying is not known, it counts once, with either sign.
IMBALANCE = Drift(
    "imbalance",
    "unequal cells",
    "their densities, when the valve between them is shut",
    "Sign of the cells' imbalance",
    EXPANSIONS,
    lambda noise, c0: 1.0,
    "1",
    1.0,
    "the difference between the cells' densities",
    Code.CELLS_UNEQUAL,
    "state drifts.emptied_first",
)
DRIFTS = (C0_DRIFT, ZERO_DRIFT, LOSS, FRACTIONATION, IMBALANCE)


def unmeasured(drift: Drift, setup: Setup, c0: Numbers) -> tuple[float, Numbers]:
    """Return a drift's value and u in the series that did not measure it."""
    stated: Estimate | None = getattr(setup.drifts, drift.name, None)
    if stated is None:
        return 0.0, drift.allowance(setup.readings, c0)
    return stated.value, math.hypot(stated.u, _U_TIMING * stated.value * (drift in (C0_DRIFT, ZERO_DRIFT)))


def rate_fields(*drifts: Drift) -> tuple[str, ...]:
    """Return the names of the values that `rates` gives."""
    return tuple(f"{drift.name} {part}" for drift in drifts for part in ("rate", "u_rate"))


def rates(course: Course, *drifts: Drift) -> Iterator[float]:
    """Yield each drift's measured rate and its u, or two zeros."""
    for drift in drifts:
        rate = course.rates.get(drift.name)
        yield from (rate.value, rate.u) if rate else (0.0, 0.0)


def parts(drift: Drift, at: str, known: Numbers, doubt: Numbers, allowance: Numbers) -> dict[str, Array]:
    """Name the three parts of a drift for `drifted`. `at` tells apart the readings of one step."""
    named = {"known": known, "doubt": doubt, "allowance": allowance}
    return {f"{drift.name} {at} {part}": size for part, size in named.items() if np.any(size)}


def laid_out(
    drift: Drift, at: str, readings: Readings, usual: Setup, seconds: Numbers, share: Numbers
) -> dict[str, Array]:
    """Return the parts of a drift at some readings.

    A measured rate has acted for `seconds`. Where there is none, the readings have this `share` of the drift.
    """
    values = readings.values
    rate, u_rate = (values.get(name, np.zeros_like(values["c0"])) for name in rate_fields(drift))
    stated, allowed = np.zeros((2, *rate.shape))
    for setup, steps in readings.steps_by_setup(usual):
        stated[:, steps], allowed[:, steps] = unmeasured(drift, setup, values["c0"][:, steps])
    unseen = share * (u_rate == 0)
    return parts(drift, at, rate * seconds + stated * unseen, u_rate * seconds, allowed * unseen)


def drifted(drift: Drift, at: str, values: Values, state: State) -> Numbers:
    """Return how far a drift has gone at some readings. With an empty `state`, it is the known part."""
    factors = {
        "known": 1.0,
        "doubt": state.get(f"{drift.name}_error", 0.0),
        "allowance": state.get(drift.name, 0.0),
    }
    return sum(
        (
            values[key] * factor
            for part, factor in factors.items()
            if (key := f"{drift.name} {at} {part}") in values
        ),
        0.0,
    )


def as_if_steady(values: Values) -> Values:
    """Return the values without the parts of any drift."""
    names = tuple(f"{drift.name} " for drift in DRIFTS)
    return {name: value for name, value in values.items() if not name.startswith(names)}


def _fractionation_lever(study: Study, sample: str, a_eps: float) -> float:
    """Return the share by which a sample's A_eps falls for each unit of `fractionation`."""
    ends = [known.value for gas in study.gases if (known := literature_value(study, gas, "A_eps"))]
    if study.pure_gas(sample) or len(ends) < 2 or ends[0] == ends[1]:
        return 0.0
    x = min(max((a_eps - ends[0]) / (ends[1] - ends[0]), 0.0), 1.0)
    return 4 * x * (1 - x) * (ends[1] - ends[0]) / a_eps


def drift_inputs(
    study: Study, sample: str, readings: Mapping[str, Readings], a_eps: float
) -> dict[str, Uncertain]:
    """Return the factors that a sample's readings have a part for. `a_eps` is the sample's own, roughly."""
    present = {(words[0], words[-1]) for kind in readings.values() for words in map(str.split, kind.values)}
    lever, inputs = _fractionation_lever(study, sample, a_eps), {}
    for drift in (drift for drift in DRIFTS if lever or drift is not FRACTIONATION):
        if (drift.name, "doubt") in present:
            own = (sample,) if drift is IMBALANCE else ()
            inputs[f"{drift.name}_error"] = Uncertain.stated(
                Estimate(0.0, 1.0), drift.source, AS_MEASURED, *own
            )
        if (drift.name, "allowance") in present:
            # A laboratory may have emptied the cells in one order for all its samples, or in several.
            owners = [(), (sample,)] if drift is IMBALANCE else [()]
            size = np.array([len(owners) ** -0.5])
            inputs[drift.name] = Uncertain(0.0, {Influence(drift.source, owner): size for owner in owners})
    return inputs | ({"fractionation_lever": Uncertain(lever)} if lever else {})
