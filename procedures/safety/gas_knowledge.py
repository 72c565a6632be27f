"""What a cell's capacitance says about its pressure, given what is known of the gas."""

import math
from functools import cached_property

from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.config.bench import Limits
from virialab.config.campaign import Campaign, Sample
from virialab.config.conditions import StepConditions
from virialab.config.gases import constants_of
from virialab.core.units import ATMOSPHERE, CM3, GAS_CONSTANT, ZERO_CELSIUS, in_bar

# Allows for an uncalibrated gauge's error in A_eps, and for gas a few kelvin above the bath.
_MARGIN = 1.025
# The same for an equation of state that is estimated from the critical point.
_ESTIMATE_MARGIN = 1.09
# Allows, per mol/m³, for an estimated mixing rule and the higher dielectric virials.
_MARGIN_PER_DENSITY = 1e-5
# The same for a gas whose equation of state is an estimate, or whose B_eps is unknown.
_WIDE_MARGIN_PER_DENSITY = 3e-5
# No gas has a B_p near this, in m³/mol.
_HARDEST_B_P = 40 * CM3
# No equation of state is asked about more than this, in mol/m³.
_DENSEST = 4e4
# A fill may overshoot its density by this factor.
_OVERSHOOT = 1.01
# Helium shows least on the bridge, so it stands for a gas that could be any. No gas shows more than this.
HELIUM_A_EPS, _STRONGEST_A_EPS = 0.517 * CM3, 120 * CM3
_LEAST_AIR_A_EPS, _MOST_AIR_A_EPS = 4.25 * CM3, 4.4 * CM3


class SampleGas:
    """A sample's expected behaviour. `a_eps`, in m³/mol, is nominal until it has been measured.

    `room_temperature` is that of the tubes outside the bath, where the gas may condense first.
    """

    def __init__(
        self,
        campaign: Campaign | StepConditions,
        sample: Sample,
        limits: Limits,
        room_temperature: float | None = None,
    ) -> None:
        self.sample, self._rating = sample, limits.cells
        self.expected = ExpectedGas(campaign.gases, sample.x, campaign.temperature, campaign.constants)
        self.a_eps = self.expected.a_eps * CM3
        self.identified = False
        present = [gas for gas, share in zip(campaign.gases, self.expected.fractions, strict=True) if share]
        is_vague = self.expected.approximate or not all(campaign.constants[gas].B_eps for gas in present)
        self._margin = _ESTIMATE_MARGIN if self.expected.approximate else _MARGIN
        self._margin_per_density = _WIDE_MARGIN_PER_DENSITY if is_vague else _MARGIN_PER_DENSITY

        self.density_limit, self.pressure_limit = self._near_condensing(self.expected, limits.saturation)
        self._condenses_in = "the cells"
        if room_temperature is not None and room_temperature < campaign.temperature:
            _, in_room = self._near_condensing(self.expected.at(room_temperature), limits.saturation)
            if in_room < self.pressure_limit:
                self.density_limit, self.pressure_limit = self.expected.density(in_room), in_room
                self._condenses_in = (
                    f"the tubes outside the bath, at {room_temperature - ZERO_CELSIUS:.4g} degC"
                )

    def _near_condensing(self, gas: ExpectedGas, share: float) -> tuple[float, float]:
        """The density at `share` of the dew pressure, and its pressure or the cells' rating if that is less."""
        density = min(gas.condensation_density(share), gas.trusted_density)
        if math.isinf(density):
            return density, self._rating
        # Far beyond the cells' rating the equation means nothing, so it is not asked.
        reachable = min(density, 2 * self._rating / (GAS_CONSTANT * gas.temperature))
        return density, min(self._rating, gas.pressure(reachable))

    @property
    def limited_by(self) -> str:
        """What keeps this gas from going higher, in words."""
        if self.pressure_bound(self.density_limit) < self._rating:
            if self.density_limit >= self.expected.trusted_density:
                return "the range of its estimated equation of state"
            return f"its saturation in {self._condenses_in}"
        return f"the cells' rating of {in_bar(self._rating)}"

    @property
    def supply_pressure(self) -> float:
        return min(self.sample.supply_pressure, self.pressure_limit / _MARGIN)

    @cached_property
    def highest_density(self) -> float:
        """The highest density that a fill may aim at, in mol/m³."""
        safe, unsafe = 0.0, min(self.density_limit, _DENSEST)
        while unsafe - safe > 0.01:
            middle = (safe + unsafe) / 2
            safe, unsafe = (safe, middle) if self.pressure_bound(middle) > self._rating else (middle, unsafe)
        return safe / _OVERSHOOT

    def density(self, f: float) -> float:
        return max(f, 0.0) / self.a_eps

    def pressure_bound(self, density: float, temperature: float | None = None) -> float:
        """Return an upper bound, in Pa, on the pressure at a density.

        It uses the warmer of `temperature` and the step's.
        """
        if density > min(1.2 * self.density_limit, _DENSEST):
            return math.inf
        gas = self.expected
        if temperature is not None and temperature > gas.temperature + 0.1:
            gas = gas.at(temperature)
            density *= max(self.expected.a_eps / gas.a_eps, 1.0)  # a polar gas shows less when warm
        with_margin = gas.pressure(density) * (self._margin + self._margin_per_density * density)
        # Above its critical density a gas is so stiff that an error in the density counts for more.
        return max(with_margin, gas.pressure(density * (_MARGIN + self._margin_per_density * density / 2)))

    def condenses(self, density: float, temperature: float) -> bool:
        try:
            return density > self.expected.at(math.floor(10 * temperature) / 10).condensation_density(0.97)
        except ValueError:  # it would freeze
            return True


class GasKnowledge:
    """Which gas the cells may hold. Until one has been identified, it may be any of the campaign, or air.

    While there are `leftovers`, from before this run, it may hold any gas at all.
    """

    def __init__(self, campaign: Campaign | StepConditions, *, leftovers: bool = False) -> None:
        self.connected: SampleGas | None = None
        self.leftovers = leftovers
        self._temperature = campaign.temperature
        pure = [constants_of(gas, campaign.constants) for gas in campaign.gases]
        nominal = [gas.a_eps_at(campaign.temperature) * CM3 for gas in pure]
        # How far the nominal A_eps of a sample may be from the truth.
        self.doubt = 3 * CM3 * max((gas.A_eps.u for gas in pure if gas.A_eps), default=0.0)
        self.weakest = max(min(nominal, default=0.0) - self.doubt, HELIUM_A_EPS)
        self.strongest = max(nominal, default=_STRONGEST_A_EPS) + self.doubt

    @property
    def identified(self) -> SampleGas | None:
        return self.connected if self.connected and self.connected.identified else None

    def pressure_bound(self, f: float, temperature: float | None = None) -> float:
        """Return an upper bound, in Pa, on the pressure in a cell whose Clausius-Mossotti value is `f`.

        It uses the warmer of `temperature` and the step's.
        """
        if gas := self.identified:
            return gas.pressure_bound(gas.density(f), temperature)
        rt = GAS_CONSTANT * max(self._temperature, temperature or 0.0)

        def bound(a_eps: float) -> float:
            density = max(f, 0.0) / a_eps
            return density * rt * (1 + _HARDEST_B_P * density) * _MARGIN

        # Air comes in from the room, so it is never at much more than the room's pressure.
        air = min(bound(_LEAST_AIR_A_EPS), _MARGIN * ATMOSPHERE)
        return max(bound(HELIUM_A_EPS if self.leftovers else self.weakest), air)

    def f_range(self, pressure: float) -> tuple[float, float]:
        """Return the least and the most f that a low pressure could give."""
        if gas := self.identified:
            least = most = gas.a_eps
        elif self.leftovers:
            least, most = HELIUM_A_EPS, _STRONGEST_A_EPS
        else:
            least, most = self.weakest, max(self.strongest, _MOST_AIR_A_EPS)
        density = pressure / (GAS_CONSTANT * self._temperature)
        return least * density, most * density
