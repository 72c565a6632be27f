"""The bench as procedures see it: every reading logged, every act guarded."""

import math
from typing import Any

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.conditions import StepConditions
from virialab.config.plumbing import Volume
from virialab.core.clock import Clock
from virialab.core.errors import GuardRefusal, InputError, Spoilt
from virialab.core.tasks import Operator, Task
from virialab.core.units import ATMOSPHERE, in_bar
from virialab.instruments.interfaces import Instruments
from virialab.procedures.engine.manifold import Manifold
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.safe_state import make_safe
from virialab.procedures.engine.stopping import StopRequest
from virialab.procedures.engine.surprises import BATH
from virialab.procedures.engine.watch import Watch
from virialab.procedures.safety.guard import TEMPERATURE_SLACK
from virialab.records.log.kinds import Setpoint


class Station(Manifold):
    """The bench, for procedures to act on. It adds waits, set-points, strokes and loads to the valves and readings."""

    def __init__(
        self,
        campaign: Campaign,
        bench: Bench,
        instruments: Instruments,
        operator: Operator,
        recorder: Recorder,
        clock: Clock,
        stop: StopRequest,
    ) -> None:
        super().__init__(campaign, bench, instruments, operator, recorder, clock, stop)
        self.watch = Watch(self)
        self.operator.meanwhile = self.watch.look

    @property
    def spares_people(self) -> bool:
        """Whether someone's time hangs on the bench's, so that no pump-down lasts longer than it needs to."""
        return self.conditions.operator is not None or self.checklists.active

    def give_up_if_asked(self) -> None:
        """Raise SetAside if a request to give up the step was accepted, however near its end."""
        if self.steering.gives_up_step:
            self.checklists.flush()
            self.steering.check()

    def wait_briefly(self, seconds: float) -> None:
        """Wait for a time that proves nothing by its length, so that a person may time it as part of a checklist."""
        if not self.checklists.hold_wait(seconds):
            self.wait(seconds)

    def wait(self, seconds: float) -> None:
        """Let time pass, watching any gas that is shut in."""
        self.checklists.flush()
        self.checklists.forget_form()
        if math.isnan(seconds):
            raise InputError("a wait must be a number of seconds, not NaN")
        while True:
            nap = min(seconds, self.watch.look(seconds)) if seconds > 0 else 0.0
            before = self.clock.now()
            self.steering.sleep(nap, self.checkpoint)
            self.checkpoint()
            seconds -= max(self.clock.now() - before, nap)
            if seconds <= 0:
                return

    def ask(self, action: str, text: str, **details: Any) -> str:
        """Have the operator do a task, and return their answer."""
        self.checkpoint()
        return self.operator.perform(Task(action, text, details))

    def follow(self, conditions: StepConditions) -> None:
        """Work under these conditions from here on. For another temperature, the cells must have been emptied."""
        if conditions.temperature != self.conditions.temperature:
            self.guard.check_empty(f"work at {conditions.temperature:.2f} K")
        self.evidence.follow(conditions)

    def set_bath(self, kelvin: float) -> None:
        """Send the bath to `kelvin` as the thermometer reads it. The guard judges the trimmed set-point."""
        target, trim = kelvin, self.evidence.trim
        kelvin, present = target + trim, self.read_temperature() + trim
        try:
            self.guard.check_setpoint(kelvin, present)
        except GuardRefusal:
            seen, cells = self.survey(everywhere=True), self.plumbing.read_cells
            empty = [cell for cell in cells if abs(seen[cell]) <= self.f_doubt(cell)]
            self.guard.check_setpoint(kelvin, present, [v for cell in empty for v in self.guard.group(cell)])
        self.instruments.bath.set_temperature(kelvin)
        self.evidence.bath_sent_to(target)
        self.recorder.append(Setpoint(kind="setpoint", value=kelvin))
        if abs(kelvin - present) > TEMPERATURE_SLACK:
            self.evidence.bath_moved()

    def set_regulator(self, pressure: float) -> None:
        self.guard.check_regulator(pressure, self.gas.connected)
        if pressure != self.guard.regulator:
            self.evidence.regulator_set(None)
            self.ask(
                "set_regulator",
                f"Set the supply's regulator to {in_bar(pressure)} absolute.",
                pressure=pressure,
            )
            self.evidence.regulator_set(pressure)

    def stroke_density(self) -> float:
        """Return the most that one stroke of the compressor adds to the cells' density."""
        gas, sizes = self.gas.identified, self.bench.apparatus
        if gas is None or self.guard.regulator is None:
            raise GuardRefusal(
                "The guard refuses to work the compressor: the gas or its pressure is unknown."
            )
        # The compressor draws its gas where it stands, which may be colder than the bath.
        coldest = min(filter(None, [self.plumbing.room_limit, self.conditions.temperature]))
        drawn = gas.expected.at(coldest).density(self.guard.regulator) * sizes.compressor_stroke
        return (self.evidence.stroke_gain or 1.0) * drawn / (len(self.plumbing.cells) * sizes.cell_volume)

    def compress(self, strokes: float) -> None:
        added = strokes * self.stroke_density()
        assert self.gas.connected is not None
        cells, are_typed = self.plumbing.cells, self.checklists.has_just_read(*self.plumbing.cells)
        self.expect(BATH, *cells * (not are_typed))
        self.check_bath()  # the guard's limits hold at the step's temperature
        present = self.gas.connected.density(
            max(self.latest_f[c] if are_typed else self.read_f(c) for c in cells)
        )
        self.guard.check_compression(present + added, self.gas.connected)
        with self.evidence.compressing_to((present + added) * self.gas.connected.a_eps):
            self.ask("compress", f"Work the hand compressor for {strokes:g} strokes.", strokes=strokes)
        self.expect(*cells, Volume.GAUGE, BATH)
        self._learn_stroke(present, added)

    def _learn_stroke(self, before: float, expected: float) -> None:
        gas, known = self.gas.connected, self.evidence.stroke_gain or 1.0
        assert gas is not None
        after = gas.density(max(self.read_f(cell) for cell in self.plumbing.cells))
        excess = (after - before) / expected if expected > 0 else 0.0
        self.evidence.stroke_measured(known * (excess if excess > 1.1 else 1.0))
        if excess > 1.3:
            self.recorder.event(
                "warning",
                f"A stroke adds {known * excess:.2g} times what bench.toml's cell_volume and compressor_stroke "
                "say. The measured figure is used from here on; correct them.",
            )
        if gas.pressure_bound(after) > self.bench.limits.cells:
            message = f"The compressor has taken the cells too near their rating of {in_bar(self.bench.limits.cells)}."
            self.recorder.event("alarm", f"{message} The gas is being let off.")
            make_safe(self, empty_cells=True)
            raise Spoilt(message)

    def work_tester(self, action: str, text: str, pressure: float, **details: Any) -> str:
        """Ask for a task that leaves the tester, and all that is joined to it, at `pressure`."""
        self.guard.check_tester(pressure)
        answer = self.ask(action, text, pressure=pressure, **details)
        self.guard.observe_tester(pressure)
        return answer

    def work_tester_and_read(self, act: Task, *then: Task) -> list[str]:
        """As `work_tester`, in one prompt with the tasks that follow. `act` has the pressure among its details."""
        self.guard.check_tester(act.details["pressure"])
        self.checkpoint()
        answers = self.checklists.do_and_read(act, *then)
        self.guard.observe_tester(act.details["pressure"])
        return answers

    def vent_tester(self) -> None:
        self.work_tester("lower_piston", "Vent the tester slowly.", ATMOSPHERE)

    def make_safe(self) -> bool:
        """Shut every valve, and let off the line and the compressor. Returns whether that was confirmed."""
        return make_safe(self).confirmed
