"""A pure gas's density from its reference equation of state, and how far that can be trusted."""

from typing import NamedTuple

from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.config.gases import Constants

# Relative standard uncertainties up to about 12 MPa and 340 K, away from the critical point. Each is half of what its
# authors state, as NIST quotes them: Ar, Tegeler et al. 1999; N2, Span et al. 2000; CH4, Setzmann & Wagner 1991;
# CO2, Span & Wagner 1996 (its upper figure). For He and Ne it is how far B_p is from theory's, at 7 MPa and 303 K.
U_DENSITY = {"Ar": 1e-4, "N2": 1e-4, "CH4": 1.5e-4, "CO2": 2.5e-4, "He": 5e-5, "Ne": 1.5e-4}
# Our estimate for the vapour of any other fluid.
U_DENSITY_OF_OTHERS = 2.5e-3
_STEP = 1e-5


class ReferenceState(NamedTuple):
    """A density in mol/m³, and the pressure's derivatives there by the density and by the temperature."""

    density: float
    by_density: float
    by_temperature: float


def reference_state(gas: str, temperature: float, pressure: float, constants: Constants) -> ReferenceState:
    """Return the gas's state at this temperature and pressure. Raises ValueError where it is no gas."""
    here, warmer, cooler = (
        ExpectedGas((gas,), 0.0, temperature * (1 + step), constants) for step in (0.0, _STEP, -_STEP)
    )
    density = here.density(pressure)
    rise = here.pressure(density * (1 + _STEP)) - here.pressure(density * (1 - _STEP))
    warming = warmer.pressure(density) - cooler.pressure(density)
    return ReferenceState(density, rise / (2 * _STEP * density), warming / (2 * _STEP * temperature))
