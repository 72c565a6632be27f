"""What the writer asks of the operating system, and what it does when that fails."""

import errno
import os
import shutil
import tempfile
from pathlib import Path

import pytest

from virialab.core.errors import LogError
from virialab.records.log.file import LogReader, LogWriter

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Windows lets nobody remove an open file")
NOTE = {"kind": "note"}


@pytest.fixture
def log(tmp_path):
    (tmp_path / "lab" / "run").mkdir(parents=True)
    return tmp_path / "lab" / "run" / "log.jsonl"


@pytest.fixture
def synced(monkeypatch):
    """The status of each file or folder at the moment when it was taken to the disk."""
    found = []
    monkeypatch.setattr(os, "fsync", lambda file: found.append(os.fstat(file)))
    return found


def failing(*_, **__):
    raise OSError(errno.EIO, "Input/output error")


def numbers(log):
    reader = LogReader(log)
    found = [record["seq"] for _, record in reader]
    assert not reader.damage and reader.line == len(found)
    return found


def writer_of(log):
    warnings = []
    writer = LogWriter(log, warn=warnings.append)
    writer.append(NOTE)
    return writer, warnings


def test_a_new_log_and_its_name_reach_the_disk(log, synced):
    writer_of(log)[0].sync()
    assert [status.st_ino for status in synced] == [log.parent.stat().st_ino, log.stat().st_ino]
    assert not log.stat().st_mode & 0o111


def test_a_restored_log_and_its_name_reach_the_disk_and_no_draft_stays(log, synced):
    writer, warnings = writer_of(log)
    shutil.rmtree(log.parents[1])
    writer.append(NOTE)
    file, folder = synced[1:]
    assert (file.st_size, folder.st_ino) == (log.stat().st_size, log.parent.stat().st_ino)
    assert (
        numbers(log) == [0, 1] and list(log.parent.iterdir()) == [log] and "deleted or moved" in warnings[0]
    )


def test_each_file_that_is_found_in_its_place_is_kept_and_named(log):
    writer, warnings = writer_of(log)
    for number in (1, 2):
        log.unlink()
        log.write_text(f"notes {number}", encoding="utf-8")
        writer.append(NOTE)
        assert log.with_name(f"log.jsonl.found-{number}").read_text(encoding="utf-8") == f"notes {number}"
        assert "replaced or cut short" in warnings[-1] and f"kept as log.jsonl.found-{number}" in warnings[-1]


def test_what_someone_added_to_the_log_is_kept_aside(log):
    writer, _ = writer_of(log)
    with log.open("ab") as file:
        file.write(b"!")
    writer.close()
    assert numbers(log) == [0] and log.with_name("log.jsonl.found-1").read_bytes().endswith(b"!")


def test_a_record_that_a_replaced_file_refuses_is_in_the_restored_one(log, monkeypatch):
    writer, _ = writer_of(log)
    log.unlink()
    write, shares = os.write, iter([9])
    with monkeypatch.context() as patch:
        patch.setattr(os, "write", lambda file, line: write(file, line[: next(shares, 0)]))
        writer.append(NOTE)
    writer.append(NOTE)
    assert numbers(log) == [0, 1, 2]


@pytest.mark.parametrize("then", ["append", "sync"])
def test_after_a_failed_restoring_it_rescues_to_one_place_and_tries_again(log, tmp_path, monkeypatch, then):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    writer, _ = writer_of(log)
    log.unlink()
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", failing)
        for _ in range(2):
            with pytest.raises(LogError, match="cannot be restored: Input/output error"):
                writer.append(NOTE)
    [rescued] = tmp_path.glob("virialab-rescued-*/log.jsonl")
    assert numbers(rescued) == [0, 1] and not list(log.parent.iterdir())
    writer.append(NOTE) if then == "append" else writer.sync()
    assert numbers(log)[:2] == [0, 1]


def test_a_failed_sync_is_an_error_but_for_a_folder_that_cannot_be_synced(log, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing)
    writer, _ = writer_of(log)
    with pytest.raises(LogError, match="cannot be written: Input/output error"):
        writer.sync()


def test_a_folder_that_cannot_be_opened_does_not_stop_the_log(log, monkeypatch):
    real = os.open
    monkeypatch.setattr(os, "open", lambda path, *how: failing() if path.is_dir() else real(path, *how))
    writer_of(log)
    assert numbers(log) == [0]


def test_closing_leaves_nothing_open_and_a_second_closing_does_nothing(log):
    before = len(list(Path("/dev/fd").iterdir()))
    writer, _ = writer_of(log)
    writer.close()
    assert len(list(Path("/dev/fd").iterdir())) <= before
    log.unlink()
    writer.close()
    assert not log.exists()


def test_a_copy_of_just_the_right_size_is_not_taken_for_the_log(log, monkeypatch):
    (writer, _), write = writer_of(log), os.write

    def write_then_replace(file, line):
        written = write(file, line)
        Path(shutil.copy(log, log.with_name("copy"))).replace(log)
        return written

    with monkeypatch.context() as patch:
        patch.setattr(os, "write", write_then_replace)
        writer.append(NOTE)
    synced = []
    monkeypatch.setattr(os, "fsync", lambda file: synced.append(os.fstat(file).st_ino))
    writer.sync()
    assert synced == [log.stat().st_ino]
