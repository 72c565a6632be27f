"""What stands in the place of the instruments that a bench for calibrating alone does not have."""

from typing import Any, NoReturn

from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import InputError
from virialab.instruments.interfaces import Bath, Bridge, Reading, Valves


class Absent(Bridge, Bath, Valves):
    """Nothing is open and nothing needs shutting. Any other use is an InputError."""

    manual = True

    def __init__(self, role: str) -> None:
        self._role = role

    def _refuse(self) -> NoReturn:
        raise InputError(f"this needs [{self._role}], which bench.toml does not have")

    def connect(self) -> str:
        return "none"

    def close(self) -> None:
        """There is no link to release."""

    def open_valves(self) -> frozenset[Valve]:
        return frozenset()

    def shut_all(self) -> None:
        """There is no valve to shut."""

    def selected_cell(self) -> None:
        return None

    def read_capacitance(self) -> Reading:
        self._refuse()

    def read_temperature(self) -> Reading:
        self._refuse()

    def set_temperature(self, kelvin: float) -> None:
        self._refuse()

    def move(self, valve: Valve, to_open: bool) -> frozenset[Valve]:
        self._refuse()

    def select_cell(self, cell: Volume) -> None:
        self._refuse()


def absent_instruments() -> dict[str, Any]:
    """By role, for each that `Instruments` requires and a bench may lack."""
    return {role: Absent(role) for role in ("bridge", "bath", "valves")}
