"""Results on the terminal."""

import sys
from collections.abc import Mapping
from pathlib import Path

from rich.console import Console

from virialab.analysis.results import B_EPS_12_CONVENTION, RESULTS_NAME, UNITS, Part, Place, Quantity, Results
from virialab.core.table import Column, Number, Table
from virialab.reports import REPORT_NAME, notation
from virialab.reports.notation import sample_columns
from virialab.reports.truth import TrueValues, like, load_truth
from virialab.terminal.plain_text import TextConsole
from virialab.terminal.tables import LONGEST_NAME, as_rich, split_to_fit

_USUAL_WIDTH = 80


def plain_console() -> Console:
    """Prints users' text as text, and never folds a table that goes to a file."""
    console = TextConsole(sys.stdout)
    if not console.is_terminal:
        console.width = 160
    return console


class Screen:
    """Tables as wide as the terminal at most, or 80 columns in a file."""

    def __init__(self) -> None:
        self._console = plain_console()
        self.width = self._console.width if self._console.is_terminal else _USUAL_WIDTH

    def show(self, table: Table, *, longest_name: int = LONGEST_NAME) -> None:
        self._console.print()
        self._console.print(as_rich(table, longest_name=longest_name), width=self.width)
        self.say(*filter(None, [table.note]))

    def say(self, *lines: str, style: str | None = None) -> None:
        """In a file, each stays on one line."""
        for line in lines:
            self._console.print(line, style=style, soft_wrap=not self._console.is_terminal)

    def heading(self, text: str, style: str = "bold") -> None:
        self.say("", text, style=style)

    def findings(self, results: Results) -> None:
        if results.tables:
            self.heading("How the tables were read:")
            self.say(*results.tables)
        if results.findings:
            self.heading(f"Findings ({len(results.findings)}):", "bold yellow")
            self.say(*map(str, results.findings))


def number_of(quantity: Quantity | None) -> Number | None:
    return notation.number_of(quantity, scaled=False)


def _sample_table(part: Part, truth: TrueValues | None) -> Table:
    names = sample_columns(part)
    table = Table(
        [Column.names("sample"), *(Column.quantity(n, "" if n == "x" else UNITS[n]) for n in names)]
    )
    for sample, found in part.samples.items():
        table.add(sample, *(number_of(found.get(name)) for name in names))
        true = truth.samples.get(sample, {}) if truth else {}
        table.add(" truth", *(like(true.get(name), found.get(name)) for name in names), style="muted")
    return table


def _mixture_table(quantities: Mapping[Place, Quantity], truth: TrueValues | None) -> Table:
    true_column = [Column("simulator's truth")] if truth else []
    table = Table([Column.names(""), Column.quantity("found"), *true_column, Column.text("unit")])
    for place, quantity in quantities.items():
        name = f"dipole of {place[1]}" if place[0] == "dipoles" else place[-1]
        table.add(
            name, number_of(quantity), *([like(truth.at(place), quantity)] if truth else []), quantity.unit
        )
    return table


def _show_part(screen: Screen, part: Part, truth: TrueValues | None) -> None:
    if part.samples:
        for table in split_to_fit(_sample_table(part, truth), screen.width):
            screen.show(table)
    if of_mixture := {
        place: quantity for place, quantity in part.by_place().items() if place[0] != "samples"
    }:
        screen.show(_mixture_table(of_mixture, truth))
    for name, constant in part.cells.items():
        if name.startswith("N"):
            screen.say("", f"Cell constant {name} = {constant}")
    screen.say(*(["", *part.notes] if part.notes else []), "")


def show_results(results: Results, source: Path | None, out: Path, *, report: bool = True) -> None:
    """Print the results of `source`, and which files in `out` hold them."""
    screen = Screen()
    simulated = " of a SIMULATED run" if results.simulated else ""
    screen.heading(f"{results.method.capitalize()} reduction{simulated}; ± is one standard uncertainty.")
    for part in results.parts:
        screen.say(results.subject_of(part))
        _show_part(screen, part, load_truth(source, part) if source else None)
    if joint := results.joint():
        screen.say(results.subject)
        screen.show(_mixture_table(joint, None))
        screen.say("")
    if any(part.mixture for part in results.parts):
        screen.say(B_EPS_12_CONVENTION)
    screen.say(*results.notes)
    screen.findings(results)
    names = (RESULTS_NAME, REPORT_NAME) if report else (RESULTS_NAME,)
    written = [str(path) for name in names if (path := out / name).exists()]
    plain_console().print(
        f"\nWrote {' and '.join(written)}", soft_wrap=True
    )  # a folded path cannot be copied
