"""Instruments that the operator reads and works by hand."""

import re
from typing import ClassVar

from virialab.config.bench import InstrumentSettings
from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import InputError, InstrumentError
from virialab.core.tasks import Task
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

    def __init__(self, settings: InstrumentSettings, surroundings: Surroundings) -> None:
        super().__init__(settings, surroundings)
        self._unit = settings.unit or self.usual_unit
        try:
            conversion(self._unit, self.si_unit)
        except ValueError as error:
            raise InputError(f"bench.toml: {self.role}.unit: {error}") from None

    def _read(self, text: str, lowest: float, highest: float) -> Reading:
        return ask_number(self.operator, f"read_{self.role}", text, self._unit, self.si_unit, lowest, highest)


class ManualBridge(ManualDisplay, Bridge):
    si_unit, usual_unit = "F", "pF"

    def read_capacitance(self) -> Reading:
        vacuum = self.bench.apparatus.vacuum_capacitance
        lowest, highest = 0.99 * min(vacuum.A, vacuum.B), 1.4 * max(vacuum.A, vacuum.B)
        return self._read("Balance the bridge and type the capacitance.", lowest, highest)


class ManualGauge(ManualDisplay, Gauge):
    si_unit, usual_unit = "Pa", "psi"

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

    def open_valves(self) -> frozenset[Valve]:
        if self._open is None:
            self._open = self._ask_positions()
        return self._open

    def _ask_positions(self) -> frozenset[Valve]:
        known = {valve.casefold(): valve for valve in Valve}
        text = f"Type the valves that are open now ({', '.join(Valve)}), or 'none'."
        for _ in range(_MOST_TRIES):
            names = re.findall(
                r"[^\s,;]+", self.operator.perform(Task("list_valves", text, typed=True)).casefold()
            )
            if names == ["none"]:
                return frozenset()
            if names and all(name in known for name in names):
                return frozenset(known[name] for name in names)
        raise InstrumentError("No list of the open valves was typed.")

    def move(self, valve: Valve, to_open: bool) -> frozenset[Valve]:
        before = self.open_valves()
        text = f"{'OPEN' if to_open else 'SHUT'} valve {valve}."
        self.operator.perform(Task("move_valve", text, {"valve": valve, "open": to_open}))
        self._open = before | {valve} if to_open else before - {valve}
        return self._open

    def shut_all(self) -> None:
        self._open = None
        self.operator.perform(
            Task("shut_all", f"SHUT EVERY VALVE, in this order: {', '.join(Valve)}.", wait=False)
        )

    def select_cell(self, cell: Volume) -> None:
        if cell is not self._selected:
            self.operator.perform(Task("select_cell", f"Connect the bridge to cell {cell}.", {"cell": cell}))
            self._selected = cell

    def selected_cell(self) -> Volume | None:
        return self._selected


MANUAL_DRIVERS: dict[str, type[ManualInstrument]] = {
    "bridge": ManualBridge,
    "gauge": ManualGauge,
    "line_transducer": ManualGauge,
    "bath": ManualBath,
    "tester": ManualTester,
    "valves": ManualValves,
}
