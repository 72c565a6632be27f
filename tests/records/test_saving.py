"""A file that another program has open is waited for, and then named."""

import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from virialab.core.errors import VirialabError
from virialab.records import saving

pytestmark = pytest.mark.platform


@contextmanager
def viewer(path, monkeypatch):
    """Has `path` open, and yields what closes it. Elsewhere than on Windows, the refusal is imitated."""
    replace = Path.replace

    def replace_unless_open(draft, target):
        if target == path and not file.closed:
            raise PermissionError(13, "Access is denied")
        return replace(draft, target)

    if sys.platform != "win32":
        monkeypatch.setattr(Path, "replace", replace_unless_open)
    with path.open("rb") as file:
        yield file.close


def test_a_file_that_is_open_for_a_moment_is_written(tmp_path, monkeypatch):
    path = tmp_path / "results.csv"
    saving.save_bytes(path, b"old")
    monkeypatch.setattr(saving, "PATIENCE", 30)
    with viewer(path, monkeypatch) as close:
        threading.Timer(0.2, close).start()
        saving.save_bytes(path, iter([b"ne", b"w"]))
    assert path.read_bytes() == b"new"


def test_a_file_that_stays_open_is_named_and_left_whole(tmp_path, monkeypatch):
    path = tmp_path / "results.csv"
    saving.save_bytes(path, b"old")
    monkeypatch.setattr(saving, "PATIENCE", 0.1)
    with viewer(path, monkeypatch), pytest.raises(VirialabError, match=r"results\.csv: .*another program"):
        saving.save_bytes(path, b"new")
    assert path.read_bytes() == b"old" and list(tmp_path.iterdir()) == [path]


def test_a_folder_in_the_way_is_not_blamed_on_a_viewer(tmp_path):
    (tmp_path / "results.csv").mkdir()
    with pytest.raises(VirialabError, match=r"results\.csv") as refusal:
        saving.save_bytes(tmp_path / "results.csv", b"new")
    assert "another program" not in str(refusal.value)
