"""Other layouts in which people publish a kind's table. Each is turned into rows of the kind's usual one."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from virialab.records.findings import Code, Finding
from virialab.records.series.burnett import BURNETT_COLUMNS
from virialab.records.series.expansion import FEWEST_STAGES, MOST_TABLE_STAGES
from virialab.records.series.formats import (
    C0,
    CAPACITANCE,
    SAMPLE,
    TEMPERATURE,
    TableContext,
    cells_side_by_side,
)
from virialab.records.series.isotherm import ISOTHERM_COLUMNS
from virialab.records.tables import InputColumn, InputTable, Row
from virialab.records.tables.columns import ANY_LABEL

# Pressures closer than this share are readings of one Burnett step.
_SAME_STEP = 0.01
# A fall that is this many times its neighbours', in logarithms, has skipped a step.
_SKIPPED = 1.7


class OtherLayout(NamedTuple):
    """The columns of a layout, and what makes the usual table of it; that gives None if it is not of this layout."""

    columns: list[InputColumn]
    completed: Callable[[InputTable], InputTable | None]


def _by_labels(table: InputTable, *names: str) -> list[list[Row]]:
    """Return the rows of each series in each part of the file, with their blank labels filled in."""
    groups, context = defaultdict(list), TableContext(())
    for labels, row in context.labelled(table, *names):
        text = row.text | {name: row.text[name] or label for name, label in zip(names, labels, strict=True)}
        groups[row.source.file, row.header_line, labels].append(replace(row, text=text, dropped_above=()))
    table.findings.extend(context.findings)
    return list(groups.values())


def _with_rows(table: InputTable, rows: list[Row], note: str) -> InputTable:
    files = list(dict.fromkeys(row.source.file for row in table.rows))
    in_order = sorted(rows, key=lambda row: (files.index(row.source.file), row.source.line))
    return replace(table, rows=in_order, notes=[*table.notes, f"{files[0]}: {note}."])


def _pressure(row: Row) -> float | None:
    return row.numbers.get("pressure", row.numbers.get("gauge_reading"))


def _c0_from_zero_rows(table: InputTable) -> InputTable | None:
    """An isotherm's C0 is its capacitance at p = 0, or the mean of those before and after."""
    rows = []
    for series in _by_labels(table, "sample", "series", "cell"):
        zeros = [(row, c) for row in series if _pressure(row) == 0 and (c := row.numbers.get("capacitance"))]
        c0, sources = (fmean(c for _, c in zeros), {"c0": zeros[0][0].source}) if zeros else (None, None)
        filled = (row for row in series if _pressure(row) != 0)
        rows += [replace(row, numbers=row.numbers | {"c0": c0}, sources=sources) for row in filled]
    if not any(row.numbers["c0"] for row in rows):
        return None
    return _with_rows(table, rows, "the capacitance at zero pressure is each series' C0")


def _counted(run: list[Row], findings: list[Finding]) -> Iterator[Row]:
    """Yield the rows with their steps. The count starts again where the pressure rises."""
    read = [(row, pressure) for row in run if (pressure := _pressure(row)) and pressure > 0]
    falls = [-math.inf, *(math.log(above / below) for (_, above), (_, below) in pairwise(read))]
    expansions = [n for n, fall in enumerate(falls) if abs(fall) > _SAME_STEP]
    steps, step = {}, 0
    for place, n in enumerate(expansions if read else ()):
        beside = [falls[k] for k in expansions[max(place - 1, 0) : place + 2] if k != n and falls[k] > 0]
        count = round(falls[n] / max(beside)) if beside and falls[n] > _SKIPPED * max(beside) else 1
        step = steps[n] = 0 if falls[n] < 0 else step + count
        if count > 1:
            message = f"the pressure falls as far as in {count} expansions, and is counted so"
            findings.append(Finding(*read[n][0].source, message, code=Code.GUESSED_STEP))
    for n, (row, _) in enumerate(read):
        step = steps.get(n, step)
        yield replace(row, numbers=row.numbers | {"step": step})
    for row in (row for row in run if not (_pressure(row) or 0) > 0 and not row.problems):
        findings.append(Finding(*row.source, "the row has no pressure above 0", True, code=Code.NO_PRESSURE))


def _steps_from_pressures(table: InputTable) -> InputTable | None:
    rows = [row for run in _by_labels(table, "sample", "run") for row in _counted(run, table.findings)]
    if 2 * sum(not row.numbers["step"] for row in rows) > len(rows):  # they do not fall
        return None
    return _with_rows(
        table, rows, "each fall of the pressure is one expansion, and a rise starts another run"
    )


def _joined_stages(rows: list[Row], findings: list[Finding]) -> Iterator[Row]:
    """Yield a row for each expansion among these stages of one cell. Stage 0 is the vacuum."""
    runs: list[dict[int, Row]] = []
    for row in (row for row in rows if row.numbers["stage"] is not None):
        stage = row.numbers["stage"] or 0.0
        if stage % 1 or not 0 <= stage <= MOST_TABLE_STAGES:
            message = f"stage is {stage:g}; expected 1 to {MOST_TABLE_STAGES}, or 0 for the vacuum"
            findings.append(Finding(*row.source, message, True, code=Code.BAD_STEP))
            continue
        runs += [{}] if not runs or stage in runs[-1] else []
        runs[-1][int(stage)] = row
    for number, stages in enumerate(runs):
        numbers = {f"c{n}": None for n in range(FEWEST_STAGES + 1)} | {
            f"{letter}{n}": row.numbers.get(name)
            for n, row in stages.items()
            for letter, name in (("c", "capacitance"), ("t", "temperature"))
        }
        sources, first = {f"c{n}": row.source for n, row in stages.items()}, next(iter(stages.values()))
        for row in (row for row in stages.values() if row.numbers.get("c0")):
            numbers["c0"] = numbers["c0"] or row.numbers["c0"]
            if numbers["c0"] != row.numbers["c0"]:
                message = "c0 differs from that of the run's other rows, and is not used"
                findings.append(Finding(*row.source, message, True, code=Code.CONFLICTING_C0))
        for n in (n for n in range(FEWEST_STAGES + 1) if numbers[f"c{n}"] is None):
            message = f"no row of this run gives {f'stage {n}' if n else 'its C0'}"
            findings.append(Finding(*first.source, message, True, code=Code.BLANK_CELL if n else Code.NO_C0))
        label = f"{first.text['run']} (line {first.source.line})" if number else first.text["run"]
        yield replace(first, text=first.text | {"run": label}, numbers=numbers, sources=sources)


def _rows_of_stages(table: InputTable) -> InputTable:
    sides = _by_labels(table, "sample", "run", "cell")
    rows = [row for side in sides for row in _joined_stages(side, table.findings)]
    return _with_rows(table, rows, "each row is one stage of its run")


_STAGE_COLUMNS = [
    SAMPLE,
    InputColumn("run", aliases=("essai", "lauf", "versuch"), default="1", captions=ANY_LABEL),
    cells_side_by_side("capacitance", "c0"),
    InputColumn("stage", "", aliases=("stufe", "etage"), symbols=("step",)),
    CAPACITANCE,
    TEMPERATURE,
]

# By the kind's key under [tables]. They are tried in order, where the usual columns are not there.
OTHER_LAYOUTS = {
    "isotherms": [OtherLayout([c for c in ISOTHERM_COLUMNS if c.name != "c0"], _c0_from_zero_rows)],
    "burnett": [OtherLayout([c for c in BURNETT_COLUMNS if c.name != "step"], _steps_from_pressures)],
    "expansions": [
        OtherLayout([*_STAGE_COLUMNS, C0], _rows_of_stages),
        OtherLayout(_STAGE_COLUMNS, _rows_of_stages),
    ],
}
