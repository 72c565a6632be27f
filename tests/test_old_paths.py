"""Programs written against an earlier release import from where things were then."""

import importlib
import json
import subprocess
import sys
from pathlib import Path

import pytest

# Every public function and class of each module, as the first release had them.
RELEASED = json.loads((Path(__file__).parent / "samples" / "names-1.json").read_text(encoding="utf-8"))


def test_every_released_name_is_still_at_its_old_path():
    missing = [
        f"{path}.{name}"
        for path, names in RELEASED.items()
        for name in names
        if not hasattr(importlib.import_module(path), name)
    ]
    assert len(RELEASED) > 200
    assert missing == []


def test_a_moved_module_is_the_very_same_module():
    from virialab.config import errors as old
    from virialab.core import errors as new

    assert old is new


def test_a_module_that_became_a_package_keeps_its_names_and_constants():
    program = (
        "from virialab.records.log import *\n"
        "from virialab.reports.report import write_report\n"
        "print(LOG_NAME, LogReader.__name__, write_report.__name__)"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout.split() == ["log.jsonl", "LogReader", "write_report"], done.stderr


def test_a_name_that_never_was_is_still_an_error():
    with pytest.raises(ImportError):
        from virialab.records.log import Nothing  # noqa: F401
