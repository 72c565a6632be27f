"""A table as LaTeX. It is plain ASCII, and needs only the package booktabs."""

import re
import unicodedata
from itertools import groupby

from virialab.core.table import Cell, Column, Flagged, Number, RowStyle, Symbolic, Table
from virialab.core.text import one_line
from virialab.reports.notation import SYMBOL, index_of, letter, printed, with_powers

_GREEK = {
    **{greek: unicodedata.name(greek).split()[-1].lower() for greek in "αβγδζηθικμνξπρστυχψω"},
    **{greek: unicodedata.name(greek).split()[-1].title() for greek in "ΓΔΘΞΠΣΥΦΨΩ"},
    "ε": "varepsilon", "ϵ": "epsilon", "φ": "varphi", "ϕ": "phi", "ϑ": "vartheta", "ς": "varsigma",
    "λ": "lambda", "Λ": "Lambda", "µ": "mu",
}  # fmt: skip
_SIGNS = {"±": "pm", "×": "times", "·": "cdot", "≥": "geq", "≤": "leq", "≈": "approx", "→": "rightarrow"}
_CHARACTERS = {
    **{special: f"\\{special}" for special in "#$%&_{}"},
    # After the end of a row, a bare [ or * would be taken as its argument.
    **{special: f"{{{special}}}" for special in "[]*"},
    **{special: f"${special}$" for special in "<>|"},
    **{character: f"$\\{name}$" for character, name in (_GREEK | _SIGNS).items()},
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True)),  # TeX has none but the Latin letters
    "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}", "ł": r"\l{}", "Ł": r"\L{}",
    "\\": r"\textbackslash{}", "^": r"\textasciicircum{}", "~": r"\textasciitilde{}", '"': r"\texttt{\char34}",
    "'": r"\textquotesingle{}", "`": r"\textasciigrave{}", "‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}",
    "−": "$-$", "–": r"\textendash{}", "—": r"\textemdash{}", "…": r"\dots{}", "°": r"$^\circ$", "′": "$'$",
}  # fmt: skip
# From a combining accent to TeX's.
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
_PIECE = re.compile(r"(?P<super>[⁻⁺⁰¹²³⁴-⁹]+)|(?P<sub>[₀-₉]+)|(?P<ligature>[-,](?=[-,]))|.", re.DOTALL)


def _character(character: str) -> str:
    if character in _CHARACTERS or character.isascii():
        return _CHARACTERS.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"  # pdflatex would stop at it


def escaped(text: str) -> str:
    """Return LaTeX that prints `text` as it is. A character that LaTeX lacks is printed as its code point."""

    def piece(match: re.Match[str]) -> str:
        if match.lastgroup in ("super", "sub"):
            return f"\\text{match.lastgroup}script{{{escaped(unicodedata.normalize('NFKC', match[0]))}}}"
        return f"{match[0]}{{}}" if match.lastgroup else _character(match[0])

    return _PIECE.sub(piece, unicodedata.normalize("NFC", one_line(text)))


def _typeset(text: str) -> str:
    """Our own words, with each symbol as mathematics."""
    text, pieces, start = with_powers(letter(text)), [], 0
    for symbol in SYMBOL.finditer(text):
        index = index_of(symbol).replace("ε", r"\varepsilon ").replace("ind", r"\mathrm{ind}").strip()
        pieces += [escaped(text[start : symbol.start()]), f"${symbol[1]}_{{{index}}}$"]
        start = symbol.end()
    return "".join([*pieces, escaped(text[start:])])


def _content(cell: Cell, style: RowStyle = "") -> str:
    text = _typeset(cell) if isinstance(cell, Symbolic) else escaped(printed(cell))
    is_bold = style in ("total", "title") or isinstance(cell, Flagged)
    return f"\\textbf{{{text}}}" if text and is_bold else text


def _width(column: Column) -> int:
    """A quantity takes two of LaTeX's columns, so that its ± signs stand in line."""
    return 2 if column.kind == "quantity" else 1


def _spanning(width: int, text: str) -> str:
    return f"\\multicolumn{{{width}}}{{c}}{{{text}}}" if width > 1 else text


def _cell(cell: Cell, column: Column, style: RowStyle) -> str:
    if column.kind == "quantity" and isinstance(cell, Number) and " ± " in printed(cell):
        return " & ".join(_content(part, style) for part in printed(cell).split(" ± ", 1))
    return _spanning(_width(column), _content(cell, style))


def _row(cells: list[str]) -> str:
    return f"{' & '.join(cells)} \\\\"


def _head(columns: list[Column]) -> list[str]:
    spans = groupby(columns, key=lambda column: column.over)
    above = [_spanning(sum(map(_width, under)), _content(title)) for title, under in spans]
    lines = [_row(above)] if any(column.over for column in columns) else []
    lines.append(_row([_spanning(_width(column), _content(column.title)) for column in columns]))
    if any(column.unit for column in columns):
        lines.append(_row([_spanning(_width(column), _typeset(column.unit)) for column in columns]))
    return lines


def as_latex(table: Table) -> str:
    """Return the table as a `tabular`, followed by its note."""
    alignments = {"text": "l", "name": "l", "number": "r", "quantity": r"r@{${}\pm{}$}l"}
    opening = f"\\begin{{tabular}}{{{' '.join(alignments[column.kind] for column in table.columns)}}}"
    lines = [opening, r"\toprule", *_head(table.columns), r"\midrule"]
    for index, (row, style) in enumerate(table.styled_rows()):
        if index and style in ("group", "title", "total"):
            lines.append(r"\midrule" if style == "total" else r"\addlinespace")
        lines.append(
            _row([_cell(cell, column, style) for cell, column in zip(row, table.columns, strict=True)])
        )
    lines += [r"\bottomrule", r"\end{tabular}"]
    if table.note:
        lines.append(f"\\par\\smallskip{{\\footnotesize {_content(table.note)}\\par}}")
    return "\n".join(lines) + "\n"
