"""A gas table on the terminal, as JSON, as CSV or as a plot."""

import json
import sys
from pathlib import Path

from rich.measure import Measurement

from virialab.analysis.gas.table import GasColumn, GasTable
from virialab.core.rounding import with_uncertainty
from virialab.core.table import Cell, Column, Number, Table
from virialab.records.saving import save_bytes
from virialab.records.tables import writing
from virialab.terminal.results import plain_console
from virialab.terminal.tables import as_rich


def _cells(column: GasColumn, *, as_shown: bool) -> list[Cell]:
    scale = column.scale if as_shown else 1.0
    values = (column.values / scale).ravel().tolist()
    if column.u is None:
        return [Number(value, text=format(value, column.digits)) for value in values]
    return [Number(*pair) for pair in zip(values, (column.u / scale).ravel().tolist(), strict=True)]


def _by_state(table: GasTable, *, as_shown: bool) -> Table:
    """Return a row for each state: with the labels and units that people see, or with those of files."""
    columns = []
    for each in table.columns:
        title, unit = (
            (each.label, each.shown_unit) if as_shown else (each.key, "" if each.unit == "1" else each.unit)
        )
        columns.append(Column(title, unit, "number" if each.u is None else "quantity"))
    cells = (_cells(column, as_shown=as_shown) for column in table.columns)
    return Table(columns, [[*row] for row in zip(*cells, strict=True)])


def as_csv(table: GasTable) -> str:
    """One state a row, at full precision. A column's suffix names its unit."""
    return writing.as_csv(_by_state(table, as_shown=False), for_programs=True).decode()


def _print(table: GasTable) -> None:
    console, states = plain_console(), _by_state(table, as_shown=True)
    if is_single := len(states.rows) == 1:
        rows: list[list[Cell]] = [
            [c.title, cell, c.unit] for c, cell in zip(states.columns, states.rows[0], strict=True)
        ]
        states = Table([Column.text(""), Column(""), Column.text("")], rows)
    shown = as_rich(states, narrow=not is_single)
    # A table wider than the terminal runs on, which is better than losing digits.
    console.width = max(
        console.width, Measurement.get(console, console.options.update_width(1000), shown).maximum
    )
    console.print(table.title, style="bold", end="\n\n")
    console.print(shown)
    console.print()
    for name, found in table.fitted.items():
        unit = "" if found.unit == "1" else f" {found.unit}"
        console.print(f"{name} = {with_uncertainty(found.value, found.u)}{unit}", style="bold")
    for note in table.notes:
        console.print(note, soft_wrap=True)


def present(table: GasTable, *, as_json: bool, csv_path: Path | None, plot_path: Path | None) -> None:
    """Warnings and the names of written files go to standard error, which leaves the output clean."""
    if plot_path:
        from virialab.reports.plots.gas import save_gas_plot  # slow to import

        save_gas_plot(table, plot_path)
    if csv_path:
        save_bytes(csv_path, as_csv(table).encode())
    if as_json:
        print(json.dumps(table.as_json(), indent=2))
    else:
        _print(table)
    written = [f"Wrote {path}" for path in (csv_path, plot_path) if path]
    for line in [*(f"Warning: {warning}" for warning in table.warnings), *written]:
        print(line, file=sys.stderr)
