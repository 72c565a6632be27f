"""The viscosity models by name, each held to its range."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from virialab.analysis.fitting import Array
from virialab.analysis.gas import enskog, salmon_valton
from virialab.analysis.gas.salmon_valton import PARAMETERS, PairPotential, Sutherland
from virialab.analysis.gas.states import States, fluid
from virialab.analysis.gas.validity import warn_where
from virialab.core.errors import InputError
from virialab.core.units import AVOGADRO, in_bar

MODELS = {
    "dense": "Salmon-Valton, dense",
    "dilute": "Salmon-Valton, dilute",
    "integral": "Salmon-Valton, integral",
    "enskog": "Enskog",
    "modified-enskog": "Modified Enskog",
}
DEFAULT_MODEL = "dense"
# The mean and the largest deviation from the reference correlation, in %, over the states at which a model
# gives no warning: the worse of the two grids of benchmarks/gas_models.py, to which a test holds them.
DEVIATIONS = {
    "Ar": {
        "dense": (1.55, 3.6),
        "dilute": (0.58, 2.0),
        "integral": (4.89, 25.1),
        "enskog": (0.91, 2.4),
        "modified-enskog": (2.05, 10.6),
    },
    "N2": {
        "dense": (1.85, 4.9),
        "dilute": (0.74, 2.5),
        "integral": (2.82, 8.7),
        "enskog": (0.99, 4.3),
        "modified-enskog": (0.83, 4.0),
    },
}
_NEGLIGIBLE_DENSITY_EFFECT = 0.02


def _parameters(states: States) -> Sutherland:
    if states.gas not in PARAMETERS:
        raise InputError(
            f"Salmon and Valton give parameters for {' and '.join(PARAMETERS)} only. For {states.gas}, use the "
            "integral model with --diameter and --well-depth, or an Enskog model with --dilute-viscosity."
        )
    return PARAMETERS[states.gas]


def _warn_if_untested(states: States) -> None:
    if (gas := PARAMETERS.get(states.gas)) is None:
        warn_where(
            True,
            f"The viscosity models have been tested on {' and '.join(PARAMETERS)} only, and can be tens of "
            "per cent off for another gas, even within their limits",
        )
        return
    coldest, hottest = gas.temperatures
    warn_where(
        (states.temperature < coldest)
        | (states.temperature > hottest)
        | (states.pressure > gas.highest_pressure),
        f"Outside the range over which the viscosity of {states.gas} was tested, {coldest:g} to {hottest:g} K "
        f"and up to {in_bar(gas.highest_pressure)}",
    )


def dilute_formula_holds(states: States) -> NDArray[np.bool_]:
    """Whether the dense formula's term in the first power of the density is negligible."""
    gas = _parameters(states)
    packing = states.density * AVOGADRO * gas.diameter**3
    effect = np.pi * packing * (1 / 12 + 5 / 12 * gas.boyle_temperature / states.temperature)
    return effect <= _NEGLIGIBLE_DENSITY_EFFECT


def viscosity(
    states: States,
    model: str = DEFAULT_MODEL,
    *,
    dilute: ArrayLike | None = None,
    potential: PairPotential | None = None,
) -> Array:
    """In Pa s.

    `dilute`, the viscosity at zero density, replaces the reference correlation in Enskog's models.
    `potential` replaces the matched Lennard-Jones potential in the integral form.
    """
    temperature, density = states.temperature, states.density
    mass = (
        PARAMETERS[states.gas].mass if states.gas in PARAMETERS else fluid(states.gas).molar_mass / AVOGADRO
    )
    if model == "dense":
        found = salmon_valton.dense_viscosity(_parameters(states), temperature, density)
    elif model == "dilute":
        found = salmon_valton.dilute_viscosity(_parameters(states), temperature)
        warn_where(
            ~dilute_formula_holds(states),
            f"The dilute formula ignores the density, which adds more than {100 * _NEGLIGIBLE_DENSITY_EFFECT:g} %",
        )
    elif model == "integral":
        potential = potential or _parameters(states).matched_potential
        found = salmon_valton.integral_viscosity(mass, potential, temperature, density)
    elif model in MODELS:
        dilute = enskog.zero_density_viscosity(states.gas, temperature) if dilute is None else dilute
        if model == "enskog":
            found = enskog.enskog_viscosity(mass, dilute, temperature, density)
        else:
            excess = states.thermal_pressure_excess
            found = enskog.modified_enskog_viscosity(dilute, density, states.covolume, excess)
    else:
        raise InputError(f"--model: {model!r} is not one of {', '.join(MODELS)}")
    _warn_if_untested(states)
    return found
