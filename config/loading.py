"""TOML files into validated settings, with errors that name the file and the key."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from virialab.core.errors import InputError
from virialab.core.text import MEGABYTE, quoted, read_text

Model = TypeVar("Model", bound=BaseModel)

LARGEST_SETTINGS = 1 * MEGABYTE
# The parser's work grows as the square of a key's length.
_DEEPEST_KEY = 20
_DEEP_KEY = re.compile(
    rf"""(?:^|[\[{{,])[ \t]*+(?:(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+\.[ \t]*+){{{_DEEPEST_KEY}}}""",
    re.MULTILINE,
)
_MOST_PROBLEMS = 50

# What a word processor or a web page puts in place of spaces and quotes, and a code block's fences.
_TYPOGRAPHY = str.maketrans("\u00a0\u202f\u2009“”„", '   """', "\u200b")
_FENCE = re.compile(r"^```\w*[ \t]*$", re.MULTILINE)
_HINTS = {
    r"=\s*[-+]?\d+,\d": "write a decimal point, not a comma",
    r'"[^"]*\\': "write / in a path, or put the text in 'single quotes'",
    r"=\s*(?:[-+\d.]+ +)?[^\W\d]": 'put text, and a number with its unit, in "quotes"',
}
_PLAIN_WORDS = {"extra_forbidden": "unknown key; check its spelling", "missing": "this key is required"}


def _describe(problem: ErrorDetails) -> str:
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in problem["loc"])
    cause = _PLAIN_WORDS.get(problem["type"], problem["msg"].removeprefix("Value error, "))
    if key == ".format" and isinstance(problem["input"], int):
        cause = f"format {problem['input']!r} is not one this version reads; upgrade virialab"
    key = re.sub(r"://.*", "://…", key)  # an address of [notify], put where a key belongs
    if problem["type"] == "extra_forbidden" and re.fullmatch(
        r"\.notify\.(?![A-Za-z_]{1,9}$).*", key, re.DOTALL
    ):
        key, cause = ".notify", "has a key other than urls, which is not shown as it may hold a secret"
    return f"{key[1:]}: {cause}" if key else cause


def validate(model: type[Model], table: object, place: str) -> Model:
    """Check `table` against `model`, reporting every problem at once."""
    try:
        return model.model_validate(table)
    except ValidationError as error:
        lines = [f"{place}: {_describe(problem)}" for problem in error.errors()[:_MOST_PROBLEMS]]
        more = [f"{place}: and {count:,} more"] if (count := error.error_count() - len(lines)) else []
        raise InputError("\n".join([*lines, *more])) from None


def changed_keys(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[str]:
    """The keys whose values differ between two dumps of settings, written like `cells.dilation`."""
    changed = []
    for key in {**before, **after}:
        old, new = before.get(key), after.get(key)
        if isinstance(old, dict) and isinstance(new, dict) and "value" not in new:
            changed += [f"{key}.{inner}" for inner in changed_keys(old, new)]
        elif old != new:
            changed.append(key)
    return changed


def _syntax_error(path: Path, text: str, error: ValueError) -> InputError:
    place = re.search(r"\(at line (\d+)", str(error))
    number = int(place[1]) if place else text.rstrip().count("\n") + 1
    line = text.split("\n")[number - 1].strip()
    cause = str(error).partition(" (at ")[0]
    hints = (
        [] if cause.startswith("Cannot") else [h for form, h in _HINTS.items() if re.search(form, line[:200])]
    )
    section = re.findall(r"^\s*\[([\w. ]+)\]", "\n".join(text.split("\n")[:number]), re.MULTILINE)[-1:]
    is_secret = "://" in line or any("notify" in part.casefold() for part in [*section, line])
    if is_secret:  # the parser quotes keys
        cause = re.sub(r"\(?['\"].{3,}['\"],?\)?", "…", cause)
    shown = "a line that may hold a secret" if is_secret else quoted(line)
    return InputError("; ".join([f"{path}, line {number}: not valid TOML: {cause} in {shown}", *hints[:1]]))


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, LARGEST_SETTINGS)
    if deep := _DEEP_KEY.search(text.translate(_TYPOGRAPHY)):
        line = text.count("\n", 0, deep.end()) + 1
        raise InputError(f"{path}, line {line}: a key has more than the limit of {_DEEPEST_KEY} dotted parts")
    try:
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            return tomllib.loads(_FENCE.sub("", text).translate(_TYPOGRAPHY))
    except ValueError as error:
        raise _syntax_error(path, text, error) from None
    except RecursionError:
        raise InputError(f"{path}: not valid TOML: its brackets are nested too deeply") from None


def beside(settings_file: Path, name: str) -> Path:
    """Return the file that a settings file names. Every command takes a relative path from the file that gives it."""
    return settings_file.parent / name.replace("\\", "/")


def load(model: type[Model], path: Path) -> Model:
    return validate(model, read_toml(path), str(path))
