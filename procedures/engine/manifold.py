"""The valves of a Station: each move is allowed by the guard, read back and logged."""

from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.plumbing import Valve, Volume, named
from virialab.core.clock import Clock
from virialab.core.errors import BenchFault, Spoilt
from virialab.core.tasks import Operator
from virialab.instruments.interfaces import Instrument, Instruments
from virialab.procedures.engine.checklists import Checklists
from virialab.procedures.engine.operators import WatchedOperator
from virialab.procedures.engine.readout import Readout
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.steering import Steering
from virialab.procedures.engine.stopping import StopRequest
from virialab.records.log.kinds import ValveMove, ValvesFound


class Manifold(Readout):
    """Moves the valves, by their relays or by the operator's hand. It is all that the safe state needs."""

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
        self.operator = operator if isinstance(operator, WatchedOperator) else WatchedOperator(operator)
        self.steering = Steering(recorder, clock, stop, self.plumbing.by_hand)
        self.checklists = Checklists(self, self.operator, self.steering)
        self.operator.sorter = self.checklists.perform

    def checkpoint(self) -> None:
        super().checkpoint()
        if not self.making_safe:
            self.steering.check(may_give_up=not self.checklists.holds_moves)

    def before_reading(self, instrument: Instrument, role: str | None, cell: Volume | None = None) -> None:
        self.checklists.before_reading(instrument, role, cell)

    def expect(self, *sensors: str) -> None:
        self.checklists.expect(*sensors)

    def read_bench(self) -> None:
        """Log how the bench stands, commanding nothing but the cell selector."""
        self.note_positions(self.instruments.valves.open_valves())
        if "bath" in self.bench.instruments:
            self.read_temperature()
        self.survey(everywhere=True)

    def note_positions(self, open_valves: frozenset[Valve]) -> None:
        """Take the valves as they are found, and log that."""
        self.evidence.valves_found(open_valves)
        self.recorder.append(ValvesFound(kind="valves", open=sorted(open_valves)))

    def confirm_positions(self, open_valves: frozenset[Valve]) -> None:
        """Raise Spoilt if a valve has shut by itself, and BenchFault if one has opened."""
        believed = self.guard.open
        if open_valves != believed:
            self.evidence.trapped_gas_doubted()
            self.note_positions(open_valves)
            fault = Spoilt if open_valves < believed else BenchFault
            moved = ", ".join(sorted(open_valves ^ believed))
            raise fault(f"Valves moved by themselves ({moved}): were the relays reset?")

    def may_open(self, valve: Valve) -> bool:
        if not self.guard.allows(valve):
            self.survey(everywhere=True)  # the bounds may only be stale
        return self.guard.allows(valve)

    def open(self, *valves: Valve) -> None:
        """Open each valve in turn. Raises GuardRefusal at one that could harm the bench."""
        for valve in [named(Valve, name) for name in valves]:
            if valve not in self.guard.open and valve not in self.plumbing.plain_joins:
                self.checkpoint()
                self.plumbing.require("this procedure", valve)
                if not self.may_open(valve):
                    self.guard.check_opening(valve)
                self._move(valve, to_open=True)

    def shut(self, *valves: Valve) -> None:
        """Shut each valve in turn. The gauge is read once it is shut off, so that a later change shows a leak."""
        for valve in [named(Valve, name) for name in valves]:
            if valve in self.guard.open:
                self._move(valve, to_open=False)
                if valve is Valve.GAUGE:
                    self.evidence.gauge_shut_on(self.survey_of([Volume.GAUGE])[Volume.GAUGE])

    def shut_all_but(self, *valves: Valve) -> None:
        kept = [named(Valve, name) for name in valves]
        self.shut(*(valve for valve in Valve if valve not in kept))

    def _move(self, valve: Valve, to_open: bool) -> None:
        valves, evidence = self.instruments.valves, self.evidence
        self.checklists.before_move(valve, to_open)
        self.confirm_positions(valves.open_valves())
        evidence.positions_doubted()
        if to_open:
            evidence.valve_opening(valve)
        read_back = valves.move(valve, to_open)
        if not to_open:
            evidence.valve_shut(valve)
        if not self.checklists.holds_moves:
            evidence.positions_confirmed()
        if not (self.checklists.active and valve in self.plumbing.by_hand):  # which logs it once it is done
            self.recorder.append(ValveMove(kind="valve", valve=valve, open=to_open))
        self.confirm_positions(read_back)
