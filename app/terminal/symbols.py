"""Keeping Greek letters, exponents and other symbols in output whose encoding lacks them."""

import io
import os
import re
import unicodedata
from typing import TextIO

from virialab.core import system

# An exponent is spelt as a whole: 10²⁶ must not become 10²^6 where only ² exists.
_SYMBOL = re.compile(r"(?P<exponent>[⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻ⁿᵀ]+)|[^\x00-\x7f]")
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_SPELLINGS = {
    "−": "-", "–": "-", "—": "-", "±": "+/-", "×": "x", "·": "*", "≈": "~", "≤": "<=", "≥": ">=", "→": "->",
    "√": "sqrt", "∂": "d", "∞": "inf", "°": "deg", "℃": "degC", "µ": "u", "λ": "lambda", "Ω": "ohm",
    "′": "'", "’": "'", "“": '"', "”": '"', "„": '"', "\N{COMBINING MACRON}": "bar",
}  # fmt: skip


def _fits(encoding: str, text: str) -> bool:
    try:
        text.encode(encoding)
    except UnicodeEncodeError:
        return False
    return True


def _in_ascii(symbol: str) -> str:
    if symbol in _SPELLINGS:
        return _SPELLINGS[symbol]
    if greek := _GREEK.fullmatch(unicodedata.name(symbol, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].capitalize()
    plain = unicodedata.normalize("NFKC", symbol).replace("−", "-")
    return plain if plain.isascii() else symbol.encode("ascii", "backslashreplace").decode()


def spelt_for(encoding: str, text: str) -> str:
    """Return `text` with each symbol that `encoding` lacks spelt out: χ as chi, and 10⁻²⁶ as 10^-26."""

    def spelt(symbol: re.Match[str]) -> str:
        if _fits(encoding, symbol[0]):
            return symbol[0]
        return ("^" if symbol["exponent"] else "") + "".join(map(_in_ascii, symbol[0]))

    return text if _fits(encoding, text) else _SYMBOL.sub(spelt, text)


def keep_symbols(stream: TextIO) -> None:
    """Make standard output or error lose no symbol: as UTF-8 in a Windows pipe, and otherwise by spelling it out."""
    if not isinstance(stream, io.TextIOWrapper):
        return
    if system.PIPE_ENCODING and not stream.isatty() and not os.environ.get("PYTHONIOENCODING"):
        stream.reconfigure(encoding=system.PIPE_ENCODING)
    # A codec's error handler would not do, as it cannot take back the start of an exponent.
    write = stream.write
    stream.write = lambda text: write(spelt_for(stream.encoding, text) if isinstance(text, str) else text)  # type: ignore[method-assign]
