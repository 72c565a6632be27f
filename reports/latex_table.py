"""A table as LaTeX, in plain ASCII. It needs no package but longtable, for one that is longer than a page."""

import math
import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from itertools import groupby

from virialab.core.table import Cell, Column, Flagged, Number, RowStyle, Symbolic, Table, split
from virialab.core.text import one_line
from virialab.reports.notation import SYMBOL, index_of, letter, printed, with_powers

# In points, of which 455 are 16 cm. Tables are in 8-point type, with 4 points of margin either side of a column.
TEXT_WIDTH, _MARGINS, _NARROWEST, _NAME_BESIDE_NUMBERS = 455.0, 8.0, 55.0, 95.0
_BOLD, _LINES_A_PAGE = 1.18, 45
_RULE = r"\noalign{\smallskip}\hline\noalign{\smallskip}"
# A longtable that begins too near the foot of a page overfills it.
_ROOM_TO_BEGIN = r"\par\penalty0\ifdim\dimexpr\pagegoal-\pagetotal\relax<200pt\newpage\fi"
_MATHEMATICS = re.compile(rf"{SYMBOL.pattern}|(?<![\w'’./-])[TpxuUkmN](?![\w'’³²])")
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
    "'": "{'}", "`": r"\texttt{\char18}", "‘": "{`}", "’": "{'}", "“": "{``}", "”": "{''}",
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


def typeset(text: str) -> str:
    """Return our own words as LaTeX, with each symbol as mathematics."""
    text, pieces, start = with_powers(letter(text)), [], 0
    for symbol in _MATHEMATICS.finditer(text):
        written = symbol[0]
        if symbol[1]:
            index = index_of(symbol).replace("ε", r"\varepsilon ").replace("ind", r"\mathrm{ind}").strip()
            written = f"{symbol[1]}_{{{index}}}"
        pieces += [escaped(text[start : symbol.start()]), f"${written}$"]
        start = symbol.end()
    return "".join([*pieces, escaped(text[start:])])


@cache
def _advance(character: str) -> float:
    if "U+" in escaped(character):
        return 42.0
    if character in "WM%&@#—…m":
        return 7.2 if character == "m" else 8.8
    if character.isupper() or character in "±×−+=<>≥≤w":
        return 6.7
    return (
        3.4
        if character in " .,:;()ilftjr" or unicodedata.category(character) == "No"
        else 4.75 - character.isdigit() / 2
    )


def _points(text: str) -> float:
    """Return an upper estimate of a text's width in the tables' type, in points."""
    return sum(map(_advance, text))


def breakable(text: str, room: float = _NARROWEST) -> str:
    """Return a user's text as LaTeX, in which a word that is wider than `room` points may be broken."""
    words = unicodedata.normalize("NFC", one_line(text)).split(" ")
    return " ".join(
        r"\allowbreak{}".join(map(escaped, w)) if _points(w) > room else escaped(w) for w in words
    )


def _content(cell: Cell, style: RowStyle = "", room: float = math.inf) -> str:
    """Return a cell's LaTeX, folded if it is wider than `room` points."""
    is_bold = style in ("total", "title") or isinstance(cell, Flagged)
    stretch = _BOLD if is_bold else 1.0
    text = typeset(cell) if isinstance(cell, Symbolic) else breakable(printed(cell), room / stretch)
    text = f"\\textbf{{{text}}}" if text and is_bold else text
    if stretch * _points(printed(cell)) > room:
        return f"\\parbox[t]{{{room:.0f}pt}}{{\\raggedright {text}\\strut}}"
    return text


def _span(column: Column) -> int:
    """A quantity takes two of LaTeX's columns, so that its ± signs stand in line."""
    return 2 if column.kind == "quantity" else 1


def _spanning(span: int, text: str) -> str:
    return f"\\multicolumn{{{span}}}{{c}}{{{text}}}" if span > 1 else text


def _halves(cell: Cell, column: Column) -> list[str]:
    is_pair = column.kind == "quantity" and isinstance(cell, Number)
    return printed(cell).split(" ± ", 1) if is_pair else [printed(cell)]


def _cell(cell: Cell, column: Column, style: RowStyle, room: float) -> str:
    if len(halves := _halves(cell, column)) == 2:
        return " & ".join(_content(half, style) for half in halves)
    return _spanning(_span(column), _content(cell, style, math.inf if column.is_numeric else room))


def _widths(table: Table, room: float) -> list[float]:
    """Return each column's width with its margins, if text is folded to `room` points."""
    widths = []
    for index, column in enumerate(table.columns):
        rows = [
            (_halves(row[index], column), style) for row, style in table.styled_rows() if style != "title"
        ]
        sizes = [
            [_points(half) * (_BOLD if style == "total" else 1) for half in halves] for halves, style in rows
        ]
        pairs = [size for size in sizes if len(size) == 2]
        paired = sum(map(max, zip(*pairs, strict=True))) + _points(" ±") if pairs else 0.0
        alone = [size[0] for size in sizes if len(size) == 1]
        widest = max(paired, *alone, _points(SYMBOL.sub("Bε12", column.title)), _points(column.unit))
        widths.append(_MARGINS + (widest if column.is_numeric else min(widest, room)))
    return widths


def _row(cells: list[str]) -> str:
    return f"{' & '.join(cells)} \\\\"


def _head(columns: list[Column], room: float) -> list[str]:
    spans = groupby(columns, key=lambda column: column.over)
    above = [_spanning(sum(map(_span, under)), _content(title)) for title, under in spans]
    lines = [_row(above)] if any(column.over for column in columns) else []
    lines.append(_row([_cell(column.title, column, "", room) for column in columns]))
    if any(column.unit for column in columns):
        lines.append(_row([_spanning(_span(column), typeset(column.unit)) for column in columns]))
    return [_RULE, *lines, _RULE]


def _body(table: Table, room: float) -> list[str]:
    lines, whole = [], min(max(0.93 * sum(_widths(table, room)), TEXT_WIDTH / 2), TEXT_WIDTH) - _MARGINS
    for index, (row, style) in enumerate(table.styled_rows()):
        if index and style in ("group", "title", "total") and table.styles.get(index - 1) != "title":
            lines.append(_RULE if style == "total" else r"\noalign{\smallskip}")
        if style == "title":
            span = sum(map(_span, table.columns))
            lines.append(f"\\multicolumn{{{span}}}{{l}}{{{_content(row[0], style, whole)}}} \\\\*")
        else:
            lines.append(_row([_cell(*pair, style, room) for pair in zip(row, table.columns, strict=True)]))
    return lines


def _alignments(table: Table) -> str:
    by_kind = {"text": "l", "name": "l", "number": "r", "quantity": r"r@{${}\pm{}$}l"}
    return " ".join(by_kind[column.kind] for column in table.columns)


def _note(table: Table) -> list[str]:
    text = typeset(table.note) if isinstance(table.note, Symbolic) else breakable(table.note, TEXT_WIDTH / 2)
    return [f"\\par\\smallskip{{\\footnotesize\\raggedright {text}\\par}}"] if text else []


def as_latex(table: Table, room: float = math.inf) -> str:
    """Return the table as a `tabular`, followed by its note. Text is folded to `room` points."""
    opening = f"\\begin{{tabular}}{{{_alignments(table)}}}"
    lines = [
        opening,
        *_head(table.columns, room),
        *_body(table, room),
        _RULE,
        r"\end{tabular}",
        *_note(table),
    ]
    return "\n".join(lines) + "\n"


def _fitting(table: Table) -> Iterator[tuple[Table, float]]:
    """Yield the table in as few parts as fit the page's width, each with the room that its text has."""
    labels = next((n for n, column in enumerate(table.columns) if column.is_numeric), len(table.columns))
    tightest = (
        _NARROWEST if any(not column.is_numeric for column in table.columns[1:]) else _NAME_BESIDE_NUMBERS
    )
    for part in split(table, _widths(table, tightest), TEXT_WIDTH, labels):
        rooms = range(int(TEXT_WIDTH), 0, -5)
        yield part, next((room for room in rooms if sum(_widths(part, room)) <= TEXT_WIDTH), tightest)


def _lines(table: Table, room: float) -> float:
    """Return about how many lines the table takes."""
    return sum(
        max(1, *(1.3 * _points(printed(cell)) / room for cell in row if isinstance(cell, str)), 1)
        for row in table.rows
    )


def as_latex_floats(table: Table, caption: str, label: str) -> str:
    """Return the table with its caption, ready for a paper; in several parts if it is wider than `TEXT_WIDTH`.

    A table that is longer than a page is a `longtable`.
    """
    blocks, style = [], r"\footnotesize\setlength{\tabcolsep}{4pt}"
    for number, (part, room) in enumerate(_fitting(table) if table else (), 1):
        words = typeset(caption) + (" Further columns." if number > 1 else "")
        title = f"\\caption{{{words}}}\\label{{tab:{label}{f'-{number}' if number > 1 else ''}}}"
        if _lines(part, room) <= _LINES_A_PAGE:
            opening = [r"\begin{table}[htbp]", title, f"\\smallskip\\centering{style}"]
            blocks.append("\n".join([*opening, as_latex(part, room) + r"\end{table}"]))
            continue
        head, again = _head(part.columns, room), f"\\caption[]{{{words} Continued.}} \\\\"
        lines = [
            _ROOM_TO_BEGIN,
            f"\\begingroup{style}\\setlength{{\\LTcapwidth}}{{\\linewidth}}\\setlength{{\\LTpost}}{{0pt}}",
            r"\LTchunksize=500",
            f"\\begin{{longtable}}{{{_alignments(part)}}}",
            *(f"{title} \\\\", *head, r"\endfirsthead", again, *head, r"\endhead", _RULE, r"\endfoot"),
            *_body(part, room),
        ]
        blocks.append("\n".join([*lines, r"\end{longtable}", *_note(part), r"\endgroup"]))
    return "".join(f"{block}\n\n" for block in blocks)
