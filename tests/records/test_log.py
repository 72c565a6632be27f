import json
import os
from zlib import crc32

import pytest
from benches import records
from hypothesis import given
from hypothesis import strategies as st

from virialab.core.clock import SimulatedClock
from virialab.core.errors import InputError, LogError
from virialab.procedures.engine.recorder import Recorder
from virialab.records.log.file import LogReader, LogWriter, encode
from virialab.records.sources import load_study
from virialab.reducing.reprocessing import prepare_study

pytestmark = pytest.mark.platform

LINES = [encode({"seq": n, "kind": "note", "value": n / 7}) for n in range(6)]


def read(path, content):
    path.write_bytes(content)
    reader = LogReader(path)
    return [record["seq"] for _, record in reader], reader


@pytest.fixture(scope="module")
def scratch(tmp_path_factory):
    return tmp_path_factory.mktemp("log") / "log.jsonl"


@given(st.floats(allow_nan=False, allow_infinity=False), st.text())
def test_a_line_is_plain_json_with_every_digit_and_the_documented_checksum(value, text):
    line = encode({"seq": 0, "value": value, "raw": text})
    checksum = f"{crc32(line[: line.rindex(b',')]):08x}"
    assert json.loads(line) == {"seq": 0, "value": value, "raw": text, "crc": checksum}


@given(st.integers(len(LINES[0]), sum(map(len, LINES))), st.integers(0, 300))
def test_a_log_cut_anywhere_goes_on_without_altering_a_byte(scratch, kept, zeros):
    content = b"".join(LINES)[:kept] + b"\0" * zeros
    whole, reader = read(scratch, content)
    assert whole == [n for n, line in enumerate(LINES) if line.strip() in content]
    writer = LogWriter(scratch, reader.next_seq)
    writer.append({"kind": "resume"})
    writer.close()
    assert [record["kind"] for _, record in reader] == ["resume"]  # a reader that was following it

    after = scratch.read_bytes()
    numbers, reader = read(scratch, after)
    assert after.startswith(content) and numbers == [*whole, len(whole)]
    assert all(damage.torn for damage in reader.damage)


@given(st.integers(0, len(LINES[2]) - 2), st.integers(0, 7))
def test_a_flipped_bit_is_reported_by_line_and_costs_only_that_record(scratch, position, bit):
    damaged = bytearray(LINES[2])
    damaged[position] ^= 1 << bit
    numbers, reader = read(scratch, b"".join([*LINES[:2], damaged, *LINES[3:]]))
    assert numbers == [0, 1, 3, 4, 5]
    assert (reader.damage[0].line, reader.damage[0].torn) == (3, False)


def test_missing_and_repeated_lines_are_reported(scratch):
    numbers, reader = read(scratch, b"".join(LINES[n] for n in (0, 1, 1, 4, 5)))
    assert numbers == [0, 1, 4, 5]
    assert [(d.line, d.message) for d in reader.damage] == [
        (3, "record 1 is repeated or out of order"),
        (4, "records 2 to 3 are missing"),
    ]


def test_a_log_copied_with_windows_line_ends_is_whole(scratch):
    numbers, reader = read(scratch, b"".join(LINES).replace(b"\n", b"\r\n"))
    assert len(numbers) == 6 and not reader.damage


def test_a_log_saved_with_a_byte_order_mark_is_whole(scratch):
    found, reader = read(scratch, b"\xef\xbb\xbf" + b"".join(LINES))
    assert found == list(range(6)) and not reader.damage


def test_a_writer_never_replaces_a_log(scratch):
    scratch.write_bytes(LINES[0])
    with pytest.raises(LogError):
        LogWriter(scratch)


@pytest.mark.parametrize(("simulated", "syncs"), [(False, 4), (True, 2)])
def test_a_real_clock_syncs_every_record_and_a_simulated_one_every_step(
    tmp_path, monkeypatch, simulated, syncs
):
    clock, synced = SimulatedClock(), []
    clock.simulated = simulated
    recorder, writer = Recorder(clock), LogWriter(tmp_path / "log.jsonl")
    monkeypatch.setattr(os, "fsync", synced.append)
    recorder.begin(writer, "start", plan=[])
    recorder.write("reading", value=1.0)
    recorder.write("valve", valve="A")
    assert len(records(tmp_path)) == 3
    recorder.write("end", status="finished")
    assert len(synced) == syncs


def test_a_damaged_reading_leaves_the_rest_of_a_run_usable(short_run, tmp_path):
    lines = (short_run / "log.jsonl").read_bytes().splitlines(keepends=True)
    index = next(n for n, line in enumerate(lines) if b'"role":"stage"' in line and b"capacitance" in line)
    lines[index] = lines[index].replace(b'"value":1', b'"value":7')
    (tmp_path / "log.jsonl").write_bytes(b"".join(lines))
    study, whole = load_study(tmp_path), load_study(short_run)
    assert [(finding.line, finding.excluded) for finding in study.findings] == [(index + 1, True)]
    assert study.isotherms == whole.isotherms and study.expansions[1:] == whole.expansions[1:]
    assert study.expansions[0].capacitances == pytest.approx(
        whole.expansions[0].capacitances, rel=1e-6, abs=0
    )


def without_lines(run, folder, *marks):
    lines = (run / "log.jsonl").read_bytes().splitlines(keepends=True)
    damaged = (b"x" + line if all(mark in line for mark in marks) else line for line in lines)
    (folder / "log.jsonl").write_bytes(b"".join(damaged))
    return folder


def test_damage_to_a_calibration_is_outlived_or_said(short_run, tmp_path):
    whole = prepare_study(short_run)
    assert (
        prepare_study(without_lines(short_run, tmp_path, b'"note"', b'"piston":')).isotherms
        == whole.isotherms
    )

    without_lines(short_run, tmp_path, b'"step":"calibration 1"')
    for calibration, said in ((None, True), (short_run / "calibration.json", False)):
        findings = prepare_study(tmp_path, calibration=calibration).findings
        assert any(finding.code == "no-calibration" for finding in findings) == said

    with pytest.raises(InputError, match=r"no comparison.*--calibration"):
        prepare_study(without_lines(short_run, tmp_path, b'"comparison"'))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "first record"),
        (b"junk\n", "first record"),
        (encode({"seq": 0, "kind": "start", "format": 99}), "newer"),
    ],
)
def test_what_is_no_log_is_refused(scratch, content, cause):
    scratch.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        load_study(scratch)
