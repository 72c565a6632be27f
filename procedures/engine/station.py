"""The bench as procedures see it: every reading logged, every valve move guarded."""

import math
from contextlib import suppress
from typing import Any

from virialab.analysis.plotted_points import clausius_mossotti
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.plumbing import CELLS, Valve, Volume
from virialab.core.clock import Clock
from virialab.core.errors import BenchFault, GuardRefusal, Spoilt, VirialabError
from virialab.core.tasks import Operator, Task
from virialab.core.units import BAR, in_bar
from virialab.instruments.interfaces import Instruments, Reading
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.stopping import StopRequest
from virialab.procedures.safety.gas_knowledge import GasKnowledge
from virialab.procedures.safety.guard import Guard

_RELIEF_SECONDS = 10.0


def _gauge_bound(reading: float) -> float:
    return 1.01 * reading + 0.02 * BAR  # the reading is not yet corrected


def _transducer_bound(reading: float) -> float:
    return 1.02 * reading + 0.2 * BAR


class Station:
    """A reading given a `role` and a `point` enters the analysis; the others only steer."""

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
        self.campaign, self.bench, self.instruments = campaign, bench, instruments
        self.operator, self.recorder, self.clock, self.stop = operator, recorder, clock, stop
        self.guard = Guard(bench.limits, clock, frozenset())
        self.gas = GasKnowledge(campaign)
        # Each cell's last vacuum reading, and the gauge's reading when it was last shut off.
        self.vacuum: dict[Volume, float] = {}
        self.trapped_in_gauge: float | None = None
        self.bath_is_settled = False

    def wait(self, seconds: float) -> None:
        with self.stop.waiting():
            self.clock.sleep(seconds)

    def ask(self, action: str, text: str, **details: Any) -> str:
        self.stop.check()
        return self.operator.perform(Task(action, text, details))

    def log_reading(
        self, quantity: str, reading: Reading, role: str | None, point: int, **more: str
    ) -> float:
        purpose = (
            {"role": role, "point": point, **self.recorder.context} if role and self.recorder.context else {}
        )
        self.recorder.write(
            "reading", quantity=quantity, **more, value=reading.value, raw=reading.raw, **purpose
        )
        return reading.value

    def read_capacitance(self, cell: Volume, role: str | None = None, point: int = 0) -> float:
        self.stop.check()
        valves = self.instruments.valves
        valves.select_cell(cell)
        reading = self.instruments.bridge.read_capacitance()
        if valves.selected_cell() is not cell:
            self.recorder.event("alarm", f"The cell selector moved by itself; {reading.raw!r} is discarded.")
            raise Spoilt("The cell selector moved by itself: were the relays reset?")
        return self.log_reading("capacitance", reading, role, point, cell=cell)

    def read_pressure(self, role: str | None = None, point: int = 0) -> float:
        self.stop.check()
        return self.log_reading("pressure", self.instruments.gauge.read_pressure(), role, point)

    def read_temperature(self, role: str | None = None, point: int = 0) -> float:
        self.stop.check()
        return self.log_reading("temperature", self.instruments.bath.read_temperature(), role, point)

    def check_bath(self, role: str | None = None, point: int = 0) -> None:
        error = self.read_temperature(role, point) - self.campaign.temperature
        if abs(error) > self.campaign.checks.bath_excursion:
            self.bath_is_settled = False
            raise Spoilt(f"The bath strayed {error:+.3f} K from its set-point.")

    def f(self, cell: Volume, capacitance: float) -> float:
        c0 = self.vacuum.get(cell) or self.bench.apparatus.vacuum_capacitance.of(cell)
        return clausius_mossotti(capacitance, c0)

    def read_f(self, cell: Volume) -> float:
        return self.f(cell, self.read_capacitance(cell))

    def f_doubt(self, cell: Volume) -> float:
        """How far an f may be off through a poorly known vacuum capacitance."""
        nominal = self.bench.apparatus.vacuum_capacitance
        doubt = self.campaign.checks.vacuum_shift if cell in self.vacuum else nominal.tolerance
        return doubt / (3 * nominal.of(cell))

    def survey(self, everywhere: bool = False) -> dict[Volume, float]:
        """Refresh the guard's bounds for the line's volumes, or all. Returns each cell's f and the gauge's p."""
        volumes = tuple(Volume) if everywhere else self.guard.group(Volume.LINE)
        seen, bounds = {}, {}
        for cell in (cell for cell in CELLS if cell in volumes):
            seen[cell] = self.read_f(cell)
            # A capacitance below that of vacuum means the cell or its settings are not what we think.
            credible = seen[cell] >= -2 * self.f_doubt(cell)
            bounds[cell] = self.gas.pressure_bound(seen[cell] + self.f_doubt(cell)) if credible else math.inf
        if Volume.GAUGE in volumes:
            seen[Volume.GAUGE] = self.read_pressure()
            bounds[Volume.GAUGE] = _gauge_bound(seen[Volume.GAUGE])
        if transducer := self.instruments.line_transducer:
            line = self.log_reading("line_pressure", transducer.read_pressure(), None, 0)
            bounds[Volume.LINE] = _transducer_bound(line)
        self.guard.observe(bounds)
        return seen

    def survey_gauge(self) -> None:
        """Refresh the bound of the shut gauge alone."""
        if Valve.GAUGE not in self.guard.open:
            self.guard.observe({Volume.GAUGE: _gauge_bound(self.read_pressure())})

    def read_bench(self) -> None:
        """Log how the bench stands, commanding nothing but the cell selector."""
        self.guard.open = self.instruments.valves.open_valves()
        self.recorder.write("valves", open=sorted(self.guard.open))
        self.read_temperature()
        self.survey(everywhere=True)

    def open(self, *valves: Valve) -> None:
        for valve in valves:
            if valve not in self.guard.open:
                self.stop.check()
                try:
                    self.guard.check_opening(valve)
                except GuardRefusal:
                    self.survey(everywhere=True)  # the bounds may only be stale
                    self.guard.check_opening(valve)
                self._move(valve, to_open=True)

    def shut(self, *valves: Valve) -> None:
        for valve in valves:
            if valve in self.guard.open:
                self._move(valve, to_open=False)
                if valve is Valve.GAUGE:
                    self.trapped_in_gauge = self.read_pressure()

    def shut_all_but(self, *valves: Valve) -> None:
        self.shut(*(valve for valve in Valve if valve not in valves))

    def _move(self, valve: Valve, to_open: bool) -> None:
        valves = self.instruments.valves
        self._confirm_positions(valves.open_valves())
        found = valves.move(valve, to_open)
        self.guard.moved(valve, self.guard.open | {valve} if to_open else self.guard.open - {valve})
        self.recorder.write("valve", valve=valve, open=to_open)
        self._confirm_positions(found)

    def _confirm_positions(self, found: frozenset[Valve]) -> None:
        believed = self.guard.open
        if found != believed:
            self.guard.open, self.trapped_in_gauge = found, None
            self.recorder.write("valves", open=sorted(found))
            # A valve that opened by itself has voided the guard's bounds.
            fault = Spoilt if found < believed else BenchFault
            raise fault(
                f"Valves moved by themselves ({', '.join(sorted(found ^ believed))}): were the relays reset?"
            )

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
        return gas.expected.density(self.guard.regulator) * sizes.compressor_stroke / (2 * sizes.cell_volume)

    def compress(self, strokes: float) -> None:
        added = strokes * self.stroke_density()
        assert self.gas.connected is not None
        present = self.gas.connected.density(max(self.read_f(cell) for cell in CELLS))
        self.guard.check_compression(present + added, self.gas.connected)
        self.ask("compress", f"Work the hand compressor for {strokes:g} strokes.", strokes=strokes)

    def work_tester(self, action: str, text: str, pressure: float, **details: Any) -> str:
        """Ask for a task that leaves the tester, and all that is joined to it, at `pressure`."""
        self.guard.check_tester(pressure)
        answer = self.ask(action, text, pressure=pressure, **details)
        self.guard.observe_tester(pressure)
        return answer

    def make_safe(self) -> bool:
        """Shut every valve and let off the line. Returns whether the relays confirmed it."""
        valves = self.instruments.valves
        with self.recorder.stopping():
            try:
                valves.shut_all()
            except Exception as error:  # whatever it was, a person must now act
                self.recorder.event("alarm", f"SHUT EVERY VALVE BY HAND, the supply first. {error}")
                return False
            self.guard.open = frozenset()
            self.recorder.write("valves", open=[])
            if not valves.manual and self.guard.bound(Volume.LINE) > self.bench.limits.gauge:
                # Otherwise only the gauge's valve would stand between it and the gas left in the line.
                with suppress(VirialabError):
                    self._move(Valve.VENT, to_open=True)
                    self.clock.sleep(_RELIEF_SECONDS)
                try:
                    self._move(Valve.VENT, to_open=False)
                except VirialabError as error:
                    self.recorder.event("alarm", f"SHUT THE VENT BY HAND. {error}")
                    return False
        return not valves.manual
