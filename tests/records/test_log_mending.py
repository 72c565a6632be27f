"""When a step whose last record is lost counts as done, and which readings are no number."""

import pytest

from virialab.records.log.file import Damage, encode, has_begun
from virialab.records.log.mending import RunReader

FILLER, FINISHED = {"kind": "note"}, {"kind": "end", "status": "finished"}


def step(name, status, **more):
    return {"kind": "step", "step": name, "status": status, **more}


def lost(record=FILLER):
    return record | {"harm": "lost"}


def damaged(record):
    return record | {"harm": "damaged"}


@pytest.fixture
def read(tmp_path):
    """The plan is a, b, c. A record's time is its number."""

    def write_and_read(*records):
        start = {"kind": "start", "format": 1, "configuration": {}, "plan": [{"id": name} for name in "abc"]}
        lines = [encode({"seq": n, "time": n, **record}) for n, record in enumerate([start, *records])]
        kept = [line.replace(b"damaged", b"") for line in lines if b'"lost"' not in line]
        (tmp_path / "log.jsonl").write_bytes(b"".join(kept))
        reader = RunReader(tmp_path)
        reader.read_header()
        return list(reader), reader.damage

    return write_and_read


def extended(kind):
    return {
        "kind": kind,
        "extension": {"campaign": {"title": "more"}, "plan": [{"id": name} for name in "abcd"]},
    }


A, B, C, D = (step(name, "started") for name in "abcd")


@pytest.mark.parametrize(
    ("records", "is_done"),
    [
        ([A, lost(), B], True),
        ([C, lost(), FINISHED], True),
        ([A, *[lost()] * 5, B], True),
        ([extended("resume"), C, lost(), D], True),
        ([extended("extension copy"), C, lost(), D], True),
        ([extended("note"), C, lost(), D], False),
        ([extended("resume"), C, lost(), FINISHED], False),
        ([{"kind": "steer", "action": "skip"}, extended("resume"), C, lost(), D], False),
        ([A, damaged(step("a", "done")), C], True),
        ([*[lost()] * 6, A, lost(), B], True),
        ([A, *[lost()] * 6, B], False),
        ([A, *[lost()] * 6, FILLER, lost(), B], False),
        ([A, lost(), C], False),
        ([A, lost(), FINISHED], False),
        ([A, B], False),
        ([{"kind": "steer", "action": "pause"}, A, lost(), B], True),
        ([{"kind": "steer", "action": "skip"}, A, lost(), B], False),
        ([{"kind": "agenda", "reordered": True}, A, lost(), B], False),
        ([A, damaged(step("a", "spoilt")), B], False),
        ([A, damaged(step("a", "abandoned")), B], False),
        ([A, damaged(step("a", "spoi?t", reason="A leak.")), B], False),
    ],
)
def test_a_step_with_no_outcome_is_kept_only_where_it_must_have_been_done(read, records, is_done):
    found, damage = read(*records)
    assert sum(record.get("status") == "done" for _, record in found) == is_done
    assert damage[-1].mended == is_done
    assert damage[-1].message.endswith("is kept" if is_done else "its readings are left out")


def test_the_supplied_record_stands_where_the_lost_one_stood(read):
    found, damage = read(A, damaged(FILLER), FILLER, damaged(step("a", "done")), B)
    line, record = found[-2]
    assert (line, record["step"], record["status"], record["time"], damage[-1].line) == (5, "a", "done", 5, 5)


@pytest.mark.parametrize(
    "records",
    [
        [A, step("a", "done"), B],
        [A, step("a", "spoilt"), B],
        [C, {"kind": "end", "status": "failed"}],
        [C, {"kind": "note", "status": "finished"}],
    ],
)
def test_nothing_is_added_to_a_whole_log(read, records):
    found, damage = read(*records)
    assert len(found) == len(records) and not damage


@pytest.mark.parametrize("value", [None, 1e20, -1e20, 9.9e37])
def test_an_absurd_reading_is_left_out_and_reported_if_it_would_have_counted(read, value):
    reading = {"kind": "reading", "value": value, "raw": "OVER"}
    sound = [reading | {"value": size} for size in (-9e19, 0, 9e19)]
    found, damage = read(reading, reading | {"role": "p"}, *sound)
    assert [line for line, _ in found] == [4, 5, 6]
    assert damage == [Damage(3, "the reading 'OVER' is no number")]


def test_it_passes_on_every_record_unless_asked_for_the_essentials(read, tmp_path):
    assert len(read({"kind": "valve"})[0]) == 1
    assert [record["kind"] for _, record in RunReader(tmp_path, essentials_only=True)] == ["start"]


def test_the_first_record_comes_to_stand_for_the_run_as_it_is_extended(read, tmp_path):
    read(extended("resume"))
    reader = RunReader(tmp_path)
    header = reader.read_header()
    list(reader)
    assert header["configuration"] == {"campaign": {"title": "more"}} and len(header["plan"]) == 4


def test_a_step_that_was_mended_at_the_end_is_not_mended_again_in_an_extension(read):
    found, damage = read(C, lost(), FINISHED, extended("resume"), D)
    assert [record["step"] for _, record in found if record.get("status") == "done"] == ["c"]
    assert damage[-1].mended


@pytest.mark.parametrize(("following", "line"), [([B], 3), ([FILLER, FINISHED], 4)])
def test_a_step_that_may_have_failed_is_reported_where_the_run_went_on(read, following, line):
    assert [each.line for each in read(A, *following)[1]] == [line]


FIRST_LINE = encode({"seq": 0, "time": 0, "kind": "start"})


@pytest.mark.parametrize(
    ("content", "begun"),
    [
        (None, False),
        (b"", False),
        (FIRST_LINE[:3] + bytes(20), False),
        (FIRST_LINE[:20], False),
        (FIRST_LINE[:20] + b"\n", True),
        (FIRST_LINE[:-1], True),
        (FIRST_LINE, True),
        (b"someone's notes", True),
    ],
)
def test_only_a_log_whose_first_record_is_missing_or_torn_has_not_begun(tmp_path, content, begun):
    if content is not None:
        (tmp_path / "log.jsonl").write_bytes(content)
    assert has_begun(tmp_path) == begun
