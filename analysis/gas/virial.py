"""Second virial coefficients of a gas or a pair, in powers of cm³/mol."""

from dataclasses import dataclass

import numpy as np
import teqp
from numpy.typing import ArrayLike

from virialab.analysis.fitting import Array
from virialab.analysis.gas.states import fluid
from virialab.analysis.gas.validity import checked, gas_name, refuse_where, warn_where
from virialab.analysis.physics.equation_of_state import reference_model
from virialab.analysis.physics.molecular import Pair
from virialab.config.fluid_data import model_data
from virialab.config.gases import constants_of
from virialab.core.errors import InputError
from virialab.core.units import CM3

# In well depths. Colder than this the series for H_n loses its digits; hotter, no molecule survives.
_COLDEST, _HOTTEST = 0.1, 1e4
# Below these temperatures, in K, quantum effects add some 2 cm³/mol or more to B_p.
_CLASSICAL_ABOVE = {"He": 50.0, "Ne": 45.0, "H2": 130.0}


@dataclass(frozen=True)
class Virials:
    """For unlike gases `b_p` multiplies 2x(1−x), but `b_ind` multiplies x(1−x), as B_eps_12 does."""

    b_p: Array
    b_ind: Array


def lennard_jones_virials(first: str, second: str, temperature: ArrayLike) -> Virials:
    """Classical, with the shipped molecular constants. Name a pure gas twice."""
    gases, kelvin = (gas_name(first), gas_name(second)), checked(temperature, "temperature in K")
    one, other = (constants_of(gas).molecule for gas in gases)
    if one is None or other is None:
        raise InputError(f"No Lennard-Jones parameters are shipped for {gases[one is not None]}.")
    depth = (one.well_depth * other.well_depth) ** 0.5
    refuse_where(
        (kelvin < _COLDEST * depth) | (kelvin > _HOTTEST * depth),
        lambda i: (
            f"{kelvin.flat[i]:g} K is too far from the well depth, {depth:.4g} K, for Lennard-Jones theory."
        ),
    )
    for gas in dict.fromkeys(gases):
        limit = _CLASSICAL_ABOVE.get(gas, 0.0)
        warn_where(kelvin < limit, f"The theory is classical, but {gas} is a quantum gas below {limit:g} K")
    pairs = [Pair(one, other, float(t)) for t in kelvin.flat]
    return Virials(
        np.reshape([pair.b_p() for pair in pairs], kelvin.shape),
        np.reshape([pair.b_ind() for pair in pairs], kelvin.shape),
    )


def _has_fitted_mixing_rule(gases: tuple[str, ...]) -> bool:
    try:
        teqp.make_model(model_data(tuple(map(constants_of, gases)), estimate=False), validate=False)
    except (ValueError, RuntimeError):
        return False
    return True


def reference_b_p(first: str, second: str, temperature: ArrayLike) -> Array:
    """From the reference equation; for a pair, the cross coefficient that its equimolar mixture implies."""
    gases = tuple(dict.fromkeys((gas_name(first), gas_name(second))))
    kelvin = checked(temperature, "temperature in K")
    for gas in gases:
        coldest, hottest = fluid(gas).triple_point, fluid(gas).hottest
        warn_where(
            (kelvin < coldest) | (kelvin > hottest),
            f"The reference equation of {gas} is extrapolated outside {coldest:g} to {hottest:g} K",
        )
    model = reference_model(gases)
    if len(gases) == 1:
        values = [model.get_B2vir(t, np.ones(1)) for t in kelvin.flat]
    else:
        warn_where(
            not _has_fitted_mixing_rule(gases),
            f"No mixing rule has been fitted for {'-'.join(gases)}: the reference value is a Lorentz-Berthelot "
            "estimate, and no test of the theory",
        )
        values = [model.get_B12vir(t, np.full(2, 0.5)) for t in kelvin.flat]
    return np.reshape(values, kelvin.shape) / CM3
