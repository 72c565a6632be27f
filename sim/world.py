"""One simulated bench: the physical model, brought up to its clock whenever something touches it."""

from collections.abc import Callable
from copy import copy
from typing import Any

from virialab.config.campaign import Campaign
from virialab.config.gases import REFERENCE_TEMPERATURE, constants_of
from virialab.config.plumbing import Plumbing, Valve
from virialab.config.sim import Simulation
from virialab.config.temperatures import nearest
from virialab.core.clock import Clock
from virialab.sim.apparatus import Apparatus
from virialab.sim.faults import Faults
from virialab.sim.fluid import Fluid
from virialab.sim.sensors import Sensors
from virialab.sim.state import BenchState

_UNITS = {"x": "1", "A_eps": "cm3/mol", "B_eps": "cm6/mol2", "C_eps": "cm9/mol3", "B_p": "cm3/mol"}


class World:
    def __init__(
        self,
        settings: Simulation,
        campaign: Campaign,
        clock: Clock,
        state: BenchState | None = None,
        keep: Callable[[BenchState], None] | None = None,
        plumbing: Plumbing | None = None,
    ) -> None:
        """`keep` is handed the state after every action, so that it can outlive this process."""
        self.settings, self.campaign, self.clock = settings.effective(), campaign, clock
        self.state = state or BenchState()
        gases = campaign.gases or ("N2",)  # a calibration alone meets only the gas of the tester
        self.state.gases = list(gases)
        stated_at = nearest(campaign.bath_order, REFERENCE_TEMPERATURE)
        self.fluid = Fluid(gases, stated_at, self.settings.truth, campaign.constants)
        self._apparatus = Apparatus(self.settings, self.fluid, self.state, plumbing)
        self._apparatus.impurities = {
            self.true_x(s.name, s.x): found
            for s in campaign.every_sample
            if (found := self._impurities(s.name))
        }
        self._sensors = Sensors(self._apparatus)
        self._follow_setpoint()
        self.faults = Faults(settings.faults, self.state, clock)
        self._keep = keep

    def apparatus(self) -> Apparatus:
        self.faults.advance(self._apparatus, self.clock.now())
        return self._apparatus

    def sensors(self) -> Sensors:
        self.apparatus()
        return self._sensors

    def piston_floats(self) -> bool:
        return self.sensors().piston_floats() and not self.faults.is_active("piston_stuck")

    def keep_state(self) -> None:
        if self._keep:
            self._keep(self.state)

    def move_valve(self, valve: Valve, to_open: bool) -> None:
        apparatus = self.apparatus()
        others = [name for name in self.state.asked_open if name != valve]
        self.state.asked_open = [*others, valve] if to_open else others
        apparatus.move(valve, to_open)
        self.keep_state()

    def set_bath(self, kelvin: float) -> None:
        self.apparatus().bath.steer(kelvin, self.state.bath_disturbance, self.state.bath_tripped)
        self._follow_setpoint()
        self.keep_state()

    def _follow_setpoint(self) -> None:
        if len(kelvins := self.campaign.every_temperature) > 1:
            self.fluid.hold_at(nearest(kelvins, self.state.bath_setpoint))

    def true_x(self, sample: str, nominal: float) -> float:
        certified = self.campaign.cylinders.get(sample)
        stated = certified.x.value if certified and certified.x else nominal
        return nominal if nominal in (0, 1) else self.settings.truth.cylinders.get(sample, stated)

    def _impurities(self, sample: str) -> dict[str, float]:
        """One whose A_eps is not shipped cannot be simulated."""
        listed = self.campaign.cylinders[sample].impurities if sample in self.campaign.cylinders else {}
        stated = {gas: each.value for gas, each in listed.items() if constants_of(gas).A_eps}
        return self.settings.truth.impurities.get(sample, stated) if self.settings.imperfections else {}

    def truth(self) -> dict[str, Any]:
        """The content of truth.json, which has the shape of results.json."""
        if len(kelvins := self.campaign.every_temperature) == 1:
            return {"format": 1, **self._truth_of(self.fluid)}
        fluid, parts = copy(self.fluid), []
        for kelvin in kelvins:
            fluid.hold_at(kelvin)
            parts.append({"temperature": {"value": kelvin, "u": 0.0, "unit": "K"}, **self._truth_of(fluid)})
        return {"format": 1, "temperatures": parts}

    def _truth_of(self, fluid: Fluid) -> dict[str, Any]:
        def exact(name: str, value: float) -> dict[str, float | str]:
            return {"value": value, "u": 0.0, "unit": _UNITS[name.rstrip("_12")]}

        is_mixture = len(self.campaign.gases) == 2
        samples = {}
        for sample in self.campaign.every_sample:
            x = self.true_x(sample.name, sample.x)
            values = (x, *fluid.dielectric_virials(x), fluid.b_p(x))
            samples[sample.name] = {
                name: exact(name, value)
                for name, value in zip(_UNITS, values, strict=True)
                if is_mixture or name != "x"
            }
        truth: dict[str, Any] = {"samples": samples}
        if is_mixture:
            truth["mixture"] = {name: exact(name, value) for name, value in fluid.mixture.items()}
        return truth
