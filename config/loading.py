"""TOML files into validated settings, with errors that name the file and the key."""

import tomllib
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from virialab.config.errors import InputError
from virialab.config.text import read_text

Model = TypeVar("Model", bound=BaseModel)

_PLAIN_WORDS = {"extra_forbidden": "unknown key; check its spelling", "missing": "this key is required"}


def _describe(problem: ErrorDetails) -> str:
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"])
    cause = _PLAIN_WORDS.get(problem["type"], problem["msg"].removeprefix("Value error, "))
    if key == ".format":
        cause = f"format {problem['input']!r} is not one this version reads; upgrade virialab"
    return f"{key[1:]}: {cause}" if key else cause


def validate(model: type[Model], table: object, place: str) -> Model:
    """Check `table` against `model`, reporting every problem at once."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        raise InputError("\n".join(f"{place}: {_describe(problem)}" for problem in error.errors())) from None


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None


def load(model: type[Model], path: Path) -> Model:
    return validate(model, read_toml(path), str(path))
