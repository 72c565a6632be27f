"""The dew point of a binary mixture.

The gas is compressed step by step, and at each step compared with a table of dense phases of every composition.
It condenses once one of them has the lower Gibbs energy (Gibbs's tangent-plane test). This needs no first guess,
so it finds the lower of two dew points and works near critical points. Newton's method then polishes the result.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from virialab.core.units import GAS_CONSTANT

Array = NDArray[np.float64]

# No dew point is looked for above this, in Pa.
HIGHEST_PRESSURE = 6e7
# With helium, a mixture can split a little above both critical temperatures. Mixing rules exaggerate that.
_WARMEST = 1.01
# The table can miss a dew point that is this close, as a ratio, to the highest temperature that has one.
_BLIND_BAND = 0.998
# Applied to the last pressure that was found stable, where Newton's method fails.
_CAUTION = 0.97
_SPREAD = np.sin(np.linspace(0.01, np.pi / 2 - 0.01, 21)) ** 2
_NEARBY = np.array([0.04, 0.12, 0.25, 0.45])
_REDUCED_DENSITIES = np.arange(3.7, 0.4, -0.075)


@dataclass(frozen=True)
class MixtureModel:
    """teqp's model of two gases, at one temperature. Pressures here are p/RT, and energies are over RT."""

    model: Any
    temperature: float

    def phase(self, densities: Array) -> Array:
        """The two chemical potentials and the pressure, given the density of each gas."""
        total = densities.sum()
        residual = self.model.build_Psir_gradient_autodiff(self.temperature, densities)
        potentials = np.log(densities) + residual / (self.model.get_R(densities / total) * self.temperature)
        z = 1 + self.model.get_Ar01(self.temperature, total, densities / total)
        return np.append(potentials, total * z)

    def dense_states(self, x: float) -> Iterator[tuple[float, float, float]]:
        """The x, density and Helmholtz energy of states from the liquid down to where it turns unstable.

        Further down, a reference equation has loops that mean nothing.
        """
        shares = np.array([1 - x, x])
        mixing = float(shares @ np.log(shares)) - 1
        ceiling, above = 4 * HIGHEST_PRESSURE / (GAS_CONSTANT * self.temperature), None
        for density in (_REDUCED_DENSITIES * self.model.get_reducing_density(shares)).tolist():
            energy, first, second = self.model.get_Ar02n(self.temperature, density, shares).tolist()
            pressure, stable = density * (1 + first), 1 + 2 * first + second > 0
            if above is None and not (stable and pressure > 0):
                continue
            if above is not None and not (stable and pressure < above and above > 0):
                return
            if pressure < ceiling:
                yield x, density, math.log(density) + mixing + energy
            above = pressure


class _Search:
    def __init__(self, mixture: MixtureModel, x: float) -> None:
        self._mixture, self._shares = mixture, np.array([1 - x, x])
        odds = x / (1 - x) * np.exp(np.concatenate([-_NEARBY, _NEARBY]))
        trials = np.clip(np.concatenate([_SPREAD, odds / (1 + odds)]), 1e-12, 1 - 1e-12)
        table = [state for trial in trials.tolist() for state in mixture.dense_states(trial)]
        dense_x, self._density, self._energy = np.array(table).reshape(-1, 3).T
        self._dense_shares = np.column_stack([1 - dense_x, dense_x])

    def pressure(self, density: float) -> float:
        temperature = self._mixture.temperature
        z = 1 + self._mixture.model.get_Ar01(temperature, density, self._shares)
        return float(density * z * GAS_CONSTANT * temperature)

    def _drop(self, density: float) -> Array | None:
        """The densities in the phase that the gas would rather form, if there is one."""
        gas = self._mixture.phase(density * self._shares)
        gain = self._energy + gas[2] / self._density - self._dense_shares @ gas[:2]
        if not gain.size or gain[best := gain.argmin()] > -1e-7:
            return None
        return np.asarray(self._density[best] * self._dense_shares[best])

    def _polished(self, density: float, drop: Array) -> float | None:
        """The density of the gas that is in equilibrium with a drop like this one."""

        def imbalance(logs: Array) -> Array:
            gas, dense = np.exp(logs[0]) * self._shares, np.exp(logs[1:])
            difference = self._mixture.phase(dense) - self._mixture.phase(gas)
            return np.asarray(difference / [1, 1, drop.sum()])

        logs = np.log([density, *drop])
        for _ in range(25):
            error = imbalance(logs)
            slopes = np.column_stack([(imbalance(logs + 1e-7 * unit) - error) / 1e-7 for unit in np.eye(3)])
            if not np.isfinite(slopes).all():
                return None
            step = np.linalg.lstsq(slopes, -error, rcond=None)[0]
            logs += step.clip(-1, 1) if np.abs(step[1:]).min() < 0.1 else step / max(1, np.abs(step).max())
            if np.abs(step).max() < 1e-6:
                distinct = np.abs(logs[1:] - logs[0] - np.log(self._shares)).max() > 1e-2
                return math.exp(logs[0]) if distinct and np.abs(error).max() < 1e-4 else None
        return None

    def _between(self, stable: float, unstable: float, drop: Array) -> float:
        for _ in range(6):
            middle = math.sqrt(stable * unstable)
            if (found := self._drop(middle)) is None:
                stable = middle
            else:
                unstable, drop = middle, found
        polished = self._polished(unstable, drop)
        if polished and 0.5 * stable < polished <= unstable:
            return self.pressure(polished)
        return _CAUTION * self.pressure(stable)

    def dew_pressure(self, start: float) -> float:
        critical = self._mixture.model.get_reducing_density(self._shares)
        density, pressure = start / (GAS_CONSTANT * self._mixture.temperature), 0.0
        while self._drop(density) is not None and density > 1e-30:
            density /= 10
        while pressure < HIGHEST_PRESSURE and density < 2 * critical:
            denser = density * (1.05 if density > 0.1 * critical else 1.3)
            if (drop := self._drop(denser)) is not None:
                return self._between(density, denser, drop)
            if not (higher := self.pressure(denser)) > pressure:
                return _CAUTION * pressure
            density, pressure = denser, higher
        return math.inf


def dew_pressure(mixture: MixtureModel, x: float, raoult: float) -> float:
    """In Pa, for 0 < x < 1; infinite if there is none. `raoult` is the dew pressure of an ideal solution."""
    if mixture.temperature > _WARMEST * max(mixture.model.get_Tcvec()):
        return math.inf
    x, start = min(max(x, 1e-12), 1 - 1e-12), min(raoult / 10, 2e5)
    found = _Search(mixture, x).dew_pressure(start)
    if math.isinf(found):
        found = _Search(MixtureModel(mixture.model, _BLIND_BAND * mixture.temperature), x).dew_pressure(start)
    return found
