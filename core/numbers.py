"""Numbers as people write them, with a decimal point or a decimal comma."""

import math
import re

_PLAIN = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?")
# Most readings look like this, and need no further thought.
_USUAL = re.compile(r"[0-9]{1,15}\.[0-9]{4,}")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([-+]?[1-9]\d{0,2})([ '.,])(\d{3}(?:\2\d{3})*)((?!\2)[.,][\d ]*)?")
_SPACED_DECIMALS = re.compile(r"[-+]?\d+\.(?:\d{3} )+\d{1,3}")
# Fortran's 1.5D+03, and the printed 1.5 × 10^3.
_OTHER_EXPONENT = re.compile(r"(?<=[\d.,])(?:[dD]| ?[x×·*] ?10(?:\^|\*\*))(?=[-+]?\d+$)")
_RAISED_EXPONENT = re.compile(r"(?<=10)[⁻⁺]?[⁰¹²³⁴-⁹]+$")
_LOWERED = str.maketrans("⁻⁺⁰¹²³⁴⁵⁶⁷⁸⁹", "-+0123456789")
_EXPONENT = r"(?P<exponent>[eEdD][-+]?\d{1,3})?"
_CONCISE = re.compile(rf"(?P<value>[-+]?\d[\d., ]{{0,40}}?) ?\((?P<u>\d[\d.,]{{0,20}})\){_EXPONENT}")
_PLUS_MINUS = re.compile(
    rf"(\()?(?P<value>[^()±]{{1,40}}?) ?(?:±|\+/?-) ?(?P<u>[\d.,][^()]{{0,40}})(?(1)\){_EXPONENT})"
)
_TYPOGRAPHY = str.maketrans("−–－＋．，’\u00a0\u202f\u2009", "---+.,'   ")


def tidy_number(text: str) -> str:
    """The text with plain signs, marks and spaces in place of typographic ones."""
    if text.isascii():
        return text
    return _RAISED_EXPONENT.sub(lambda power: f"^{power[0].translate(_LOWERED)}", text).translate(_TYPOGRAPHY)


def split_uncertainty(text: str) -> tuple[str, float | None]:
    """100.66225(5) or 100.66225 ± 0.00005 as the value's text and the uncertainty. Other text has none."""
    concise = _CONCISE.fullmatch(text) if "(" in text else None
    match = concise or (_PLUS_MINUS.fullmatch(text) if "±" in text or "+" in text else None)
    if not match:
        return text, None
    value, exponent = match["value"], match["exponent"] or ""
    u = parse_number(match["u"] + exponent, "," if "," in match["u"] else ".")
    if u is None:
        return text, None
    if concise and match["u"].isdecimal() and (decimals := re.search(r"[.,]([\d ]*)$", value)):
        u /= 10 ** len(decimals[1].replace(" ", ""))
    return value + exponent, u


def is_ambiguous(text: str) -> bool:
    """Whether the mark may as well separate thousands, as in 1,234."""
    return _EITHER_WAY.fullmatch(text) is not None


def decimal_mark(text: str) -> str | None:
    """The decimal mark that a number proves its writer to use, if it proves any."""
    if _USUAL.fullmatch(text):
        return "."
    mark = max(".,", key=text.rfind)
    if text.count(mark) != 1 or is_ambiguous(text) or parse_number(text, mark) is None:
        return None
    return mark


def parse_number(text: str, mark: str = ".") -> float | None:
    """The finite number in `text`, or None. `mark` is the decimal mark, and decides only where in doubt."""
    if _USUAL.fullmatch(text):
        return float(text)
    if is_ambiguous(text):
        return float(text.replace(",", ".") if mark in text else re.sub(r"[.,]", "", text))
    if not _PLAIN.fullmatch(text):
        if grouped := _GROUPED.fullmatch(text):
            text = grouped[1] + grouped[3].replace(grouped[2], "") + (grouped[4] or "")
        text = _OTHER_EXPONENT.sub("e", text).replace(",", ".")
        if _SPACED_DECIMALS.fullmatch(text):
            text = text.replace(" ", "")
        if not _PLAIN.fullmatch(text):
            return None
    number = float(text)
    return number if math.isfinite(number) else None


def parse_lone_number(text: str) -> float:
    """A number with no others beside it to show its convention. Raises ValueError with the cause."""
    text = tidy_number(text).strip()
    if "," in text and is_ambiguous(text):
        decimal, whole = text.replace(",", "."), text.replace(",", "")
        raise ValueError(f"the comma in {text} is ambiguous; write {decimal} or {whole}")
    number = parse_number(text)
    if number is None:
        raise ValueError(f"{text!r} is too large" if _PLAIN.fullmatch(text) else f"{text!r} is not a number")
    return number
