"""Enskog's dense-gas viscosity, plain and modified. Both start from the viscosity at zero density."""

import math

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import ArrayLike

from virialab.analysis.fitting import Array
from virialab.analysis.gas.salmon_valton import hard_sphere_viscosity
from virialab.analysis.gas.validity import checked, refuse_where, warn_where
from virialab.core.units import AVOGADRO

ENSKOG_LIMIT, MODIFIED_ENSKOG_LIMIT = 0.4, 0.6
# Both correlations are as CoolProp 8.1 has them.
# Lemmon & Jacobsen, Int. J. Thermophys. 25, 21 (2004): the logarithm of argon's collision integral.
_ARGON = (0.431, -0.4623, 0.08406, 0.005341, -0.00331)
# Huber, Perkins & Lemmon, Int. J. Thermophys. 45, 146 (2024): ln(μ/μ_298.15) in powers of ln(T/298.15 K).
_NITROGEN = (
    *(0.0, 0.7734578, -0.09310761, 0.02716958, 0.006175553, -0.007201594),
    *(0.002094372, 0.0001922676, -0.0003454323, 0.0001051771, -1.126739e-05),
)
# In K. Further out, the polynomials run away.
_CORRELATED = (60.0, 3000.0)


def zero_density_viscosity(gas: str, temperature: ArrayLike) -> Array:
    """The reference correlations for argon and nitrogen."""
    kelvin, (coldest, hottest) = checked(temperature, "temperature in K"), _CORRELATED
    refuse_where(
        (gas not in ("Ar", "N2")) | (kelvin < coldest) | (kelvin > hottest),
        lambda i: (
            f"Enskog's models need the dilute viscosity of {gas} at {kelvin.flat[i]:g} K; give it with "
            f"--dilute-viscosity. It is shipped only for Ar and N2, from {coldest:g} to {hottest:g} K."
        ),
    )
    if gas == "N2":
        return np.asarray(17.7494e-6 * np.exp(polyval(np.log(kelvin / 298.15), _NITROGEN)))
    collision = np.exp(polyval(np.log(kelvin / 143.2), _ARGON))
    return np.asarray(2.66958e-8 * np.sqrt(39.948 * kelvin) / (0.335**2 * collision))


def _dense(dilute: ArrayLike, contact: Array, y: Array) -> Array:
    return np.asarray(checked(dilute, "dilute viscosity in Pa s") / contact * (1 + 0.8 * y + 0.7614 * y**2))


def reduced_density(mass: float, dilute: ArrayLike, temperature: ArrayLike, density: ArrayLike) -> Array:
    """x = (2π/3) nσ³, for the hard spheres that have the viscosity `dilute`."""
    area = hard_sphere_viscosity(mass, 1.0, temperature) / checked(dilute, "dilute viscosity in Pa s")
    moles = checked(density, "density in mol/m³", or_zero=True)
    return np.asarray(2 * math.pi / 3 * AVOGADRO * moles * area**1.5)


def enskog_viscosity(mass: float, dilute: ArrayLike, temperature: ArrayLike, density: ArrayLike) -> Array:
    """`mass` is that of a molecule."""
    x = reduced_density(mass, dilute, temperature, density)
    warn_where(x > ENSKOG_LIMIT, f"Enskog's model is used above its limit of x = bρ = {ENSKOG_LIMIT}")
    contact = 1 + 0.625 * x + 0.2869 * x**2
    return _dense(dilute, contact, x * contact)


def modified_enskog_viscosity(
    dilute: ArrayLike, density: ArrayLike, covolume: ArrayLike, thermal_pressure_excess: ArrayLike
) -> Array:
    """`covolume` is B + T dB/dT and `thermal_pressure_excess` is (∂p/∂T)/(ρR) − 1; `States` has both."""
    x, y = np.broadcast_arrays(
        checked(covolume, "covolume B + T dB/dT") * checked(density, "density in mol/m³", or_zero=True),
        np.asarray(thermal_pressure_excess, dtype=float),
    )
    contact = np.divide(y, x, out=np.ones(x.shape), where=x > 0)
    refuse_where(
        ~(contact > 0),
        lambda i: (
            f"The modified Enskog model has a pole at (∂p/∂T)/(ρR) = 1; here it is {1 + y.flat[i]:.4g}."
        ),
    )
    warn_where(
        x > MODIFIED_ENSKOG_LIMIT,
        f"The modified Enskog model is used above its limit of x = bρ = {MODIFIED_ENSKOG_LIMIT}",
    )
    return _dense(dilute, contact, y)
