"""No damaged line costs more than itself."""

import gzip
import json
from pathlib import Path
from zlib import crc32

import pytest
from benches import short_configuration
from hypothesis import given
from hypothesis import strategies as st

from virialab.core.errors import InputError
from virialab.measuring.session import open_station
from virialab.records.log.file import LogReader, encode
from virialab.records.log.progress import read_progress
from virialab.records.log.steps import read_finished_steps
from virialab.reducing.reprocessing import reprocess

SAMPLE = Path(__file__).parents[1] / "samples" / "run-format-1" / "log.jsonl.gz"
OLD = gzip.decompress(SAMPLE.read_bytes()).splitlines(keepends=True)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged")


@pytest.fixture(scope="module")
def new(short_run):
    return (short_run / "log.jsonl").read_bytes().splitlines(keepends=True)


def saved(folder, lines):
    (folder / "log.jsonl").write_bytes(b"".join(lines))
    return folder


def changed(lines, index, line):
    return [*lines[:index], line, *lines[index + 1 :]]


def contents(run):
    return [(s.procedure, s.sample, s.number, {k: v.mean for k, v in s.values.items()}) for s in run.steps]


def where(lines, *marks):
    return [n for n, line in enumerate(lines) if all(mark in line for mark in marks)]


@given(st.integers(0, len(OLD[0]) - 1) | st.integers(-22, -1), st.integers(1, 255))
def test_one_wrong_byte_in_an_only_header_is_put_right(folder, place, error):
    header = bytearray(OLD[0])
    header[place] ^= error
    reader = LogReader(saved(folder, [header, *OLD[1:20]]))
    assert reader.read_header() == json.loads(OLD[0])
    assert [record["seq"] for _, record in reader] == list(range(1, 20))
    assert reader.damage[0].line == 1 and reader.damage[0].mended


def test_a_header_split_by_a_false_line_ending_is_put_right(folder):
    reader = LogReader(saved(folder, [OLD[0][:500], b"\n", OLD[0][501:], *OLD[1:20]]))
    assert reader.read_header() == json.loads(OLD[0])


@pytest.mark.parametrize("first", [b"", b"\0" * 4096, b"junk\n"])
def test_a_new_log_outlives_its_whole_first_line(folder, new, short_run, first):
    run, whole = read_finished_steps(saved(folder, changed(new, 0, first))), read_finished_steps(short_run)
    assert contents(run) == contents(whole) and run.header["configuration"] == whole.header["configuration"]
    assert [finding.line for finding in run.findings] == [1] and read_progress(folder).finished


def test_with_no_header_left_the_advice_works(folder, new, short_run, tmp_path):
    with pytest.raises(InputError, match=r"line 1: .*backup.*take its first line"):
        read_progress(saved(folder, [b"junk\n", *new[2:]]))
    with open_station(short_configuration(), tmp_path):
        pass
    spare = (tmp_path / "log.jsonl").read_bytes().splitlines(keepends=True)[0]
    assert contents(read_finished_steps(saved(folder, [spare, *new[2:]]))) == contents(
        read_finished_steps(short_run)
    )


@pytest.mark.parametrize("ending", [b"", b"\x0b", b"\r", b"\0", b" "])
@pytest.mark.parametrize("index", [0, 7, 19])
def test_a_lost_line_ending_costs_no_record(folder, ending, index):
    reader = LogReader(saved(folder, changed(OLD[:20], index, OLD[index][:-1] + ending)))
    assert [reader.read_header()["seq"], *(record["seq"] for _, record in reader)] == list(range(20))
    assert all(damage.mended and damage.line == index + 1 for damage in reader.damage)


def test_a_line_that_lost_its_end_does_not_take_the_next_with_it(folder):
    reader = LogReader(saved(folder, [*changed(OLD[:10], 5, OLD[5][:40]), OLD[10][:-1], OLD[11][:30]]))
    assert [record["seq"] for _, record in reader] == [0, 1, 2, 3, 4, 6, 7, 8, 9, 10]
    assert [(damage.line, damage.torn) for damage in reader.damage] == [(6, False), (10, False), (10, True)]


@pytest.mark.parametrize("harm", [lambda line: line.replace(b'"done"', b'"dune"'), lambda line: b""])
@pytest.mark.parametrize("which", [1, 5, -1])
def test_a_lost_done_record_costs_no_reading_and_the_step_is_named(folder, new, short_run, harm, which):
    index = where(new, b'"status":"done"')[which]
    run = read_finished_steps(saved(folder, changed(new, index, harm(new[index]))))
    assert contents(run) == contents(read_finished_steps(short_run))
    name = json.loads(new[index])["step"]
    assert any(name in f.message and f.line == index + 1 and not f.excluded for f in run.findings)
    assert read_progress(folder).done == read_progress(short_run).done


def attempt(step, number, status, readings=1):
    described = {"step": step, "attempt": number, "procedure": step, "sample": "Ar", "number": 1}
    reading = {"kind": "reading", "quantity": "pressure", "value": number, "role": "p", "point": 0}
    outcome = {"status": status} | ({} if status == "done" else {"reason": "A leak."})
    return [
        {"kind": "step", "status": "started", **described},
        *[reading | {"step": step, "attempt": number}] * readings,
        {"kind": "step", **outcome, **described},
    ]


def made(*records):
    start = {
        "kind": "start",
        "format": 1,
        "plan": [{"id": name, "kind": name, "seconds": 1} for name in "ab"],
    }
    time = "2026-01-01T00:00:00Z"
    return [encode({"seq": n, "time": time, **record}) for n, record in enumerate([start, *records])]


def test_a_spoilt_attempt_never_passes_for_done(folder):
    def kept(lines):
        return [
            (name, *values.values())
            for name, _, _, values in contents(read_finished_steps(saved(folder, lines)))
        ]

    repeated = made(*attempt("a", 1, "spoilt"), *attempt("a", 2, "done", 4), *attempt("b", 1, "done"))
    assert kept(changed(repeated, 3, b"")) == [("a", 2), ("b", 1)]
    assert kept([*repeated[:3], *repeated[10:]]) == [("b", 1)]
    assert any("end of a is lost" in f.message and f.excluded for f in read_finished_steps(folder).findings)

    given_up = made(*attempt("a", 1, "spoilt"), *attempt("b", 1, "done"))
    assert kept(changed(given_up, 3, given_up[3].replace(b"spoilt", b"spoilT"))) == [("b", 1)]
    out_of_order = made(*attempt("b", 1, "spoilt"), *attempt("a", 1, "done"))
    assert kept(changed(out_of_order, 3, b"")) == [("a", 1)]


def test_a_done_record_lost_just_before_a_resume_costs_nothing(folder):
    lines = made(*attempt("a", 1, "done"), {"kind": "resume"}, *attempt("b", 1, "done"))
    assert contents(read_finished_steps(saved(folder, changed(lines, 3, b"?\n"))))[0][3] == {
        ("p", 0, "pressure"): 1
    }


@pytest.mark.parametrize("value", [b"null", b"NaN", b"-Infinity", b"9.9e42"])
def test_a_logged_reading_that_is_no_number_is_left_out_and_reported(folder, tmp_path, value):
    lines = list(OLD)
    index = where(lines, b'"role"', b'"pressure"', b'"isotherm Ar 1"')[3]
    body = (
        encode(json.loads(lines[index]) | {"value": 1234.5}).rpartition(b',"crc"')[0].rpartition(b',"crc"')[0]
    )
    body = body.replace(b"1234.5", value)
    lines[index] = body + b',"crc":"%08x"}\n' % crc32(body)
    results = reprocess(saved(folder, lines), tmp_path, report=False).as_json()
    assert any(finding["line"] == index + 1 and finding["excluded"] for finding in results["findings"])
    assert results["samples"]["Ar"]["A_eps"]["value"] == pytest.approx(4.14, abs=0.01)
