"""The interlock: it keeps an upper bound on the pressure in each volume, and refuses what it cannot show safe.

Its one rule is that no act may take a part past its rating, or a gas to condensation.
"""

import math
from collections.abc import Collection, Iterable, Mapping
from copy import copy
from typing import NoReturn

from virialab.config.bench import Limits
from virialab.config.plumbing import JOINS, Plumbing, Valve, Volume, name_of
from virialab.core.clock import Clock
from virialab.core.errors import GuardRefusal
from virialab.core.units import ATMOSPHERE, BAR, in_bar
from virialab.procedures.safety.gas_knowledge import SampleGas

VENTED = 1.3 * ATMOSPHERE
EMPTY = 0.2 * BAR
# The change of the bath's temperature, in kelvin, that the margins of the bounds allow for.
TEMPERATURE_SLACK = 0.5
# The margins of the bounds, and the error of a regulator set by hand.
_GAUGE_HEADROOM = 1.045
_UNKNOWN = (math.inf, -math.inf)


class Guard:
    """Allows or refuses each act. `check_…` raises GuardRefusal; `observe…` and `moved` tell it what happened."""

    def __init__(
        self, limits: Limits, clock: Clock, open_valves: frozenset[Valve], plumbing: Plumbing | None = None
    ) -> None:
        self.limits, self._clock = limits, clock
        self.plumbing = plumbing or Plumbing(tuple(Valve), limits.cells, limits.delicate())
        self.open = open_valves
        self.regulator: float | None = None
        # The valves of delicate parts that have been seen to hold. A relay's word is not proof.
        self.proven_shut: set[Valve] = set()
        self._bounds = dict.fromkeys(Volume, _UNKNOWN)
        # The last set-point given under empty cells, so that small steps cannot add up under full ones.
        self._bath_anchor: float | None = None

    @property
    def gauge_proven_shut(self) -> bool:
        return Valve.GAUGE in self.proven_shut

    @gauge_proven_shut.setter
    def gauge_proven_shut(self, proven: bool) -> None:
        (self.proven_shut.add if proven else self.proven_shut.discard)(Valve.GAUGE)

    @property
    def unproven(self) -> set[Valve]:
        return self.plumbing.delicate.keys() - self.proven_shut

    def supposing_open(self, valves: Iterable[Valve]) -> "Guard":
        """Return a guard to ask what would be allowed if these valves were open too. It must not be told anything."""
        supposed = copy(self)
        supposed.open = self.open.union(valves)
        return supposed

    def group(self, volume: Volume) -> tuple[Volume, ...]:
        return self.plumbing.group(volume, self.open)

    def bound(self, volume: Volume) -> float:
        """Return the most pressure that `volume` can hold, in Pa. It is infinite where nothing recent is known."""
        pressure, since = self._bounds[volume]
        return pressure if self._clock.now() - since <= self.limits.evidence_age else math.inf

    def last_bound(self, volume: Volume) -> float:
        """Return the latest bound, however old. It can say what holds gas, but cannot allow an act."""
        return self._bounds[volume][0]

    def observe(self, evidence: Mapping[Volume, float]) -> None:
        """Take new bounds from sensors. Where joined volumes disagree, the highest counts."""
        for group in self.plumbing.groups(self.open):
            seen = [evidence[volume] for volume in group if volume in evidence]
            if seen and not (Volume.LINE in group and Valve.SUPPLY in self.open):
                self._set(group, max(*seen, self._from_the_room(group)))

    def observe_vented(self) -> None:
        """Take the line as vented, since its sensors have stopped falling at what the atmosphere would give."""
        if Valve.VENT in self.open:
            self.observe({Volume.LINE: VENTED})

    def observe_tester(self, pressure: float) -> None:
        self._set(self.group(Volume.TESTER), pressure)

    def forget(self, volumes: Iterable[Volume]) -> None:
        """Count `volumes`, and all that is joined to them, as unknown."""
        self._bounds.update({joined: _UNKNOWN for volume in volumes for joined in self.group(volume)})

    def moved(self, valve: Valve, open_valves: frozenset[Valve]) -> None:
        """Take note of a valve's move. Volumes that it joins share the highest and oldest of their bounds."""
        self.open = open_valves
        if valve not in open_valves:
            return
        group = self.group(min(JOINS[valve]))
        if Volume.LINE in group and Valve.SUPPLY in open_valves:
            self.forget(group)
        else:  # joining volumes makes the evidence neither better nor newer
            pressures, times = zip(*(self._bounds[volume] for volume in group), strict=True)
            self._bounds.update(
                dict.fromkeys(group, (max(*pressures, self._from_the_room(group)), min(times)))
            )
        # The pump's valve always shuts on a vacuum, where nothing can show it; its first proof has to last.
        if valve != Valve.PUMP:
            self.proven_shut.discard(valve)

    def allows(self, valve: Valve) -> bool:
        """Return whether `valve` may be opened."""
        try:
            self.check_opening(valve)
        except GuardRefusal:
            return False
        return True

    def check_opening(self, valve: Valve) -> None:
        """Refuse to open a valve through which gas could harm a part. Shutting one is always allowed."""
        request, after = f"open valve {valve}", self.open | {valve}
        if {Valve.SUPPLY, Valve.VENT} <= after:
            _refuse(request, "the cylinder would empty through the vent")
        line = self.group(Volume.LINE)
        joining = set(self.plumbing.group(Volume.LINE, after)).difference(line)
        # The regulator is set by hand, so the supply always counts as high.
        outside = {Valve.SUPPLY: math.inf, Valve.VENT: VENTED}
        incoming = max(map(self.bound, joining), default=outside.get(valve, 0.0))
        for shield, rating in self.plumbing.delicate.items():
            highest = self.bound(Volume.LINE) if shield == valve else incoming
            if shield in after and highest > rating:
                seen = f"up to {in_bar(highest)}" if math.isfinite(highest) else "a high or unknown pressure"
                _refuse(request, f"the {shield} bears {in_bar(rating)} and could see {seen}")
        if valve == Valve.SUPPLY:
            if self.regulator is None:
                _refuse(request, "the regulator's setting is unknown")
            incoming = self.regulator
        self._need_proof(request, incoming, besides=valve)

    def check_regulator(self, pressure: float, gas: SampleGas | None) -> None:
        """Refuse a setting that the gas, or a valve that is not proved, could not bear."""
        request = f"set the regulator to {in_bar(pressure)}"
        if Valve.SUPPLY in self.open:
            _refuse(request, "the supply valve is open")
        if gas is None:
            _refuse(request, "no gas is connected")
        if _exceeds(pressure, gas.pressure_limit):
            _refuse(request, f"{gas.sample.name} may go to {in_bar(gas.pressure_limit)}, by {gas.limited_by}")
        if pressure > self.limits.gauge and not gas.identified:
            _refuse(request, "the gas has not been identified")
        self._need_proof(request, pressure)  # the supply's own valve may have stuck open

    def check_gauge_pressure(self, pressure: float, gas: SampleGas | None = None) -> None:
        """Refuse a fill too near the rating of the gauge that is to read it. A vaguer gas needs more room."""
        headroom = _GAUGE_HEADROOM
        if gas and 0 < pressure <= gas.pressure_limit:
            headroom = max(headroom, 1.005 * gas.pressure_bound(gas.expected.density(pressure)) / pressure)
        if _exceeds(pressure * headroom, self.limits.gauge):
            most = in_bar(math.floor(self.limits.gauge / headroom / 1e4) * 1e4)
            _refuse(f"fill to {in_bar(pressure)}", f"that is too near the gauge's rating; stay below {most}")

    def check_density(self, density: float, gas: SampleGas) -> None:
        """Refuse a fill to a density that, with a little overshoot, would condense or pass the cells' rating."""
        if _exceeds(density, highest := gas.highest_density):
            _refuse(
                f"fill to {density / 1e3:g} mol/L",
                f"{gas.sample.name} may go to {math.floor(highest / 10) / 100:g} mol/L, by {gas.limited_by}",
            )

    def check_compression(self, density_after: float, gas: SampleGas) -> None:
        """Refuse strokes that could condense the gas, pass the cells' rating or reach a delicate part."""
        request, line = "work the compressor", self.group(Volume.LINE)
        if not {Volume.COMPRESSOR, *self.plumbing.cells} <= set(line):
            _refuse(request, "it must be joined to every cell")
        if outlets := self.open & {Valve.SUPPLY, Valve.PUMP, Valve.VENT, *self.plumbing.delicate}:
            _refuse(request, f"valve {min(outlets)} is open")
        self._need_proof(request, math.inf)
        if _exceeds(density_after, gas.density_limit):
            _refuse(request, f"{gas.sample.name} would come too near saturation")
        if gas.pressure_bound(density_after) > self.limits.cells:
            _refuse(request, f"the cells could pass their rating of {in_bar(self.limits.cells)}")
        self.forget(line)

    def check_tester(self, pressure: float) -> None:
        """Refuse to have the tester, which has its own gas, brought to a pressure that could harm a part."""
        group = self.group(Volume.TESTER)
        request = f"bring the tester to {in_bar(pressure)}"
        if Volume.LINE in group and (set(group) & set(self.plumbing.cells) or Valve.PUMP in self.open):
            _refuse(request, "it is joined to a cell or to the pump")
        # The gauge's rating holds even with a valve between them, as that valve may have stuck.
        if _exceeds(pressure, rating := min(self.limits.tester, self.limits.gauge, self.limits.cells)):
            _refuse(request, f"the gauge and the tester bear {in_bar(rating)}")
        if pressure > self.limits.pump and Valve.PUMP in self.unproven:
            _refuse(request, "the pump's valve has not been proven shut")
        self.forget(group)

    def check_empty(self, request: str) -> None:
        """Refuse unless the cells are empty, as they must be before another temperature's limits apply."""
        for cell in self.plumbing.cells:
            if self.bound(cell) > EMPTY:
                _refuse(request, f"{name_of(cell)} may hold gas, which could burst it or condense")

    def check_setpoint(self, kelvin: float, present: float, seem_empty: Collection[Volume] = ()) -> None:
        """Refuse a set-point outside the bath's range, or one that moves it from `present` under full cells.

        `seem_empty` are cells whose capacitance cannot be told from that of vacuum.
        """
        request, limits = f"set the bath to {kelvin:.2f} K", self.limits
        if not limits.coldest_bath <= kelvin <= limits.hottest_bath:
            _refuse(request, f"the bath's range is {limits.coldest_bath:g} to {limits.hottest_bath:g} K")
        bathed = [volume for volume in self.plumbing.volumes if volume in self.plumbing.in_bath]
        filled = [volume for volume in bathed if volume not in seem_empty and self.bound(volume) > EMPTY]
        self._bath_anchor = self._bath_anchor or present
        if not filled:
            self._bath_anchor = kelvin
        elif abs(kelvin - self._bath_anchor) > TEMPERATURE_SLACK:
            _refuse(request, f"{name_of(filled[0])} may hold gas, which could burst it or condense")

    def _from_the_room(self, group: tuple[Volume, ...]) -> float:
        """Return the pressure that air could reach in `group` through an open vent."""
        return VENTED if Valve.VENT in self.open and Volume.LINE in group else 0.0

    def _set(self, volumes: Iterable[Volume], pressure: float) -> None:
        self._bounds.update(dict.fromkeys(volumes, (pressure, self._clock.now())))

    def _need_proof(self, request: str, pressure: float, besides: Valve | None = None) -> None:
        for shield, rating in self.plumbing.delicate.items():
            is_shut = shield in self.proven_shut and shield not in self.open
            if pressure > rating and shield != besides and not is_shut:
                _refuse(request, f"the {shield}'s valve has not been proven shut")


def _exceeds(value: float, limit: float) -> bool:
    return not value <= limit  # so that NaN is refused


def _refuse(request: str, cause: str) -> NoReturn:
    raise GuardRefusal(f"The guard refuses to {request}: {cause}.")
