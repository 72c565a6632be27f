"""The bench as procedures see it: every reading logged, every act guarded."""

import math
from typing import Any

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.plumbing import Valve, Volume, named
from virialab.core.clock import Clock
from virialab.core.errors import BenchFault, GuardRefusal, InputError, Spoilt
from virialab.core.tasks import Operator, Task
from virialab.core.units import ATMOSPHERE, in_bar
from virialab.instruments.interfaces import Instrument, Instruments
from virialab.procedures.engine.checklists import Checklists
from virialab.procedures.engine.readout import Readout
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.steering import Steering
from virialab.procedures.engine.stopping import StopRequest
from virialab.procedures.engine.surprises import BATH
from virialab.procedures.safety.gas_knowledge import GasKnowledge
from virialab.procedures.safety.guard import TEMPERATURE_SLACK
from virialab.procedures.safety.safe_state import make_safe
from virialab.procedures.safety.watch import Watch, WatchedOperator


class Station(Readout):
    """The acts: valve moves, set-points, strokes, loads and waits. `Readout` has the readings."""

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
        super().__init__(campaign, bench, instruments, recorder, clock, stop)
        self.watch = Watch(self)
        self.operator = operator if isinstance(operator, WatchedOperator) else WatchedOperator(operator)
        self.steering, self.checklists = Steering(self), Checklists(self)
        self.operator.meanwhile, self.operator.sorter = self.watch.look, self.checklists.perform
        # The regulator's setting that this step's fills share with others, and that for the steps to come.
        self.shared_setting: float | None = None
        self.setting_ahead: float | None = None
        # When every cell was last pumped down, if no gas can have reached one since.
        self.pumped_at = -math.inf
        # The gauge's reading when it was last shut off.
        self.trapped_in_gauge: float | None = None
        self.compressor_is_empty = Volume.COMPRESSOR not in self.plumbing.volumes
        # False before the valves have been read, and while a person may be in the middle of moving one.
        self.positions_known = False
        # The f that the cells will reach once the operator has done what was asked.
        self.coming_f = 0.0
        # How many times more a stroke has been seen to add than bench.toml's volumes say; None before the first.
        self.stroke_gain: float | None = None

    @property
    def spares_people(self) -> bool:
        """Whether someone's time hangs on the bench's, so that no pump-down lasts longer than it needs to."""
        return self.campaign.operator is not None or self.checklists.active

    def checkpoint(self) -> None:
        super().checkpoint()
        if not self.making_safe:
            self.steering.check()

    def before_reading(self, instrument: Instrument, role: str | None, cell: Volume | None = None) -> None:
        self.checklists.before_reading(instrument, role, cell)

    def expect(self, *sensors: str) -> None:
        self.checklists.expect(*sensors)

    def wait_briefly(self, seconds: float) -> None:
        """A wait that proves nothing by its length, so that a person may time it as part of a checklist."""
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
            self.steering.sleep(nap)
            self.checkpoint()
            seconds -= max(self.clock.now() - before, nap)
            if seconds <= 0:
                return

    def ask(self, action: str, text: str, **details: Any) -> str:
        self.checkpoint()
        return self.operator.perform(Task(action, text, details))

    def read_bench(self) -> None:
        """Log how the bench stands, commanding nothing but the cell selector."""
        self.note_positions(self.instruments.valves.open_valves())
        if "bath" in self.bench.instruments:
            self.read_temperature()
        self.survey(everywhere=True)

    def note_positions(self, found: frozenset[Valve]) -> None:
        """Take the valves as they are found. Nothing is known behind one that opened unasked."""
        opened, self.guard.open, self.positions_known = found - self.guard.open, found, True
        if opened:
            self.guard.forget(Volume)
            self.guard.proven_shut -= opened
            self.compressor_is_empty &= Valve.COMPRESSOR not in opened
        self.recorder.write("valves", open=sorted(found))

    def may_open(self, valve: Valve) -> bool:
        if not self.guard.allows(valve):
            self.survey(everywhere=True)  # the bounds may only be stale
        return self.guard.allows(valve)

    def open(self, *valves: Valve) -> None:
        for valve in [named(Valve, name) for name in valves]:
            if valve not in self.guard.open and valve not in self.plumbing.plain_joins:
                self.checkpoint()
                self.plumbing.require("this procedure", valve)
                if not self.may_open(valve):
                    self.guard.check_opening(valve)
                self.compressor_is_empty &= valve is not Valve.COMPRESSOR
                if valve is Valve.GAUGE:
                    self.trapped_in_gauge = None
                if valve not in (Valve.PUMP, Valve.A, Valve.B, Valve.AB):
                    self.pumped_at = -math.inf
                self._move(valve, to_open=True)

    def shut(self, *valves: Valve) -> None:
        for valve in [named(Valve, name) for name in valves]:
            if valve in self.guard.open:
                self._move(valve, to_open=False)
                if valve is Valve.GAUGE:
                    self.trapped_in_gauge = self.survey_of([Volume.GAUGE])[Volume.GAUGE]

    def shut_all_but(self, *valves: Valve) -> None:
        kept = [named(Valve, name) for name in valves]
        self.shut(*(valve for valve in Valve if valve not in kept))

    def _move(self, valve: Valve, to_open: bool) -> None:
        valves = self.instruments.valves
        self.checklists.before_move(valve, to_open)
        self.confirm_positions(valves.open_valves())
        self.positions_known = False
        if to_open:  # if the move fails halfway, the valve may be open all the same
            self.guard.moved(valve, self.guard.open | {valve})
        found = valves.move(valve, to_open)
        if not to_open:
            self.guard.moved(valve, self.guard.open - {valve})
        self.positions_known = not self.checklists.holds_moves
        if not (self.checklists.active and valve in self.plumbing.by_hand):  # which logs it once it is done
            self.recorder.write("valve", valve=valve, open=to_open)
        self.confirm_positions(found)

    def confirm_positions(self, found: frozenset[Valve]) -> None:
        believed = self.guard.open
        if found != believed:
            self.trapped_in_gauge = None
            self.note_positions(found)
            fault = Spoilt if found < believed else BenchFault
            raise fault(
                f"Valves moved by themselves ({', '.join(sorted(found ^ believed))}): were the relays reset?"
            )

    def follow(self, campaign: Campaign) -> None:
        """Work to these settings from here on. For another temperature, the cells must have been emptied."""
        if campaign.temperature != self.campaign.temperature:
            self.guard.check_empty(f"work at {campaign.temperature:.2f} K")
            self.gas = GasKnowledge(campaign, leftovers=self.gas.leftovers)
            self.bath_is_settled = False
        self.campaign = campaign

    def set_bath(self, kelvin: float) -> None:
        """Send the bath to `kelvin` as the thermometer reads it. The guard judges the trimmed set-point."""
        kelvin, present = kelvin + self.trim, self.read_temperature() + self.trim
        try:
            self.guard.check_setpoint(kelvin, present)
        except GuardRefusal:
            seen, cells = self.survey(everywhere=True), self.plumbing.read_cells
            empty = [cell for cell in cells if abs(seen[cell]) <= self.f_doubt(cell)]
            self.guard.check_setpoint(kelvin, present, [v for cell in empty for v in self.guard.group(cell)])
        self.instruments.bath.set_temperature(kelvin)
        self.recorder.write("setpoint", value=kelvin)
        if abs(kelvin - present) > TEMPERATURE_SLACK:
            self.bath_is_settled = False
            self.vacuum = {}  # a cell's vacuum capacitance changes with its temperature

    def set_regulator(self, pressure: float) -> None:
        self.guard.check_regulator(pressure, self.gas.connected)
        if pressure != self.guard.regulator:
            self.guard.regulator = None
            self.ask(
                "set_regulator",
                f"Set the supply's regulator to {in_bar(pressure)} absolute.",
                pressure=pressure,
            )
            self.guard.regulator = pressure

    def stroke_density(self) -> float:
        """The most that one stroke of the compressor adds to the cells' density."""
        gas, sizes = self.gas.identified, self.bench.apparatus
        if gas is None or self.guard.regulator is None:
            raise GuardRefusal(
                "The guard refuses to work the compressor: the gas or its pressure is unknown."
            )
        # The compressor draws its gas where it stands, which may be colder than the bath.
        coldest = min(filter(None, [self.plumbing.room_limit, self.campaign.temperature]))
        drawn = gas.expected.at(coldest).density(self.guard.regulator) * sizes.compressor_stroke
        return (self.stroke_gain or 1.0) * drawn / (len(self.plumbing.cells) * sizes.cell_volume)

    def compress(self, strokes: float) -> None:
        added = strokes * self.stroke_density()
        assert self.gas.connected is not None
        cells, are_typed = self.plumbing.cells, self.checklists.has_just_read(*self.plumbing.cells)
        self.expect(BATH, *cells * (not are_typed))
        self.check_bath()  # the guard's limits hold at the campaign's temperature
        present = self.gas.connected.density(
            max(self.latest_f[c] if are_typed else self.read_f(c) for c in cells)
        )
        self.guard.check_compression(present + added, self.gas.connected)
        self.coming_f = (present + added) * self.gas.connected.a_eps
        try:
            self.ask("compress", f"Work the hand compressor for {strokes:g} strokes.", strokes=strokes)
        finally:
            self.coming_f = 0.0
        self.expect(*cells, Volume.GAUGE, BATH)
        self._learn_stroke(present, added)

    def _learn_stroke(self, before: float, expected: float) -> None:
        gas, known = self.gas.connected, self.stroke_gain or 1.0
        assert gas is not None
        after = gas.density(max(self.read_f(cell) for cell in self.plumbing.cells))
        excess = (after - before) / expected if expected > 0 else 0.0
        self.stroke_gain = known * (excess if excess > 1.1 else 1.0)
        if excess > 1.3:
            self.recorder.event(
                "warning",
                f"A stroke adds {self.stroke_gain:.2g} times what bench.toml's cell_volume and compressor_stroke "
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

    def vent_tester(self) -> None:
        self.work_tester("lower_piston", "Vent the tester slowly.", ATMOSPHERE)

    def make_safe(self) -> bool:
        """Shut every valve, and let off the line and the compressor. Returns whether that was confirmed."""
        return make_safe(self).confirmed
