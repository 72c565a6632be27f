"""Which gauge, state and series each row of a calibration's table is of."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path

from virialab.config.calibration import AS_FOUND, AS_LEFT
from virialab.core.errors import InputError
from virialab.core.text import quoted
from virialab.records.tables import InputTable, Row

_DIRECTIONS = {"": 0, "up": 1, "rising": 1, "down": 2, "falling": 2}
_WORK = r"(?:adj|cal|repair|servic|trim)[a-z]*"
_STATES = {
    AS_FOUND: rf"as[ _-]?(?:found|received)|found|(?:before|pre)[ _-]?{_WORK}|before",
    AS_LEFT: rf"as[ _-]?(?:left|returned)|left|(?:after|post)[ _-]?{_WORK}|after",
}
STATE = "|".join(_STATES.values())
SERIES = r"m? ?[1-6]|up|down|rising|falling"
_STATE_WORD = rf"(?<![^\W_])(?:{STATE})(?![^\W_])"
# As in "After lunch" or "Left bench".
_IN_ANOTHER_SENSE = (
    rf"(?<!as[ _-])\b(?:before|after|left)[ _-](?!{_WORK}|down|rising|falling|data|readings)[a-z]{{3,}}\b"
)
_SERIAL = r"\b(?:s/?n|serial|gauge)(?:[ _#:.-]|no\b|number)*(\w*\d[\w-]*|(?<=\W)[a-z]\b)"


def _state_in(text: str) -> str:
    """Return the one state that a text names, or nothing."""
    words = re.findall(_STATE_WORD, text, re.IGNORECASE)
    named = {
        name for name, form in _STATES.items() for word in words if re.fullmatch(form, word, re.IGNORECASE)
    }
    return named.pop() if len(named) == 1 else ""


def are_states(texts: Collection[str]) -> bool:
    """Return whether the cells of a column, whatever its title, say as found and as left and nothing else."""
    are_all = all(re.fullmatch(STATE, text, re.IGNORECASE) for text in texts)
    return are_all and any(text.casefold() != "left" for text in texts)


def _without_state(text: str) -> str:
    return re.sub(_STATE_WORD, "", text, flags=re.IGNORECASE).strip(" _,()-") if _state_in(text) else text


def _sheet(row: Row, table: InputTable) -> str:
    own = [sheet for sheet in table.used_sheets if row.source.file.endswith(f"[{sheet}]")]
    return (own or table.used_sheets or [""])[0]


def rows_by_state(rows: list[Row], table: InputTable) -> dict[str, list[Row]]:
    """Sort rows by the state that a column, a title, a caption or their sheet's name gives. Most tables have none.

    Each row's series is left without the state, and is taken from a sheet's name such as "M2" if it has no other.
    """
    has_states = any(_state_in(row.text.get("state", "")) for row in rows)
    states, above = defaultdict(list), dict[str, str]()
    for row in rows:
        text, sheet = row.text, _sheet(row, table)
        if has_states and (written := text.get("state", "")) and not _state_in(written):
            file, line = row.source
            raise InputError(
                f"{file}, line {line}: state: {quoted(written)} is neither {AS_FOUND} nor {AS_LEFT}"
            )
        series, of_sheet = text.get("series"), _without_state(sheet)
        # A state that is written once stands for the rows below it, even from a row that is left out.
        for cells in (*(dropped.text for dropped in row.dropped_above), text):
            above[sheet] = _state_in(cells.get("state", "")) or above.get(sheet, "")
        state = (
            above[sheet]
            or _state_in(series or "")
            or _state_in(re.sub(_IN_ANOTHER_SENSE, "", sheet, flags=re.IGNORECASE))
        )
        if series is not None:
            text = text | {"series": _without_state(series)}
        elif re.fullmatch(SERIES, of_sheet, re.IGNORECASE) and not of_sheet.isdigit():
            text = text | {"series": of_sheet}
        states[state].append(replace(row, text=text))
    if len(states) > 1 and "" in states:
        file, line = states[""][0].source
        raise InputError(
            f"{file}, line {line}: it is not said whether this is {AS_FOUND} or {AS_LEFT}, as it is of other rows. "
            "Say so, or choose the sheets with --sheet"
        )
    return dict(sorted(states.items()))


def unknown_states(rows: list[Row]) -> Iterator[str]:
    """Yield a warning if a column `state` says neither as found nor as left, as a logger's own may."""
    written = [text for row in rows if (text := row.text.get("state"))]
    if written and not any(map(_state_in, written)):
        yield f"{rows[0].source.file}: state is not used: {quoted(written[0])} is neither {AS_FOUND} nor {AS_LEFT}"


def gauge_names(gauge: str | None, rows: list[Row]) -> tuple[list[str], list[str]]:
    """Each row's gauge, and the guesses among them. A name written once stands for the rows below it."""
    known = {name.casefold() for name in (gauge, *(row.text.get("gauge") for row in rows)) if name}

    def is_known(text: str) -> bool:
        return text.casefold() in known

    names, doubts, name = [], [], ""
    for row in rows:
        for dropped in () if row.text.get("gauge") else row.dropped_above:
            name = dropped.label("gauge", is_known) or name
            if doubt := dropped.doubt("gauge", name, row.source.line, is_known):
                doubts.append(f"{row.source.file}, line {dropped.line}: {doubt}")
        names.append(name := row.text.get("gauge") or name)
    return names, list(dict.fromkeys(doubts))


def check_sheets_are_of_one_gauge(gauge: str | None, sheets: list[str], path: Path) -> None:
    """Raise InputError if the sheets are named for several gauges, whose readings may well agree."""
    labels = [_without_state(sheet).casefold() for sheet in sheets]
    serials = {match[1] for label in labels if (match := re.search(_SERIAL, label))}
    own = (gauge or "").strip().casefold()
    has_others = own in labels and any(own not in label for label in labels if label)
    if has_others or len(serials) > 1:
        raise InputError(
            f"{path}: the sheets {', '.join(map(quoted, sheets[:12]))} seem to be of several gauges, so they are "
            "not averaged. Name those of one gauge, each with --sheet"
        )


def rows_of_gauge(gauge: str | None, rows: list[Row], names: list[str], path: Path) -> tuple[str, list[Row]]:
    """Return the chosen gauge's name and its rows. `names` has each row's gauge."""
    known = {name.casefold(): name for name in reversed(names) if name}
    listed = ", ".join(map(quoted, sorted(known.values())))
    if not known:
        return gauge or path.stem, rows
    if gauge is None and len(known) > 1:
        raise InputError(f"{path}: holds the gauges {listed}; choose one with --gauge")
    chosen = next(iter(known)) if gauge is None else gauge.strip().casefold()
    if chosen not in known:
        raise InputError(f"{path}: has no gauge {quoted(str(gauge))}, only {listed}")
    if not names[0] and len(known) > 1:
        raise InputError(f"{path}, line {rows[0].source.line}: gauge: the cell is blank")
    return known[chosen], [r for r, name in zip(rows, names, strict=True) if name.casefold() in (chosen, "")]


def series_of(row: Row, has_series: bool) -> int:
    """Return the number of a row's series, or 0 if it has none. Raises ValueError with the cause."""
    # Beside "reading down", a plain "reading" is the first series.
    label = row.text.get(
        "series", "" if row.side is None or ("state" in row.text and not has_series) else "1"
    ).casefold()
    if numbered := re.fullmatch(r"m? ?([1-6])(?:[.,]0+)?", label):
        return int(numbered[1])
    if label not in _DIRECTIONS or (has_series and not label):
        raise ValueError(f"series: {quoted(label)} is none of M1 to M6, up or down")
    return _DIRECTIONS[label]
