"""A gas table on the terminal, as JSON, as CSV or as a plot."""

import csv
import io
import json
import sys
from pathlib import Path

from rich import box
from rich.console import Console
from rich.measure import Measurement
from rich.table import Table

from virialab.analysis.gas.table import GasColumn, GasTable
from virialab.core.rounding import with_uncertainty
from virialab.records.saving import save_bytes
from virialab.terminal.results import plain_console


def as_csv(table: GasTable) -> str:
    """One state a row, at full precision. A column's suffix names its unit."""
    columns = {}
    for column in table.columns:
        suffix = "" if column.unit == "1" else f"_{column.unit.replace(' ', '*')}"
        columns[column.key + suffix] = column.values.ravel().tolist()
        if column.u is not None:
            columns[f"u_{column.key}{suffix}"] = column.u.ravel().tolist()
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([columns, *zip(*columns.values(), strict=True)])
    return text.getvalue()


def _cells(column: GasColumn) -> list[str]:
    if column.u is None:
        return [format(value, column.digits) for value in column.shown.flat]
    return [
        with_uncertainty(*pair)
        for pair in zip(column.shown.flat, (column.u / column.scale).flat, strict=True)
    ]


def _grid(table: GasTable, console: Console) -> Table:
    """A row a state; but a single state is listed downwards."""
    if table.axes[0].values.size == 1:
        grid = Table("", "", "", box=box.SIMPLE, show_header=False, pad_edge=False)
        grid.columns[1].justify = "right"
        for column in table.columns:
            grid.add_row(column.label, *_cells(column), column.shown_unit)
        return grid
    grid = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for column in table.columns:
        grid.add_column("\n".join([*column.label.rsplit(" ", 1), column.shown_unit]).strip(), justify="right")
    for row in zip(*map(_cells, table.columns), strict=True):
        grid.add_row(*row)
    # A table wider than the terminal runs on, which is better than losing digits.
    needed = Measurement.get(console, console.options.update_width(1000), grid).maximum
    console.width = max(console.width, needed)
    return grid


def _print(table: GasTable) -> None:
    console = plain_console()
    console.print(table.title, style="bold")
    console.print(_grid(table, console))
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
