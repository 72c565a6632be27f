"""Connecting to one instrument and reading it once, with all that passed kept as a transcript."""

import math
import re
from pathlib import Path
from typing import Any, Literal

import orjson
from pydantic import Field

from virialab.config.bench import Bench, InstrumentSettings
from virialab.config.fields import Settings
from virialab.config.loading import validate
from virialab.core.clock import Clock
from virialab.core.errors import InputError, InstrumentError
from virialab.core.tasks import Task
from virialab.core.text import MEGABYTE, read_text
from virialab.instruments.interfaces import Surroundings
from virialab.instruments.registry import build_driver
from virialab.instruments.remote import ENDINGS, RemoteInstrument
from virialab.instruments.transcripts import Exchange, Recording
from virialab.instruments.transports import Transport


class Contact(Settings):
    """One instrument's part of a transcript. `reading` is in SI, by name."""

    role: str
    settings: dict[str, Any]
    identity: str | None = None
    reading: dict[str, float | bool | str | None] = Field(default_factory=dict)
    problem: str | None = None
    warnings: list[str] = Field(default_factory=list)
    exchanges: list[Exchange] = Field(default_factory=list)

    def has_heard(self, pattern: str, ending: str) -> bool:
        """Whether a whole line matched `pattern`, so that the link's settings are right."""
        lines = [line for _, replies in self.exchanges for line in replies]
        whole = [line.strip("\0\r\n >") for line in lines if line.endswith(ENDINGS[ending][-1:].decode())]
        sent = {command.strip() for command, _ in self.exchanges}
        return any(re.search(pattern, line, re.IGNORECASE) for line in whole if line not in sent)

    def verdict_on(self, command: str) -> str:
        """How a command that no source confirms has fared."""
        tries = [replies for sent, replies in self.exchanges if sent.startswith(command)]
        answers = [line for replies in tries for line in replies if line.strip("\r\n >") not in ("", command)]
        if not tries:
            return "not tried"
        if any(re.search(r"^\W*ERR", line) for line in answers):
            return "FAILED"
        # A bridge names the word that it lacks, and that line may be read several commands later.
        heard = "".join(line for _, replies in self.exchanges for line in replies)
        if set(re.findall(r"ILLEGAL WORD: *(\S+)", heard)) & set(command.split()):
            return "FAILED"
        if self.problem and f"to '{command}" in self.problem:  # a reply that tells of an alarm has held
            return "FAILED"
        if "?" in command:
            return "held" if answers else "FAILED"
        return "held" if answers else "drew no complaint"


class Transcript(Settings):
    format: Literal[1] = 1
    instruments: list[Contact]


def read_transcript(path: Path) -> Transcript:
    try:
        return validate(Transcript, orjson.loads(read_text(path, 10 * MEGABYTE)), str(path))
    except orjson.JSONDecodeError as error:
        raise InputError(f"{path}: not a transcript of `virialab probe`: {error}") from None


class _Nobody:
    """An operator who is not there, so that a driver in doubt has to say what to put in bench.toml."""

    def perform(self, task: Task) -> str:
        return ""


def alone(role: str, bench: Bench, clock: Clock, warnings: list[str]) -> Surroundings:
    return Surroundings(role, bench, clock, _Nobody(), warnings.append)


def read_once(role: str, driver: Any) -> dict[str, float | bool | str | None]:
    """What an instrument in this role shows. Nothing is moved."""
    if role == "valves":
        return {"open": ", ".join(sorted(driver.open_valves())), "cell": str(driver.selected_cell() or "")}
    if role == "tester":
        piston = driver.read_piston()
        return {"pressure": piston.pressure, "floating": piston.floating, "absolute": piston.absolute}
    if role == "bridge":
        return {"capacitance": driver.read_capacitance().value}
    if role in ("bath", "thermometer"):
        reading = driver.read_temperature()
        ohms = getattr(reading, "resistance", None)
        return {"temperature": reading.value} | ({"resistance": ohms} if ohms else {})
    return {"pressure": driver.read_pressure().value}


def _finite(reading: dict[str, Any], model: str) -> dict[str, Any]:
    for name, value in reading.items():
        if isinstance(value, float) and not math.isfinite(value):
            raise InstrumentError(f"The driver {model} gives {value} as the {name}. Tell its author.")
    return reading


def make_contact(
    role: str,
    driver: type[RemoteInstrument],
    settings: InstrumentSettings,
    link: Transport,
    bench: Bench,
    clock: Clock,
) -> Contact:
    """An instrument that fails gives a Contact with a `problem`."""
    recording, warnings, found = Recording(link), list[str](), dict[str, Any]()
    try:
        instrument = build_driver(driver, settings, recording, alone(role, bench, clock, warnings))
        try:
            found["identity"] = instrument.connect()
            found["reading"] = _finite(read_once(role, instrument), settings.model)
        finally:
            instrument.close()
    except InstrumentError as error:
        found["problem"] = str(error)
    stated = settings.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    return Contact(role=role, settings=stated, warnings=warnings, exchanges=recording.exchanges, **found)
