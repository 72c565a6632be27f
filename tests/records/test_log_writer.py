"""A record is saved only if it is in the file that the user will open."""

import errno
import os
import shutil
import tempfile
from pathlib import Path

import pytest
from benches import records, sample, short_configuration

from virialab.core.errors import LogError
from virialab.measuring.running import run_campaign
from virialab.records.log.file import LogReader, LogWriter

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Windows lets nobody remove an open file")


def replace_with_copy(log):
    Path(shutil.copy(log, log.with_name("copy"))).replace(log)


def edit_in_place(log):
    with log.open("r+b") as file:
        file.write(b"edited")


HARMS = {
    "replaced": replace_with_copy,
    "deleted": Path.unlink,
    "moved": lambda log: log.rename(log.with_name("old")),
    "emptied": lambda log: log.write_bytes(b""),
    "cut": lambda log: os.truncate(log, 1000),
    "overwritten": lambda log: log.write_bytes(b"my notes\n"),
    "edited": edit_in_place,
    "folder moved": lambda log: log.parent.rename(log.parent.with_name("old")),
    "folder deleted": lambda log: shutil.rmtree(log.parent),
}


@pytest.fixture
def log(tmp_path):
    (tmp_path / "run").mkdir()
    return tmp_path / "run" / "log.jsonl"


def fill(writer, count):
    for _ in range(count):
        writer.append({"kind": "note", "text": "x" * 500})


def whole_records(log):
    reader = LogReader(log)
    found = [record["seq"] for _, record in reader]
    assert not reader.damage and found == list(range(len(found)))
    return len(found)


@pytest.mark.parametrize("harm", HARMS)
@pytest.mark.parametrize("afterwards", [0, 3])
def test_a_log_that_is_taken_away_comes_back_whole(log, harm, afterwards):
    earlier, warnings = LogWriter(log), []
    fill(earlier, 200)
    earlier.close()
    writer = LogWriter(log, 200, warnings.append)
    fill(writer, 200)
    HARMS[harm](log)
    for count in range(afterwards):
        fill(writer, 1)
        assert harm == "edited" or whole_records(log) == 401 + count
    writer.close()
    assert whole_records(log) == 400 + afterwards
    kept = [path.read_bytes()[:6] for path in log.parent.glob("*.found-*")]
    if harm not in ("emptied", "cut"):  # which are kept once a record has followed the cut
        assert kept == {"overwritten": [b"my not"], "edited": [b"edited"]}.get(harm, [])
    assert len(warnings) == (1 if afterwards or harm != "replaced" else 0)


def test_a_log_that_cannot_be_restored_is_rescued(log, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    writer = LogWriter(log)
    fill(writer, 5)
    shutil.rmtree(log.parent)
    log.parent.touch()
    with pytest.raises(LogError, match=r"log.jsonl: .* cannot be restored.* Every record is saved in"):
        fill(writer, 1)
    assert whole_records(next(tmp_path.glob("virialab-rescued-*/log.jsonl"))) == 6


def test_a_short_write_is_completed(log, monkeypatch):
    writer, write, warnings = LogWriter(log, warn=lambda text: warnings.append(text)), os.write, []
    with monkeypatch.context() as patch:
        patch.setattr(os, "write", lambda file, content: write(file, content[:7]))
        fill(writer, 3)
    assert whole_records(log) == 3 and not warnings


@pytest.mark.parametrize("error", [None, OSError(errno.ENOSPC, "No space left on device")])
def test_a_write_that_cannot_be_completed_fails_and_harms_no_later_record(log, monkeypatch, error):
    writer, write = LogWriter(log), os.write

    def filling_up(file, content):
        if log.stat().st_size and error:
            raise error
        return 0 if log.stat().st_size else write(file, content[:40])

    with monkeypatch.context() as patch, pytest.raises(LogError, match="cannot be written"):
        patch.setattr(os, "write", filling_up)
        fill(writer, 1)
    fill(writer, 2)
    assert [record["seq"] for _, record in LogReader(log)] == [0, 1]


def test_a_campaign_outlives_the_loss_of_its_folder(tmp_path):
    run = tmp_path / "run"

    def tidy_up(record, progress):
        if record.get("status") == "done" and record["procedure"] == "isotherm":
            run.rename(tmp_path / "bin")

    campaign = {"samples": [sample("Ar", 0, (3, 2))], "volume_ratio": {"runs": 0}}
    run_campaign(short_configuration(campaign), run, observers=[tidy_up], certificate=False)
    assert whole_records(run / "log.jsonl") and records(run)[-1]["status"] == "finished"
    assert any("deleted or moved" in event["message"] for event in records(run, "event"))
    assert (run / "calibration.json").exists()
