"""What the reader makes of each kind of damaged line, and what it says about it."""

from codecs import BOM_UTF8
from datetime import UTC, datetime
from zlib import crc32

import numpy as np
import pytest

from virialab.core.errors import InputError
from virialab.records.log import file
from virialab.records.log.file import Damage, Gap, LogReader, moment
from virialab.records.log.lines import decode, encode, repaired

KINDS = [
    {"kind": "start", "format": 1},
    {"kind": "valve"},
    {"kind": "reading"},
    {"kind": "reading", "role": "p"},
]
L = [encode({"seq": n, **record}) for n, record in enumerate([*KINDS, {"kind": "note"}, {"kind": "end"}])]
BAD = b"junk\n"
FAILS, ENDS = "the record is damaged: its checksum fails", "the log ends in an incomplete record"
ENDING = "a line ending is damaged, which cost no record"


def sealed(body):
    return body + b',"crc":"%08x"}\n' % crc32(body)


@pytest.fixture
def reader_of(tmp_path):
    def make(*lines, **options):
        (tmp_path / "log.jsonl").write_bytes(b"".join(lines))
        return LogReader(tmp_path, **options)

    return make


def places(reader):
    return [(line, record["seq"]) for line, record in reader]


def test_numpys_numbers_and_times_come_back_as_they_went_in():
    time = datetime(2026, 1, 2, tzinfo=UTC)
    written = {"seq": 0, "time": time, "value": np.float64(0.1)}
    read = decode(encode(written)[:-1])
    assert (read["time"], read["value"]) == ("2026-01-02T00:00:00Z", 0.1)
    assert moment(read) == moment(written) == time


@pytest.mark.parametrize(
    ("lines", "found", "damage", "gaps"),
    [
        ([L[0], BAD, L[2]], [(1, 0), (3, 2)], [Damage(2, FAILS)], [Gap(2, 1, b"junk")]),
        ([L[0], sealed(b'{"seq":1,'), L[2]], [(1, 0), (3, 2)], [Damage(2, FAILS)], None),
        ([L[0], sealed(b'{"other":1'), L[2]], [(1, 0), (3, 2)], [Damage(2, FAILS)], None),
        ([L[0], BAD, L[1]], [(1, 0), (3, 1)], [Damage(2, "an incomplete record", torn=True)], []),
        ([L[0], L[3]], [(1, 0), (2, 3)], [Damage(2, "records 1 to 2 are missing")], [Gap(2, 2, b"")]),
        (
            [L[0], BAD, b"more\n", L[4]],
            [(1, 0), (4, 4)],
            [Damage(2, FAILS), Damage(3, FAILS), Damage(4, "records 1 to 3 are missing")],
            [Gap(2, 3, b"junkmore")],
        ),
        ([L[0], b"\n", L[1]], [(1, 0), (3, 1)], [], []),
        ([L[0], L[1][:-1], L[2]], [(1, 0), (2, 1), (2, 2)], [Damage(2, ENDING, mended=True)], []),
        ([L[0], L[1][:-1]], [(1, 0), (2, 1)], [], []),
        ([L[0], L[1][:9]], [(1, 0)], [Damage(2, ENDS, torn=True)], []),
        ([L[0], BAD], [(1, 0)], [Damage(2, ENDS, torn=True)], []),
        ([L[0][:9]], [], [Damage(1, ENDS, torn=True)], []),
    ],
)
def test_each_damage_is_named_at_its_line(reader_of, lines, found, damage, gaps):
    reader = reader_of(*lines)
    assert (places(reader), reader.damage) == (found, damage)
    assert gaps is None or reader.gaps == gaps


@pytest.mark.parametrize("lines", [L, [*L, BAD]], ids=["sound", "damaged"])
def test_the_essentials_leave_out_valves_and_readings_that_only_steer(reader_of, lines):
    assert places(reader_of(*lines, essentials_only=True)) == [(1, 0), (4, 3), (5, 4), (6, 5)]
    assert len(places(reader_of(*lines))) == 6


@pytest.mark.parametrize("step", [1, 7, len(L[0]) - 1, len(L[0])])
def test_a_reader_follows_a_growing_log_wherever_the_writes_fall(reader_of, step):
    reader, content, found = reader_of(), b"".join(L), []
    for end in range(0, len(content) + step, step):
        reader.path.write_bytes(content[:end])
        found += places(reader)
    assert found == [(n + 1, n) for n in range(6)] and not reader.damage


def test_a_follower_settles_a_torn_line_when_the_next_record_comes(reader_of):
    reader = reader_of(L[0], BAD)
    assert places(reader) == [(1, 0)]
    reader.path.write_bytes(b"".join([L[0], BAD, L[1], L[2]]))
    assert places(reader) == [(3, 1), (4, 2)]
    assert reader.damage == [Damage(2, "an incomplete record", torn=True)]


def test_an_endless_line_is_read_in_pieces_and_costs_only_itself(reader_of, monkeypatch):
    monkeypatch.setattr(file, "_LONGEST_LINE", 100)
    assert places(reader_of(L[0], b"x" * 250 + b"\n", L[2])) == [(1, 0), (3, 2)]


def test_the_copy_of_the_header_stands_in_for_it(reader_of):
    reader = reader_of(BAD, encode({"seq": 1, "kind": "start_copy", "format": 1}), L[2])
    header = reader.read_header()
    assert (header["seq"], header["kind"], places(reader)) == (0, "start", [(3, 2)])
    assert reader.damage == [Damage(1, "the first record is damaged, and was recovered", mended=True)]


@pytest.mark.parametrize("before", [b"x", b"some text ", BOM_UTF8])
def test_a_header_is_found_behind_stray_bytes_and_without_a_second_line(reader_of, before):
    assert reader_of(before, L[0], L[1]).read_header() == decode(L[0][:-1])
    assert reader_of(L[0].replace(b"start", b"stArt")).read_header() == decode(L[0][:-1])


def test_a_header_with_two_wrong_bytes_is_not_guessed_at():
    line = L[0][:-1]
    assert repaired(line.replace(b"start", b"stART")) is None
    assert repaired(line.replace(b"start", b"stArt").replace(b"crc", b"crC")) is None
    assert repaired(line[:-4] + b'xx"}') is None


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ([], "not the intact first record"),
        ([encode({"seq": 0, "kind": "note", "format": 1})], "not the intact first record"),
        ([encode({"seq": 0, "kind": "start", "format": 2})], "log format 2 needs a newer virialab"),
    ],
)
def test_a_file_with_no_header_of_this_format_is_refused(reader_of, lines, cause):
    with pytest.raises(InputError, match=f"line 1: {cause}"):
        reader_of(*lines).read_header()


def test_a_missing_log_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        list(LogReader(tmp_path))
