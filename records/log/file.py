"""log.jsonl: append-only, one JSON object a line, each with a sequence number and a checksum.

A line is `{"seq":N,…,"crc":"xxxxxxxx"}`, where the CRC-32 covers every byte before `,"crc"`.
"""

import os
from codecs import BOM_UTF8
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO
from zlib import crc32

import orjson

from virialab.core.errors import InputError, LogError

LOG_NAME = "log.jsonl"
TRUTH_NAME = "truth.json"
LOG_FORMAT = 1
# The kind of the record that repeats the first.
HEADER_COPY = "start_copy"
ROUTINE_KINDS = frozenset({"reading", "valve"})
Record = dict[str, Any]

_OPENING = b'{"seq":'
_SEAL = b',"crc":"%08x"}'
_SEAL_LENGTH = len(_SEAL % 0)
_LONGEST_LINE, _BLOCK = 1 << 24, 1 << 16


def encode(record: Record) -> bytes:
    """The line of a record whose first key is `seq`."""
    body = orjson.dumps(record, option=orjson.OPT_UTC_Z | orjson.OPT_SERIALIZE_NUMPY)[:-1]
    return body + _SEAL % crc32(body) + b"\n"


def moment(record: Record) -> datetime:
    """A record that has not been through the file still holds its time as a datetime."""
    time: datetime | str = record["time"]
    return time if isinstance(time, datetime) else datetime.fromisoformat(time)


def is_intact(line: bytes) -> bool:
    """Whether a line, without its ending, is a whole record."""
    return line[-_SEAL_LENGTH:] == _SEAL % crc32(line[:-_SEAL_LENGTH]) and line.startswith(_OPENING)


def _sound_records(lines: list[bytes], first_seq: int) -> list[Record] | None:
    """The records, if all are intact and in order. Checking many at once is twice as quick."""
    seals = _SEAL * len(lines) % tuple([crc32(line[:-_SEAL_LENGTH]) for line in lines])
    if seals != b"".join([line[-_SEAL_LENGTH:] for line in lines]):
        return None
    try:
        records: list[Record] = orjson.loads(b"[%b]" % b",".join(lines))
    except orjson.JSONDecodeError:
        return None
    in_order = [record.get("seq") for record in records] == [*range(first_seq, first_seq + len(lines))]
    return records if in_order else None


class LogWriter:
    """Hands every record to the operating system at once; `sync` takes them to the disk."""

    def __init__(self, path: Path, next_seq: int = 0, warn: Callable[[str], None] = lambda _: None) -> None:
        """With `next_seq`, continue an existing log; otherwise refuse to touch one."""
        self.path, self.next_seq = path, next_seq
        flags = os.O_RDWR | os.O_APPEND | getattr(os, "O_BINARY", 0)
        try:
            self._file = os.open(path, flags if next_seq else flags | os.O_CREAT | os.O_EXCL, 0o666)
            self._mid_line = False
            if next_seq:
                os.lseek(self._file, -1, os.SEEK_END)
                self._mid_line = os.read(self._file, 1) != b"\n"
            else:
                _sync_folder(path.parent)
        except OSError as error:
            raise self._failure(error) from None

    def append(self, record: Record) -> None:
        line = encode({"seq": self.next_seq, **record})
        if self._mid_line:
            line = b"\n" + line  # a torn line stays as it is, and alone
        try:
            self._mid_line = True
            while line:
                line = line[os.write(self._file, line) :]
            self._mid_line = False
        except OSError as error:
            raise self._failure(error) from None
        self.next_seq += 1

    def sync(self) -> None:
        try:
            os.fsync(self._file)
        except OSError as error:
            raise self._failure(error) from None

    def close(self) -> None:
        os.close(self._file)

    def _failure(self, error: OSError) -> LogError:
        return LogError(f"{self.path}: cannot be written: {error.strerror}.")


def _sync_folder(folder: Path) -> None:
    """Make the new file's name durable, where the system allows it."""
    try:
        handle = os.open(folder, os.O_RDONLY)
    except OSError:
        return
    try:
        os.fsync(handle)
    except OSError:
        pass
    finally:
        os.close(handle)


@dataclass(frozen=True)
class Damage:
    """`torn` marks a write that a crash cut short, which cost no complete record."""

    line: int
    message: str
    torn: bool = False


class LogReader:
    """Iterates over (line number, record), verifying every line. Each pass continues where the last ended.

    With `essentials_only`, valve moves and readings that have no `role` are verified but passed over.
    """

    def __init__(self, path: Path, *, essentials_only: bool = False) -> None:
        self.path = path / LOG_NAME if path.is_dir() else path
        self.next_seq = 0
        self._essentials_only = essentials_only
        self._offset = self.line = 0
        self._damage: list[Damage] = []
        self._suspects: list[int] = []
        self._unfinished = False
        self._ended_line = True

    @property
    def damage(self) -> list[Damage]:
        tail = [*self._suspects, self.line + 1] if self._unfinished else self._suspects
        return self._damage + [Damage(n, "the log ends in an incomplete record", torn=True) for n in tail]

    def read_header(self) -> Record:
        """The log's first record, if it is one that this version understands. Call it before iterating."""
        _, record = next(iter(self), (1, None))
        if record is None or record.get("kind") != "start":
            raise InputError(f"{self.path}, line 1: not the intact first record of a virialab log")
        if record.get("format") != LOG_FORMAT:
            raise InputError(f"{self.path}, line 1: log format {record.get('format')} needs a newer virialab")
        return record

    def __iter__(self) -> Iterator[tuple[int, Record]]:
        try:
            with self.path.open("rb") as file:
                self._unfinished = False
                while not self._unfinished:
                    file.seek(self._offset)
                    block = file.read(_BLOCK)
                    if not block:
                        return
                    lines = block.split(b"\n")[:-1]
                    records = None if self._suspects else _sound_records(lines, self.next_seq)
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
            intact = is_intact(line)
            if not intact and not raw.endswith(b"\n") and len(raw) < _LONGEST_LINE:
                self._unfinished = True  # perhaps still being written
                return
            self._offset += len(raw)
            if raw == b"\n":
                self.line += self._ended_line  # else it only closes the last line
                self._ended_line = True
                continue
            self.line += 1
            self._ended_line = raw.endswith(b"\n")
            if not intact:
                self._suspects.append(self.line)
                continue
            record = orjson.loads(line)
            if self._account_for_gap(record["seq"]):
                self.next_seq = record["seq"] + 1
                if not self._essentials_only or "role" in record or record["kind"] not in ROUTINE_KINDS:
                    yield self.line, record

    def _account_for_gap(self, seq: int) -> bool:
        """Note what precedes record `seq`, and return whether that record is new."""
        lost = seq - self.next_seq
        if lost < 0:
            self._damage.append(Damage(self.line, f"record {seq} is repeated or out of order"))
            return False
        for line in self._suspects:
            message = "the record is damaged: its checksum fails" if lost else "an incomplete record"
            self._damage.append(Damage(line, message, torn=not lost))
        if lost > len(self._suspects):
            self._damage.append(Damage(self.line, f"records {self.next_seq} to {seq - 1} are missing"))
        self._suspects = []
        return True
