"""What a gas is expected to do, from teqp's reference equations. Mixing rules may be estimates."""

import math
from functools import cache
from typing import Any

import numpy as np
import teqp

from virialab.config.gases import shipped_gases
from virialab.core.units import CM3, GAS_CONSTANT


@cache
def reference_model(gases: tuple[str, ...]) -> Any:
    root = teqp.get_datapath()
    return teqp.build_multifluid_model(
        [shipped_gases()[gas].fluid for gas in gases],
        root,
        root + "/dev/mixtures/mixture_binary_pairs.json",
        {"estimate": "Lorentz-Berthelot"},
    )


def saturation_pressure(gas: str, temperature: float) -> float:
    """Infinite above the critical temperature. Raises ValueError below the triple point."""
    model = reference_model((gas,))
    if temperature >= model.get_Tcvec()[0]:
        return math.inf
    curve = model.build_ancillaries().pV
    if temperature < curve.Tmin:
        raise ValueError(f"{temperature:.2f} K is below the triple point of {gas}")
    return float(curve(temperature))


class ExpectedGas:
    """A gas at one temperature, in SI. `x` is the mole fraction of the second of two gases."""

    def __init__(self, gases: tuple[str, ...], x: float, temperature: float) -> None:
        self.gases, self.x, self.temperature = gases, x, temperature
        self.fractions = np.array([1 - x, x][: len(gases)], dtype=float)
        self._model = reference_model(gases)

    def compressibility(self, density: float) -> float:
        return 1 + float(self._model.get_Ar01(self.temperature, density, self.fractions))

    def pressure(self, density: float) -> float:
        return density * GAS_CONSTANT * self.temperature * self.compressibility(density)

    def density(self, pressure: float) -> float:
        """The gas-phase root. Raises ValueError where there is none."""
        target = density = pressure / (GAS_CONSTANT * self.temperature)
        for _ in range(100):
            _, first, second = self._model.get_Ar02n(self.temperature, density, self.fractions)
            slope = 1 + 2 * first + second
            if slope <= 0:
                break
            step = (target - density * (1 + first)) / slope
            density += min(step, 0.25 * density)
            if abs(step) <= 1e-13 * density:
                return float(density)
        raise ValueError(f"{'-'.join(self.gases)} is no gas at {pressure:.6g} Pa and {self.temperature} K")

    @property
    def b_p(self) -> float:
        """In cm³/mol."""
        return float(self._model.get_B2vir(self.temperature, self.fractions)) / CM3

    @property
    def a_eps(self) -> float:
        """In cm³/mol."""
        pure = [shipped_gases()[gas].a_eps_at(self.temperature) for gas in self.gases]
        return float(self.fractions @ pure)

    def condensation_density(self, share: float) -> float:
        """The density at which a component alone would reach `share` of its saturation pressure."""
        limits = [math.inf]
        for gas, fraction in zip(self.gases, self.fractions, strict=True):
            if fraction and math.isfinite(saturated := saturation_pressure(gas, self.temperature)):
                limits.append(
                    ExpectedGas((gas,), 0.0, self.temperature).density(share * saturated) / fraction
                )
        return float(min(limits))
