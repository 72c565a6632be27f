"""Write a whole file or none of it."""

import os
from pathlib import Path

import orjson

from virialab.core.errors import VirialabError


def save_bytes(path: Path, content: bytes) -> None:
    """Write a file whole, or leave what was there. Raises VirialabError with the cause."""
    draft = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    except OSError as error:
        if draft.is_file():
            draft.unlink()
        raise VirialabError(f"{path}: cannot be written: {error.strerror}.") from None


def save_json(path: Path, content: object) -> None:
    options = orjson.OPT_INDENT_2 | orjson.OPT_APPEND_NEWLINE | orjson.OPT_SERIALIZE_NUMPY
    save_bytes(path, orjson.dumps(content, option=options))
