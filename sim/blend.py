"""The campaign's gas together with strangers: air, the tester's nitrogen, and whatever was left over."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from virialab.config.gases import REFERENCE_TEMPERATURE, constants_of
from virialab.config.sim import Truth
from virialab.core.errors import InputError
from virialab.core.units import GAS_CONSTANT
from virialab.sim.fluid import Fluid

# A smaller share of a gas is carried along, but behaves like the rest.
_TRACE = 1e-6
# Below this density, in mol/m³, every gas's pressure is ideal to 2e-4 or better.
_DILUTE = 0.1
# A stranger with a smaller share is so thin that it is an ideal gas, though by itself it might be a liquid.
_MINOR = 0.02


class Makeup(NamedTuple):
    """Mole fractions: `x` of the campaign's second gas, and each stranger's. The first gas is the rest."""

    x: float
    strangers: dict[str, float]


AIR, TESTER_GAS = Makeup(0.0, {"air": 1.0}), Makeup(0.0, {"N2": 1.0})


def mixed(parts: Sequence[tuple[float, Makeup]]) -> Makeup:
    """The makeup of several amounts of gas put together."""
    total, first = sum(moles for moles, _ in parts), parts[0][1]
    if not total or all(makeup == first for _, makeup in parts):
        return first
    strangers: dict[str, float] = {}
    for moles, makeup in parts:
        for gas, share in makeup.strangers.items():
            strangers[gas] = strangers.get(gas, 0.0) + share * moles / total
    x = sum(moles * makeup.x for moles, makeup in parts) / total
    return Makeup(min(max(x, 0.0), 1.0), {gas: share for gas, share in strangers.items() if share > 1e-15})


@cache
def _stranger(gas: str) -> Fluid:
    known = constants_of(gas)
    if not (known.has_equation and known.A_eps):
        raise InputError(f"sim.toml: start: the simulator has no A_eps or equation of state for {gas}")
    return Fluid((gas,), REFERENCE_TEMPERATURE, Truth())


class Blend:
    """Each part has its own equations, which are weighted by mole fraction at the density of the whole."""

    def __init__(self, own: Fluid) -> None:
        self._own = own

    def _parts(self, makeup: Makeup) -> list[tuple[float, Fluid, float]]:
        """Each part's weight, fluid and x."""
        if sum(makeup.strangers.values()) <= _TRACE:
            return [(1.0, self._own, makeup.x)]
        parts = [(share, _stranger(gas), 0.0) for gas, share in makeup.strangers.items() if share > _TRACE]
        if (own := 1 - sum(makeup.strangers.values())) > _TRACE:
            parts.append((own, self._own, min(makeup.x / own, 1.0)))
        total = sum(share for share, _, _ in parts)
        return [(share / total, fluid, x) for share, fluid, x in parts]

    def permittivity(self, density: float, makeup: Makeup) -> float:
        f = 0.0
        for weight, fluid, x in self._parts(makeup):
            own = fluid.permittivity(density, x)
            f += weight * (own - 1) / (own + 2)
        return (1 + 2 * f) / (1 - f)

    def pressure_and_slope(self, density: float, temperature: float, makeup: Makeup) -> tuple[float, float]:
        if density < _DILUTE:
            return density * GAS_CONSTANT * temperature, GAS_CONSTANT * temperature
        pressure = slope = 0.0
        for weight, fluid, x in self._parts(makeup):
            if weight < _MINOR and fluid is not self._own:
                own_pressure, own_slope = density * GAS_CONSTANT * temperature, GAS_CONSTANT * temperature
            else:
                own_pressure, own_slope = fluid.pressure_and_slope(density, temperature, x)
            pressure, slope = pressure + weight * own_pressure, slope + weight * own_slope
        return pressure, slope

    def density(self, pressure: float, temperature: float, makeup: Makeup) -> float:
        if not pressure:
            return 0.0
        ideal = pressure / (GAS_CONSTANT * temperature)
        return 1 / sum(
            weight
            / (
                ideal
                if weight < _MINOR and fluid is not self._own
                else fluid.density(pressure, temperature, x)
            )
            for weight, fluid, x in self._parts(makeup)
        )
