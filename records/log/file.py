"""log.jsonl: append-only, one JSON object a line, each with a sequence number and a checksum."""

from codecs import BOM_UTF8
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import BinaryIO, Final, NamedTuple

from virialab.core.errors import InputError
from virialab.records.log.kinds import ROUTINE_KINDS, Start
from virialab.records.log.kinds import Record as Record
from virialab.records.log.lines import OPENING, decode, pieces, repaired, sound_records
from virialab.records.log.lines import encode as encode
from virialab.records.log.lines import is_intact as is_intact
from virialab.records.log.writer import LogWriter as LogWriter

LOG_NAME = "log.jsonl"
TRUTH_NAME = "truth.json"
LOG_FORMAT = 1
# The kind of the record that repeats the first.
HEADER_COPY: Final = "start_copy"

_LONGEST_LINE, _BLOCK = 1 << 24, 1 << 16
_NO_HEADER = (
    "not the intact first record of a virialab log. If it is a log, replace that line with the first line of "
    "a backup. With no backup, start the same settings into another folder, stop that run with Ctrl-C, and "
    "take its first line"
)


def has_begun(run: Path) -> bool:
    """Return whether a folder's log has got past its first record. Until it has, nothing has been moved."""
    try:
        with (run / LOG_NAME).open("rb") as file:
            first = file.readline(_LONGEST_LINE)
    except OSError:
        return False
    is_torn = OPENING.startswith(first.rstrip(b"\0")[: len(OPENING)]) and not first.endswith(b"\n")
    return not is_torn or b',"crc":"' in first


def moment(record: Record) -> datetime:
    """Return a record's time. One that has not been through the file still holds it as a datetime."""
    time: datetime | str = record["time"]
    return time if isinstance(time, datetime) else datetime.fromisoformat(time)


@dataclass(frozen=True)
class Damage:
    """`torn` marks a write that a crash cut short, which cost no complete record; `mended`, harm undone."""

    line: int
    message: str
    torn: bool = False
    mended: bool = False


class Gap(NamedTuple):
    """How many records are lost from `line` on, and what is left of them."""

    line: int
    lost: int
    remains: bytes


class LogReader:
    """Iterates over (line number, record), verifying every line. Each pass continues where the last ended.

    With `essentials_only`, valve moves and readings that have no `role` are verified but passed over.
    """

    def __init__(self, path: Path | str, *, essentials_only: bool = False) -> None:
        self.path = Path(path, LOG_NAME) if Path(path).is_dir() else Path(path)
        self.next_seq = 0
        self._essentials_only = essentials_only
        self._offset = self.line = 0
        self._damage: list[Damage] = []
        self.gaps: list[Gap] = []
        # Lines that hold no record, since the last that did; and records found but not yet passed on.
        self._suspects: list[tuple[int, bytes]] = []
        self._found: deque[tuple[int, Record]] = deque()
        self._unfinished = False
        self._ended_line = True

    @property
    def damage(self) -> list[Damage]:
        tail = [line for line, _ in self._suspects] + [self.line + self._ended_line] * self._unfinished
        return self._damage + [Damage(n, "the log ends in an incomplete record", torn=True) for n in tail]

    def read_header(self) -> Start:
        """Return the log's first record, if it is one that this version understands. Call it before iterating."""
        record = self._first_record()
        if record.get("format") != LOG_FORMAT:
            raise InputError(f"{self.path}, line 1: log format {record.get('format')} needs a newer virialab")
        return record

    def _first_record(self) -> Start:
        first = next(self._records(), None)
        record = first[1] if first else None
        if record and record["kind"] == "start":
            return record
        if record and record["kind"] == HEADER_COPY:
            header: Record | None = {**record, "seq": 0, "kind": "start"}
        else:
            self._found.extendleft([first] if first else [])
            with self.path.open("rb") as file:
                beginning = file.read(_LONGEST_LINE).split(b"\n" + OPENING)[0]
            header = repaired(beginning.rstrip(b"\r\n").removeprefix(BOM_UTF8))
        if header is None or header["kind"] != "start":
            raise InputError(f"{self.path}, line 1: {_NO_HEADER}")
        if self._damage:
            self._damage[0] = Damage(1, "the first record is damaged, and was recovered", mended=True)
        return header

    def __iter__(self) -> Iterator[tuple[int, Record]]:
        return self._records()

    def _records(self) -> Iterator[tuple[int, Record]]:
        while self._found:
            yield self._found.popleft()
        try:
            with self.path.open("rb") as file:
                self._unfinished = False
                while not self._unfinished:
                    file.seek(self._offset)
                    block = file.read(_BLOCK)
                    if not block:
                        return
                    lines = block.split(b"\n")[:-1]
                    records = None if self._suspects else sound_records(lines, self.next_seq)
                    if records:
                        yield from self._pass_on(lines, records)
                    else:
                        yield from self._line_by_line(file, self._offset + len(block))
        except OSError as error:
            raise InputError(f"{self.path}: cannot be read: {error.strerror}") from None

    def _pass_on(self, lines: list[bytes], records: list[Record]) -> Iterator[tuple[int, Record]]:
        self._ended_line, everything = True, not self._essentials_only
        for line, record in zip(lines, records, strict=True):
            self._offset += len(line) + 1
            self.line += 1
            self.next_seq += 1
            if everything or "role" in record or record["kind"] not in ROUTINE_KINDS:
                yield self.line, record

    def _line_by_line(self, file: BinaryIO, until: int) -> Iterator[tuple[int, Record]]:
        file.seek(self._offset)
        while self._offset < until:
            raw = file.readline(_LONGEST_LINE)
            line = raw.strip(b"\0\r\n").removeprefix(BOM_UTF8)  # which an editor may have added
            whole = decode(line)
            found = [(line, whole)] if whole else [(piece, decode(piece)) for piece in pieces(line)]
            if not found[-1][1] and not raw.endswith(b"\n") and len(raw) < _LONGEST_LINE:
                if len(found) > 1:  # records run together before the unfinished one
                    raw, found = raw[: raw.rindex(OPENING)], found[:-1]
                    file.seek(self._offset + len(raw))
                else:
                    self._unfinished = True  # perhaps still being written
                    return
            self._offset += len(raw)
            self.line += self._ended_line  # else this goes on with the last line
            self._ended_line = raw.endswith(b"\n")
            if raw == b"\n":
                continue
            for piece, record in found:
                self._take(piece, record)
            if not whole and all(record for _, record in found):
                self._damage.append(
                    Damage(self.line, "a line ending is damaged, which cost no record", mended=True)
                )
            while self._found:
                yield self._found.popleft()

    def _take(self, piece: bytes, record: Record | None) -> None:
        if record is None:
            self._suspects.append((self.line, piece))
        elif self._account_for_gap(record["seq"]):
            self.next_seq = record["seq"] + 1
            if not self._essentials_only or "role" in record or record["kind"] not in ROUTINE_KINDS:
                self._found.append((self.line, record))

    def _account_for_gap(self, seq: int) -> bool:
        """Note what precedes record `seq`, and return whether that record is new."""
        lost = seq - self.next_seq
        if lost < 0:
            self._damage.append(Damage(self.line, f"record {seq} is repeated or out of order"))
            return False
        for line, _ in self._suspects:
            message = "the record is damaged: its checksum fails" if lost else "an incomplete record"
            self._damage.append(Damage(line, message, torn=not lost))
        if lost > len(self._suspects):
            self._damage.append(Damage(self.line, f"records {self.next_seq} to {seq - 1} are missing"))
        if lost:
            first = self._suspects[0][0] if self._suspects else self.line
            self.gaps.append(Gap(first, lost, b"".join(remains for _, remains in self._suspects)))
        self._suspects = []
        return True
