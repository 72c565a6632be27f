"""The names of results.json as the field prints them."""

import re
from collections.abc import Iterable
from os.path import commonprefix
from typing import NamedTuple

from markupsafe import Markup, escape

from virialab.analysis.quantity import LITERATURE
from virialab.analysis.results import Part, Quantity, Results
from virialab.core.rounding import rounded_like, with_uncertainty
from virialab.core.table import Cell, Number, Symbolic, plain_text

_COMMAND = re.compile(r"`(virialab [a-z]+)`")
_FORMULA = re.compile(r"((He|Ne|Ar|Kr|Xe|Cl|Br|Si|Ge|As|Se|[HDBCNOFPSIWU])\d*)+")
MOMENT_SCALE, MOMENT_UNIT = 1e-26, "10⁻²⁶ esu cm²"
# The SI value of MOMENT_SCALE esu cm², in 10⁻⁴⁰ C m².
MOMENT_IN_SI = 10 / 2.99792458
CONVENTION = Symbolic("B_eps_12 multiplies x(1 − x) with no factor 2, whereas B_p_12 multiplies 2x(1 − x).")

_COEFFICIENTS = ("x", "A_eps", "m", "B_eps", "C_eps", "B_p", "C_p")
_UNITS = {
    "1": "",
    "D": "D",
    "cm3/mol": "cm³/mol",
    "cm6/mol2": "cm⁶/mol²",
    "cm9/mol3": "cm⁹/mol³",
    "esu cm2": "esu cm²",
}
_UNIT = re.compile(r"\b(?:cm3/mol|cm6/mol2|cm9/mol3|esu cm2)\b")
# After a dot it is the name of a setting, which must stay as the user types it.
SYMBOL = re.compile(r"(?<![\w.])([ABCDR])_(eps|p|d|ind)(?:_([12]{2}))?(?![A-Za-z0-9_])")
_LETTERS = {"quadrupole": "|Θ|", "delta": "δ"}
LOWER_DIGITS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_RAISED_DIGITS = str.maketrans("-−0123456789", "⁻⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def index_of(symbol: re.Match[str]) -> str:
    """The subscript of a symbol such as B_eps_12."""
    return symbol[2].replace("eps", "ε") + (symbol[3] or "")


def with_powers(text: str) -> str:
    """Return the text with the powers of its units raised, as in cm³/mol."""
    return _UNIT.sub(lambda unit: _UNITS[unit[0]], text)


def typeset(text: str) -> Markup:
    """Our own prose, escaped, with subscripts, powers and commands."""
    plain = with_powers(str(escape(letter(text))))
    plain = _COMMAND.sub(r"<code>\1</code>", plain)
    return Markup(SYMBOL.sub(lambda found: f"{found[1]}<sub>{index_of(found)}</sub>", plain))


def letter(name: str) -> str:
    """A quantity's Greek letter, if it has one, and otherwise its name."""
    return _LETTERS.get(name, name)


def abridged(name: str, longest: int) -> str:
    """A name cut to `longest` characters. It keeps the end, which often tells similar names apart."""
    return name if len(name) <= longest else f"{name[: longest - 6]}…{name[-5:]}"


def distinct_names(names: Iterable[str], longest: int) -> dict[str, str]:
    """Return each name cut to `longest` characters, around whatever tells it from the others."""
    every = list(dict.fromkeys(names))
    usual = {name: abridged(name, longest) for name in every}
    short = dict(usual)
    for name in (name for name in every if len(name) > longest):
        if alike := [other for other in every if other != name and usual[other] == usual[name]]:
            differs, head = max(len(commonprefix([name, other])) for other in alike), longest // 3  # noqa: RUF071
            start = max(min(differs - (longest - head) // 2, len(name) - (longest - head - 1)), head)
            rest = name[start:]
            short[name] = f"{name[:head]}…" + (
                rest if len(rest) < longest - head else f"{rest[: longest - head - 2]}…"
            )
    for number, name in enumerate(every, 1):
        if len(name) > longest and any(short[other] == short[name] for other in every if other != name):
            short[name] = f"{short[name][: longest - 4]} #{number}"
    return short


def formula(gas: str) -> str:
    """A gas's formula with subscripts. A name such as R134a stays as it is."""
    return gas.translate(LOWER_DIGITS) if _FORMULA.fullmatch(gas) else gas


def sample_columns(*results: Results | Part) -> list[str]:
    """Return the coefficients to show. m is of interest only where it could not be split into B_eps and B_p."""
    samples = [found for each in results for found in each.samples.values()]
    return [
        name
        for name in _COEFFICIENTS
        if any(name in found and (name != "m" or "B_p" not in found) for found in samples)
    ]


def unit_of(quantity: Quantity) -> str:
    """That in which `shown` gives it."""
    return MOMENT_UNIT if quantity.unit == "esu cm2" else _UNITS[quantity.unit]


def scale_of(quantity: Quantity) -> float:
    return MOMENT_SCALE if quantity.unit == "esu cm2" else 1.0


def typographic(number: str) -> str:
    """A number with a true minus sign, and a power of ten in place of an e."""
    mantissa, _, exponent = number.replace("-", "−").partition("e")
    if not exponent:
        return mantissa
    return f"{mantissa} × 10{str(int(exponent.replace('−', '-'))).translate(_RAISED_DIGITS)}"


def plus_minus(value: float, u: float) -> str:
    return typographic(with_uncertainty(value, u))


def printed(cell: Cell) -> str:
    """Return a table's cell as text, with a number's true minus sign and power of ten."""
    return plain_text(cell, typographic)


def number_of(quantity: Quantity | None, *, scaled: bool = True) -> Number | None:
    """Return a quantity as a table's cell: in the unit that `unit_of` names, or if not `scaled` in its own."""
    if quantity is None:
        return None
    scale = scale_of(quantity) if scaled else 1.0
    return Number(
        quantity.value / scale, quantity.u / scale, remark=LITERATURE if quantity.origin == LITERATURE else ""
    )


def shown(quantity: Quantity | None) -> str:
    """Return a quantity as value ± u, in the unit that `unit_of` names. One from the literature says so."""
    return printed(number_of(quantity))


def number_like(value: float, quantity: Quantity) -> Number:
    """Return `value` as a table's cell, in the unit and to the digits of `quantity`."""
    scaled = value / scale_of(quantity)
    return Number(scaled, text=rounded_like(scaled, quantity.u / scale_of(quantity)))


class MomentInterval(NamedTuple):
    """The quadrupole moments, in esu cm², that agree with the readings with the probability `coverage`."""

    low: float
    high: float
    coverage: float

    @property
    def title(self) -> str:
        return f"{100 * self.coverage:.0f} % interval"

    def span(self, factor: float = 1.0) -> str:
        """Return its ends in units of `MOMENT_SCALE`, times `factor`."""
        low, high = (factor * end / MOMENT_SCALE for end in (self.low, self.high))
        return " to ".join(rounded_like(end, high - low) for end in (low, high))


def moment_interval(results: Results | Part) -> MomentInterval | None:
    """Return the rigorous method's interval. There is one even where nothing is left for a moment."""
    section = results.extras.get("quadrupole_interval")
    return MomentInterval(section["low"], section["high"], section["coverage"]) if section else None


def signed_ratio(ratio: float | None) -> Number | None:
    return None if ratio is None else Number(ratio, text=f"{ratio:+z.1f}")
