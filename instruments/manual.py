"""Instruments that the operator reads and works by hand."""

import re
from typing import ClassVar

from virialab.config.bench import MANUAL, InstrumentSettings, ValveSettings
from virialab.config.plumbing import CELLS, Valve, Volume
from virialab.core.errors import InputError, InstrumentError
from virialab.core.tasks import Task, order_to_shut
from virialab.core.units import ZERO_CELSIUS, conversion
from virialab.instruments.interfaces import (
    Bath,
    Bridge,
    DeadweightTester,
    Gauge,
    Instrument,
    PistonState,
    Reading,
    Surroundings,
    Valves,
)
from virialab.instruments.typed_numbers import ask_number

_MOST_TRIES = 20


class ManualInstrument(Instrument):
    manual = True

    def __init__(self, settings: InstrumentSettings, surroundings: Surroundings) -> None:
        self.settings, self.role = settings, surroundings.role
        self.bench, self.operator = surroundings.bench, surroundings.operator

    def connect(self) -> str:
        return f"{self.settings.model or self.role} (manual)"

    def close(self) -> None:
        """There is no link to release."""


class ManualDisplay(ManualInstrument):
    si_unit: ClassVar[str]
    usual_unit: ClassVar[str]
    # How a form asks for a reading.
    request: ClassVar[str] = "Read the {role}."

    def __init__(self, settings: InstrumentSettings, surroundings: Surroundings) -> None:
        super().__init__(settings, surroundings)
        self._unit = settings.unit or self.usual_unit
        try:
            conversion(self._unit, self.si_unit)
        except ValueError as error:
            raise InputError(f"bench.toml: {self.role}.unit: {error}") from None

    def question(self) -> Task:
        """One reading, as a part of a form."""
        text = f"{self.request.format(role=self.role.replace('_', ' '))} [{self._unit}]"
        return Task(f"read_{self.role}", text, {"unit": self._unit}, typed=True)

    def _read(self, text: str, lowest: float, highest: float) -> Reading:
        return ask_number(self.operator, f"read_{self.role}", text, self._unit, self.si_unit, lowest, highest)


class ManualBridge(ManualDisplay, Bridge):
    si_unit, usual_unit = "F", "pF"
    request = "Balance the bridge afresh."

    def read_capacitance(self) -> Reading:
        vacuum = [self.bench.apparatus.vacuum_capacitance.of(cell) for cell in CELLS]
        lowest, highest = 0.99 * min(vacuum), 2 * max(vacuum)
        return self._read("Balance the bridge and type the capacitance.", lowest, highest)


class ManualGauge(ManualDisplay, Gauge):
    si_unit, usual_unit = "Pa", "psi"
    request = "Read the {role}, uncorrected."

    def read_pressure(self) -> Reading:
        rating = self.bench.limits.gauge if self.role == "gauge" else self.bench.limits.cells
        text = f"Type the {self.role.replace('_', ' ')}'s reading, uncorrected."
        return self._read(text, -0.01 * rating, 1.1 * rating)


class ManualBath(ManualDisplay, Bath):
    si_unit, usual_unit = "K", "degC"

    def read_temperature(self) -> Reading:
        limits = self.bench.limits
        return self._read("Type the bath's temperature.", limits.coldest_bath - 5, limits.hottest_bath + 5)

    def set_temperature(self, kelvin: float) -> None:
        text = f"Set the bath to {kelvin - ZERO_CELSIUS:.10g} degC."
        self.operator.perform(Task("set_bath", text, {"temperature": kelvin}))


class ManualTester(ManualInstrument, DeadweightTester):
    def read_piston(self) -> PistonState:
        for _ in range(_MOST_TRIES):
            answer = self.operator.perform(Task("read_piston", "Does the piston float? [yes/no]", typed=True))
            if answer.casefold() in ("y", "yes", "n", "no"):
                return PistonState(answer[0] in "yY", None, None, answer)
        raise InstrumentError("The question whether the piston floats got neither yes nor no.")


class ManualValves(ManualInstrument, Valves):
    _open: frozenset[Valve] | None = None
    _selected: Volume | None = None

    @property
    def _valves(self) -> list[Valve]:
        by_hand = self.bench.plumbing.by_hand
        return [valve for valve in Valve if valve in by_hand]

    def open_valves(self) -> frozenset[Valve]:
        if self._open is None:
            self._open = self._ask_positions() if self._valves else frozenset()
        return self._open

    def _ask_positions(self) -> frozenset[Valve]:
        known = {valve.casefold(): valve for valve in self._valves}
        text = f"Type the valves that are open now ({', '.join(self._valves)}), or 'none'."
        complaint = ""
        for _ in range(_MOST_TRIES):
            answer = self.operator.perform(
                Task("list_valves", complaint + text, {"valves": self._valves}, typed=True)
            )
            names = re.findall(r"[^\s,;]+", answer.casefold())
            if names == ["none"]:
                return frozenset()
            if names and all(name in known for name in names):
                return frozenset(known[name] for name in names)
            strangers = [name for name in names if name not in known]
            complaint = (
                f"{strangers[0]!r} is not one of these valves. " if strangers else "Nothing was typed. "
            )
        raise InstrumentError("No list of the open valves was typed.")

    def move(self, valve: Valve, to_open: bool) -> frozenset[Valve]:
        before = self.open_valves()
        text = f"{'OPEN' if to_open else 'SHUT'} valve {valve}."
        self.operator.perform(Task("move_valve", text, {"valve": valve, "open": to_open}))
        self._open = before | {valve} if to_open else before - {valve}
        return self._open

    def shut_all(self) -> None:
        self._open = None
        if valves := self._valves:
            self.operator.perform(order_to_shut(valves))

    def select_cell(self, cell: Volume) -> None:
        if cell is not self._selected and len(self.bench.plumbing.cells) > 1:
            self.operator.perform(Task("select_cell", f"Connect the bridge to cell {cell}.", {"cell": cell}))
        self._selected = cell

    def selected_cell(self) -> Volume | None:
        return self._selected

    def forget(self) -> None:
        self._open = self._selected = None


class PartlyManualValves(Valves):
    """Some valves on relays and the rest by hand. Either may hold the cell selector."""

    def __init__(self, relays: Valves, settings: ValveSettings, surroundings: Surroundings) -> None:
        self._relays, self._hands = relays, ManualValves(settings, surroundings)
        self._wired = settings.relays
        self._selector = relays if settings.selector_relay else self._hands

    def connect(self) -> str:
        return self._relays.connect()

    def close(self) -> None:
        self._relays.close()

    def open_valves(self) -> frozenset[Valve]:
        return self._hands.open_valves() | self._relays.open_valves()

    def move(self, valve: Valve, to_open: bool) -> frozenset[Valve]:
        moved, others = (self._relays, self._hands) if valve in self._wired else (self._hands, self._relays)
        return moved.move(valve, to_open) | others.open_valves()

    def shut_all(self) -> None:
        try:
            self._relays.shut_all()
        finally:
            self._hands.shut_all()

    def select_cell(self, cell: Volume) -> None:
        self._selector.select_cell(cell)

    def selected_cell(self) -> Volume | None:
        return self._selector.selected_cell()

    def forget(self) -> None:
        self._hands.forget()

    def without_a_person(self) -> Valves:
        return self._relays


def with_manual_valves(relays: Valves, settings: ValveSettings, surroundings: Surroundings) -> Valves:
    """`relays`, joined by whatever bench.toml leaves to a person."""
    if relays.manual or MANUAL not in (*settings.channels.values(), settings.selector):
        return relays
    return PartlyManualValves(relays, settings, surroundings)


MANUAL_DRIVERS: dict[str, type[ManualInstrument]] = {
    "bridge": ManualBridge,
    "gauge": ManualGauge,
    "line_transducer": ManualGauge,
    "bath": ManualBath,
    "tester": ManualTester,
    "valves": ManualValves,
}
