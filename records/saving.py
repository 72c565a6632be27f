"""Write a whole file or none of it."""

import os
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

import orjson

from virialab.core.errors import VirialabError

T = TypeVar("T")

# Seconds to wait for a file that another program has open. A virus scanner or a preview lets go within them.
PATIENCE = 2.0


def once_released(path: Path, change: Callable[[], T]) -> T:
    """Call `change`, which opens, replaces or renames `path`, again and again while it is denied.

    Windows denies that while another program has the file open. If it lasts, the PermissionError says so.
    """
    deadline = time.monotonic() + PATIENCE
    while True:
        try:
            return change()
        except PermissionError as error:
            if not path.is_file():
                raise
            if time.monotonic() > deadline:
                cause = "it is open in another program, or read-only. Close it there, and try again"
                raise PermissionError(error.errno, cause, str(path)) from error
        time.sleep(0.05)


def save_bytes(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Write a file whole, or leave what was there. Raises VirialabError with the cause."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
            file.flush()
            os.fsync(file.fileno())
        once_released(path, lambda: draft.replace(path))
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise VirialabError(f"{path}: cannot be written: {error.strerror}.") from None


def json_bytes(content: object) -> bytes:
    options = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY
    return orjson.dumps(content, option=options)


def save_json(path: Path, content: object) -> None:
    save_bytes(path, json_bytes(content))
