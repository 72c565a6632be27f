"""Which of sim.toml's faults are at work at a given moment."""

from collections.abc import Sequence

from virialab.config.faults import APPARATUS_KINDS, Fault
from virialab.config.plumbing import Valve
from virialab.core.clock import Clock
from virialab.core.units import ATMOSPHERE
from virialab.sim.apparatus import Apparatus
from virialab.sim.state import BenchState


class Faults:
    def __init__(self, faults: Sequence[Fault], state: BenchState, clock: Clock) -> None:
        self.planned, self._state, self._clock = faults, state, clock
        lasting = [fault for fault in faults if fault.kind in APPARATUS_KINDS]
        # Latest first. The state's own time is among them, so that a restored bench gets its faults back.
        moments = {state.time, *(t for fault in lasting for t in (fault.at, fault.until) if t > state.time)}
        self._changes = sorted(moments, reverse=True) if lasting else []

    def _active(self, kind: str, time: float) -> list[Fault]:
        return [fault for fault in self.planned if fault.kind == kind and fault.at <= time < fault.until]

    def is_active(self, kind: str) -> bool:
        return bool(self._active(kind, self._clock.now()))

    def is_frozen(self, role: str) -> bool:
        return any(fault.instrument == role for fault in self._active("frozen", self._clock.now()))

    def wrong_x(self, sample: str) -> float | None:
        """Return the x of the cylinder that the operator now takes for this sample's, if it is another."""
        taken = self._active("wrong_cylinder", self._clock.now())
        return next((fault.x for fault in taken if fault.sample == sample), None)

    def panel(self, role: str) -> set[str]:
        """The settings that someone has left on an instrument's panel."""
        left = self._active("panel", self._clock.now())
        return {str(fault.setting) for fault in left if fault.instrument == role}

    def strike(self, kind: str, role: str) -> Fault | None:
        """The fault of this kind that hits the instrument now, if any."""
        for fault in self._active(kind, self._clock.now()):
            key = str(self.planned.index(fault))
            strikes = self._state.strikes.get(key, 0)
            if fault.instrument in (None, role) and (fault.duration or strikes < fault.count):
                self._state.strikes[key] = strikes + 1
                return fault
        return None

    def advance(self, apparatus: Apparatus, time: float) -> None:
        """Bring the apparatus to `time`, starting and ending each of its faults at the right moment."""
        while self._changes and self._changes[-1] <= time:
            moment = self._changes.pop()
            apparatus.advance(moment)
            self._impose(apparatus, moment)
        apparatus.advance(time)

    def _impose(self, apparatus: Apparatus, time: float) -> None:
        settings, state = apparatus.settings, self._state
        apparatus.stuck_valves = {fault.valve for fault in self._active("stuck_valve", time) if fault.valve}
        for valve in Valve:  # one that comes free follows its relay
            apparatus.move(valve, valve in state.asked_open)
        apparatus.leaks = dict(settings.leaks)
        for fault in self._active("leak", time):
            apparatus.leaks[str(fault.place)] += fault.flow
        apparatus.pump_runs = not self._active("dead_pump", time)
        empty = self._active("empty_cylinder", time)
        apparatus.cylinder_pressure = ATMOSPHERE if empty else settings.plumbing.cylinder_pressure
        drift = sum(fault.offset for fault in self._active("bath_drift", time))
        apparatus.bath.steer(state.bath_setpoint, drift, tripped=bool(self._active("bath_trip", time)))
