"""The one place where a user's file becomes text."""

import codecs
import re
import stat
import unicodedata
from pathlib import Path

from virialab.core.errors import InputError

MEGABYTE = 1_000_000
LARGEST_FILE = 20 * MEGABYTE

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
_TOML_ESCAPES = str.maketrans({"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r"})
# Controls but the tab and line endings, and the marks that reverse the direction of writing.
_ACTS_ON_A_SCREEN = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]|\r(?!\n)")
_WHOLE_NUMBER = re.compile(r"(\d+)[.,]0+")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
# Western languages never string this many accented letters together; other code pages, read as cp1252, do.
_NOT_WESTERN = re.compile(rb"[\xc0-\xff]{3}|[\x80-\x9f\xa1-\xff]{4}|[\x81\x8d\x8f\x90\x9d]")


def read_bytes(path: Path, limit: int = LARGEST_FILE) -> bytes:
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            raise InputError(f"{path}: is not a file")
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        if (escaped := str(path).translate(_TOML_ESCAPES)) != str(path):
            raise InputError(
                f'{one_line(escaped)}: cannot be read, since a backslash in "double quotes" stands for a '
                "control character; write / in its place, or put the path in 'single quotes'"
            ) from None
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(content) > limit:
        raise InputError(f"{path}: is larger than the limit of {limit // MEGABYTE} MB for such a file")
    return content


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:400:2].count(0), content[1:400:2].count(0)
    if min(even, odd) == 0 and max(even, odd) > len(content[:400]) / 4:
        return "utf-16-be" if even else "utf-16-le"
    return None


class UnknownEncoding(InputError):
    """A text is in none of the encodings that are tried unasked."""


def _unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _as_cp1252(content: bytes, utf8_text: str, path: Path) -> str:
    """`utf8_text` is the same content read as UTF-8, with a surrogate for each byte that does not fit."""
    if foreign := _NOT_WESTERN.search(content):
        before, cause = content[: foreign.start()].decode("latin-1"), "is in neither UTF-8 nor cp1252"
    elif not _STRAY_BYTE.sub("", utf8_text).isascii():
        before, cause = _STRAY_BYTE.split(utf8_text, 1)[0], "mixes UTF-8 with another encoding"
    else:
        return content.decode("cp1252")
    line = _unix_lines(before).count("\n") + 1
    raise (UnknownEncoding if foreign else InputError)(
        f"{path}, line {line}: the text {cause}; save the file as UTF-8"
    )


def _recoded(content: bytes, path: Path, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode()
    except LookupError:
        raise InputError(f"{path}: {quoted(encoding)} is no known encoding; use one such as cp1251") from None
    except ValueError:
        raise InputError(f"{path}: is not in the encoding {quoted(encoding)}") from None


def is_unicode(content: bytes) -> bool:
    """If not, `decode` has to assume an encoding or be told one."""
    return bool(_wide_encoding(content)) or not _STRAY_BYTE.search(content.decode(errors="surrogateescape"))


def decode(content: bytes, path: Path, encoding: str | None = None) -> str:
    """UTF-8, UTF-16, UTF-32 or cp1252, with any line ending, as text whose lines end in a line feed.

    A stated `encoding` is used instead, unless the file starts with a byte-order mark.
    """
    if encoding and not content.startswith((codecs.BOM_UTF8, *(mark for mark, _ in _MARKS))):
        content = _recoded(content, path, encoding)
    encoding = _wide_encoding(content) or "utf-8"
    try:
        text = content.decode(encoding, errors="surrogateescape" if encoding == "utf-8" else "strict")
    except UnicodeDecodeError:
        raise InputError(f"{path}: starts as {encoding.upper()} text but is damaged or cut short") from None
    text = text.rstrip("\x1a")  # the end mark of DOS files
    if _CONTROL.search(text):
        raise InputError(f"{path}: holds binary data, not text; check that it is the right file")
    if _STRAY_BYTE.search(text):
        text = _as_cp1252(content.rstrip(b"\x1a"), text, path)
    return unicodedata.normalize("NFC", _unix_lines(text).replace("\ufeff", ""))


def read_text(path: Path, limit: int = LARGEST_FILE) -> str:
    return decode(read_bytes(path, limit), path)


def quoted(text: str) -> str:
    """A user's text for a message: on one line, short, and with no control character."""
    return repr(text if len(text) <= 60 else f"{text[:60]}…")


def inert(text: str) -> str:
    """The text with each character that a terminal would obey spelt out, as TOML and JSON spell it."""
    return _ACTS_ON_A_SCREEN.sub(lambda control: f"\\u{ord(control[0]):04x}", text)


def label_key(label: str) -> str:
    """What two spellings of one label have in common: M08 and m08, or 2 and 2.0."""
    whole = _WHOLE_NUMBER.fullmatch(label := label.strip())
    return whole[1] if whole else label.casefold()


def one_line(text: str) -> str:
    """The text with a space in place of each run of line breaks and control characters."""
    return (
        text if text.isprintable() else " ".join("".join(c if c.isprintable() else " " for c in text).split())
    )
