"""What a cell's capacitance says about its pressure, given what is known of the gas."""

import math

from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.config.bench import Limits
from virialab.config.campaign import Campaign, Sample
from virialab.core.units import CM3, GAS_CONSTANT

# Allows for an uncalibrated gauge's error in A_eps, and for gas a few kelvin above the bath.
_MARGIN = 1.025
# Allows, per mol/m³, for an estimated mixing rule and the higher dielectric virials.
_MARGIN_PER_DENSITY = 1e-5
# No shipped gas has a B_p near this, in m³/mol.
_HARDEST_B_P = 40 * CM3


class SampleGas:
    """A sample's expected behaviour. `a_eps`, in m³/mol, is nominal until it has been measured."""

    def __init__(self, campaign: Campaign, sample: Sample, limits: Limits) -> None:
        self.sample = sample
        self.expected = ExpectedGas(campaign.gases, sample.x, campaign.temperature)
        self.a_eps = self.expected.a_eps * CM3
        self.identified = False
        self.density_limit = self.expected.condensation_density(limits.saturation)
        self.pressure_limit = limits.cells
        if math.isfinite(self.density_limit):
            # Far beyond the cells' rating the equation means nothing, so it is not asked.
            reachable = min(self.density_limit, 2 * limits.cells / (GAS_CONSTANT * campaign.temperature))
            self.pressure_limit = min(limits.cells, self.expected.pressure(reachable))

    @property
    def supply_pressure(self) -> float:
        return min(self.sample.supply_pressure, self.pressure_limit / _MARGIN)

    def density(self, f: float) -> float:
        return max(f, 0.0) / self.a_eps

    def pressure_bound(self, density: float) -> float:
        if density > 1.2 * self.density_limit or density > 4e4:
            return math.inf
        return self.expected.pressure(density) * (_MARGIN + _MARGIN_PER_DENSITY * density)


class GasKnowledge:
    """Until a gas has been identified, a cell may hold any gas of the campaign, or air."""

    def __init__(self, campaign: Campaign) -> None:
        self.connected: SampleGas | None = None
        pure = [ExpectedGas((gas,), 0.0, campaign.temperature).a_eps * CM3 for gas in campaign.gases]
        self.weakest, self.strongest = min(pure), max(pure)
        self._rt = GAS_CONSTANT * campaign.temperature

    @property
    def identified(self) -> SampleGas | None:
        return self.connected if self.connected and self.connected.identified else None

    def pressure_bound(self, f: float) -> float:
        if gas := self.identified:
            return gas.pressure_bound(gas.density(f))
        density = max(f, 0.0) / self.weakest
        return density * self._rt * (1 + _HARDEST_B_P * density) * _MARGIN

    def f_range(self, pressure: float) -> tuple[float, float]:
        """The least and the most f that a low pressure could give."""
        air = 4.4 * CM3
        gas = self.identified
        least, most = (gas.a_eps, gas.a_eps) if gas else (self.weakest, max(self.strongest, air))
        return least * pressure / self._rt, most * pressure / self._rt
