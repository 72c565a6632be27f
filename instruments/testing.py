"""Tests for any driver, run on a transcript of `virialab probe`. Each raises AssertionError if it fails."""

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, get_args

from virialab.config.bench import Bench, InstrumentSettings
from virialab.config.configuration import shipped_folder
from virialab.config.loading import load, validate
from virialab.core.clock import SimulatedClock
from virialab.core.errors import InputError, InstrumentError
from virialab.instruments.first_contact import Contact, alone, make_contact, read_once, read_transcript
from virialab.instruments.outside import DriverBug
from virialab.instruments.registry import INTERFACES, build_driver, find_driver
from virialab.instruments.remote import RemoteInstrument
from virialab.instruments.transcripts import Playback
from virialab.instruments.transports import LONGEST_REPLY, LinkLost

Driver = type[RemoteInstrument]
Spoiling = Callable[[bytes, list[bytes]], list[bytes]]


def _unplugged(command: bytes, lines: list[bytes]) -> list[bytes]:
    raise LinkLost(ConnectionResetError("unplugged"))


def _replaced_by(text: bytes) -> Spoiling:
    return lambda command, lines: [text + line[len(line.rstrip(b"\r\n")) :] for line in lines]


# What a bad line makes of a command's replies. An empty piece is a read that times out.
_FAULTS: dict[str, Spoiling] = {
    "a lost reply": lambda command, lines: [],
    "a late reply": lambda command, lines: [b"", *lines] if lines else [],
    "half a line": lambda command, lines: [
        piece for x in lines for piece in (x[: len(x) // 2], x[len(x) // 2 :])
    ],
    "an echo": lambda command, lines: (
        [command.rstrip() + lines[0][len(lines[0].rstrip()) :], *lines] if lines else []
    ),
    "NUL bytes": lambda command, lines: [b"\0\0" + line for line in lines],
    "noise": _replaced_by(b"\xfe#~"),
    "an overload value": _replaced_by(b"+9.90000000E+37"),
    "endless bytes": lambda command, lines: [b"U" * LONGEST_REPLY] * 3,
    "a lost link": _unplugged,
}
_LASTING = ("a lost reply", "noise", "an overload value", "endless bytes", "a lost link")


class _BadLine(Playback):
    """Spoils the exchanges that `strikes` picks, by their number since it was set."""

    spoil: Spoiling
    strikes: Callable[[int], bool] = staticmethod(lambda number: False)
    count = 0

    def write(self, message: bytes) -> None:
        lines, self.count = self.replies_to(message), self.count + 1
        self.waiting += self.spoil(message, lines) if self.strikes(self.count) else lines


def _cases(
    path: Path | str, driver: Driver | None
) -> Iterator[tuple[Contact, Driver, InstrumentSettings, Bench]]:
    """With `driver`, only the instruments whose model is its name."""
    template = load(Bench, shipped_folder("templates") / "bench.toml")
    contacts = read_transcript(Path(path)).instruments
    chosen = [each for each in contacts if driver is None or each.settings.get("model") == driver.__name__]
    if not chosen:
        raise InputError(
            f"{path}: holds no instrument{f' whose model is {driver.__name__}' if driver else ''}"
        )
    for contact in chosen:
        if contact.role not in INTERFACES:
            raise InputError(f"{path}: {contact.role!r} is none of the roles {', '.join(INTERFACES)}")
        annotation: Any = Bench.model_fields[contact.role].annotation
        settings = validate(
            (get_args(annotation) or [annotation])[0], contact.settings, f"{path}: {contact.role}"
        )
        bench = template.model_copy(update={contact.role: settings})
        yield contact, driver or find_driver(contact.role, settings.model), settings, bench


def _same(found: dict[str, Any], recorded: dict[str, Any]) -> bool:
    return found.keys() == recorded.keys() and all(
        math.isclose(value, recorded[name], rel_tol=1e-12)
        if isinstance(value, float)
        else value == recorded[name]
        for name, value in found.items()
    )


def _require(holds: bool, contact: Contact, failure: str) -> None:
    if not holds:
        raise AssertionError(f"The driver of the {contact.role}, {contact.settings['model']}, {failure}")


def replay(path: Path | str, driver: Driver | None = None) -> list[Contact]:
    """Check that each driver sends only a transcript's commands, and makes the same of its replies."""
    replayed = []
    for contact, chosen, settings, bench in _cases(path, driver):
        line = Playback(contact.exchanges)
        found = make_contact(contact.role, chosen, settings, line, bench, SimulatedClock())
        if contact.problem:  # a failure must stay one, though its words may change
            _require(found.problem is not None, contact, f"accepts what it refused: {contact.problem}")
        else:
            strays = [command for command in line.strays if command.strip() not in chosen.added_commands]
            _require(not strays, contact, f"sends {strays[:1]}, which the transcript lacks")
            _require(found.problem is None, contact, f"fails: {found.problem}")
            _require(found.identity == contact.identity, contact, f"gives the identity {found.identity!r}")
            _require(
                _same(found.reading, contact.reading),
                contact,
                f"reads {found.reading}, not {contact.reading}",
            )
        replayed.append(found)
    return replayed


def check_contract(path: Path | str, driver: Driver | None = None) -> None:
    """Replay a transcript, then spoil each exchange of a reading in each way that a line can.

    A passing fault must not change the reading, and a lasting one must end in InstrumentError.
    """
    replay(path, driver)
    for contact, chosen, settings, bench in _cases(path, driver):
        _require(contact.problem is None, contact, f"cannot be tried on a failed contact: {contact.problem}")
        _check_one(contact, chosen, settings.model_copy(update={"attempts": 4}), bench)


def _check_one(contact: Contact, driver: Driver, settings: InstrumentSettings, bench: Bench) -> None:
    def read(fault: str, strikes: Callable[[int], bool]) -> tuple[Any, int]:
        """The reading or the error, and the number of exchanges that it took."""
        line = _BadLine(contact.exchanges, looping=True)
        instrument = build_driver(driver, settings, line, alone(contact.role, bench, SimulatedClock(), []))
        instrument.connect()
        line.spoil, line.strikes, line.count = _FAULTS[fault], strikes, 0
        try:
            return read_once(contact.role, instrument), line.count
        except InstrumentError as error:
            _require(not isinstance(error, DriverBug), contact, f"breaks on {fault}. {error}")
            return error, line.count

    clean, exchanges = read("noise", lambda number: False)
    for fault in _FAULTS:
        for struck in range(1, exchanges + 1):
            found, _ = read(fault, struck.__eq__)
            _require(isinstance(found, dict), contact, f"does not outlive {fault}. {found}")
            _require(_near(found, clean), contact, f"reads {found} after {fault}, and otherwise {clean}")
    for fault in _LASTING:
        found, _ = read(fault, lambda number: True)
        _require(isinstance(found, InstrumentError), contact, f"reads {found} despite {fault}")


def _near(found: dict[str, Any], clean: dict[str, Any]) -> bool:
    """A retry may meet another of the recorded measurements, which differs only by noise."""
    return all(
        math.isclose(value, clean[name], rel_tol=1e-4) if isinstance(value, float) else value == clean[name]
        for name, value in found.items()
    )
