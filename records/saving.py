"""Write a whole file or none of it."""

import os
from collections.abc import Iterable
from pathlib import Path

import orjson

from virialab.core.errors import VirialabError


def save_bytes(path: Path, content: bytes | Iterable[bytes]) -> None:
    """Write a file whole, or leave what was there. Raises VirialabError with the cause."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.writelines([content] if isinstance(content, bytes) else content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        if draft.is_file():
            draft.unlink()
        raise VirialabError(f"{path}: cannot be written: {error.strerror}.") from None


def json_bytes(content: object) -> bytes:
    options = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY
    return orjson.dumps(content, option=options)


def save_json(path: Path, content: object) -> None:
    save_bytes(path, json_bytes(content))
