"""One line of a log: how it is sealed, and what can be saved of a damaged one.

A line is `{"seq":N,…,"crc":"xxxxxxxx"}`, where the CRC-32 covers every byte before `,"crc"`.
"""

import re
from collections.abc import Mapping
from typing import Any
from zlib import crc32

import orjson

from virialab.records.log.kinds import Record

OPENING = b'{"seq":'
_SEAL = b',"crc":"%08x"}'
_SEAL_LENGTH = len(_SEAL % 0)
# Neither mark can stand inside a text, where quotes are escaped.
_ANY_SEAL = re.compile(rb',"crc":"([0-9a-f]{8})"}')
_LATER_OPENING = re.compile(rb'(?s)(?<=.{7})(?=\{"seq":)')


def _sealed(body: bytes) -> bytes:
    return body + _SEAL % crc32(body)


def encode(record: Mapping[str, Any]) -> bytes:
    """The line of a record whose first key is `seq`."""
    return _sealed(orjson.dumps(record, option=orjson.OPT_UTC_Z | orjson.OPT_SERIALIZE_NUMPY)[:-1]) + b"\n"


def is_intact(line: bytes) -> bool:
    """Whether a line, without its ending, is a whole record."""
    return line[-_SEAL_LENGTH:] == _SEAL % crc32(line[:-_SEAL_LENGTH]) and line.startswith(OPENING)


def decode(line: bytes) -> Record | None:
    try:
        return orjson.loads(line) if is_intact(line) else None
    except orjson.JSONDecodeError:
        return None


def sound_records(lines: list[bytes], first_seq: int) -> list[Record] | None:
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


def pieces(line: bytes) -> list[bytes]:
    """A line cut into the records that it would be, had no line ending been lost or changed."""
    cut = _LATER_OPENING.split(line)
    return [piece[: seal.end()] if (seal := _ANY_SEAL.search(piece)) else piece for piece in cut]


def _with_one_byte_changed(body: bytes, checksum: int) -> list[bytes]:
    """Each body that has this checksum and differs from `body` in one byte.

    A CRC is linear: a wrong byte leaves a remainder that, run back to its place, is that byte's own.
    """
    remainders = {crc32(bytes([byte])) ^ crc32(b"\0"): byte for byte in range(256)}
    by_top = {remainder >> 24: remainder for remainder in remainders}
    left, found = crc32(body) ^ checksum, []
    for place in reversed(range(len(body))):
        remainder = by_top[left >> 24]
        if left == remainder:
            found.append(body[:place] + bytes([body[place] ^ remainders[left]]) + body[place + 1 :])
        left = (left ^ remainder) << 8 | remainders[remainder]
    return found


def repaired(line: bytes) -> Record | None:
    """The record of a line with one wrong byte, or with something before it, if its checksum tells which."""
    if record := decode(line[max(line.find(OPENING), 0) :]):
        return record
    body, seal = line[:-_SEAL_LENGTH], line[-_SEAL_LENGTH:]
    stated = _ANY_SEAL.fullmatch(seal)
    bodies = _with_one_byte_changed(body, int(stated[1], 16)) if stated else []
    if sum(a != b for a, b in zip(seal, _SEAL % crc32(body), strict=False)) == 1:
        bodies = [body]
    records = [record for body in bodies if (record := decode(_sealed(body)))]
    return records[0] if len(records) == 1 else None
