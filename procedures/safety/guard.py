"""The interlock: it keeps an upper bound on the pressure in each volume, and refuses what it cannot show safe."""

import math
from collections.abc import Iterable, Mapping

from virialab.config.bench import Limits
from virialab.config.plumbing import CELLS, JOINS, Valve, Volume, connected, groups
from virialab.core.clock import Clock
from virialab.core.errors import GuardRefusal
from virialab.core.units import ATMOSPHERE, in_bar
from virialab.procedures.safety.gas_knowledge import SampleGas

VENTED = 1.3 * ATMOSPHERE


class Guard:
    def __init__(self, limits: Limits, clock: Clock, open_valves: frozenset[Valve]) -> None:
        self.limits, self._clock = limits, clock
        self.open = open_valves
        self.regulator: float | None = None
        # True once the gauge has been seen to keep its gas while the line was pumped.
        self.gauge_proven_shut = False
        self._bounds = dict.fromkeys(Volume, (math.inf, -math.inf))

    def group(self, volume: Volume) -> tuple[Volume, ...]:
        return connected(volume, self.open)

    def bound(self, volume: Volume) -> float:
        """Infinite where nothing recent is known."""
        pressure, since = self._bounds[volume]
        return pressure if self._clock.now() - since <= self.limits.evidence_age else math.inf

    def _set(self, volumes: Iterable[Volume], pressure: float) -> None:
        self._bounds.update(dict.fromkeys(volumes, (pressure, self._clock.now())))

    def observe(self, evidence: Mapping[Volume, float]) -> None:
        """Bounds from sensors. Where joined volumes disagree, the highest counts."""
        for group in groups(self.open):
            seen = [evidence[volume] for volume in group if volume in evidence]
            if seen and not (Volume.LINE in group and Valve.SUPPLY in self.open):
                self._set(group, max(seen))

    def observe_vented(self) -> None:
        """The sensors joined to the open vent have stopped falling, at what the atmosphere would give."""
        if Valve.VENT in self.open:
            self._set(self.group(Volume.LINE), VENTED)

    def check_opening(self, valve: Valve) -> None:
        """Shutting a valve is always allowed."""
        after = self.open | {valve}
        if {Valve.SUPPLY, Valve.VENT} <= after:
            _refuse(f"open valve {valve}", "the cylinder would empty through the vent")
        if valve is Valve.VENT:
            return  # it can only lower a pressure
        group = connected(next(iter(JOINS[valve])), after)
        at_line = after if Volume.LINE in group else frozenset()
        # The regulator is set by hand, so the supply always counts as high.
        highest = math.inf if Valve.SUPPLY in at_line else max(self.bound(volume) for volume in group)
        exposed = {
            "gauge": Volume.GAUGE in group,
            "tester": Volume.TESTER in group and len(group) > 1,
            "pump": Valve.PUMP in at_line,
        }
        for part in (part for part in exposed if exposed[part]):
            if highest > (rating := getattr(self.limits, part)):
                seen = f"up to {in_bar(highest)}" if math.isfinite(highest) else "a high or unknown pressure"
                _refuse(f"open valve {valve}", f"the {part} bears {in_bar(rating)} and could see {seen}")
        if valve is Valve.SUPPLY:
            if self.regulator is None:
                _refuse("open the supply", "the regulator's setting is unknown")
            elif self.regulator > self.limits.gauge:
                self._need_gauge_shut("open the supply")

    def moved(self, valve: Valve, open_valves: frozenset[Valve]) -> None:
        self.open = open_valves
        if valve not in open_valves:
            return
        group = self.group(next(iter(JOINS[valve])))
        if Volume.LINE in group and Valve.SUPPLY in open_valves:
            self._set(group, math.inf)
        else:  # joining volumes makes the evidence neither better nor newer
            pressures, times = zip(*(self._bounds[volume] for volume in group), strict=True)
            self._bounds.update(dict.fromkeys(group, (max(pressures), min(times))))
        if valve is Valve.GAUGE:
            self.gauge_proven_shut = False

    def check_regulator(self, pressure: float, gas: SampleGas | None) -> None:
        request = f"set the regulator to {in_bar(pressure)}"
        if Valve.SUPPLY in self.open:
            _refuse(request, "the supply valve is open")
        if gas is None:
            _refuse(request, "no gas is connected")
        elif pressure > gas.pressure_limit:
            _refuse(
                request,
                f"{gas.sample.name} may go to {in_bar(gas.pressure_limit)}, by the cells or by saturation",
            )
        elif pressure > self.limits.gauge:
            if not gas.identified:
                _refuse(request, "the gas has not been identified")
            self._need_gauge_shut(request)

    def check_compression(self, density_after: float, gas: SampleGas) -> None:
        request = "work the compressor"
        if set(self.group(Volume.LINE)) != {Volume.LINE, Volume.COMPRESSOR, *CELLS}:
            _refuse(request, "it must be joined to both cells and to nothing else")
        if self.open & {Valve.SUPPLY, Valve.PUMP, Valve.VENT}:
            _refuse(request, "the supply, the pump or the vent is open")
        self._need_gauge_shut(request)
        if density_after > gas.density_limit:
            _refuse(request, f"{gas.sample.name} would come too near saturation")
        if gas.pressure_bound(density_after) > self.limits.cells:
            _refuse(request, f"the cells could pass their rating of {in_bar(self.limits.cells)}")
        self._set(self.group(Volume.LINE), math.inf)

    def check_tester(self, pressure: float) -> None:
        """Before the operator brings the tester, which has its own gas, to `pressure`."""
        group = self.group(Volume.TESTER)
        request = f"bring the tester to {in_bar(pressure)}"
        if len(group) > 1 and (set(group) & set(CELLS) or Valve.PUMP in self.open):
            _refuse(request, "it is joined to a cell or to the pump")
        # The gauge's rating holds even with a valve between them, as that valve may have stuck.
        if pressure > (rating := min(self.limits.tester, self.limits.gauge)):
            _refuse(request, f"the gauge and the tester bear {in_bar(rating)}")
        self._set(group, math.inf)

    def observe_tester(self, pressure: float) -> None:
        self._set(self.group(Volume.TESTER), pressure)

    def _need_gauge_shut(self, request: str) -> None:
        if not self.gauge_proven_shut:
            _refuse(request, "the gauge's valve has not been proven shut")


def _refuse(request: str, cause: str) -> None:
    raise GuardRefusal(f"The guard refuses to {request}: {cause}.")
