"""Results on the terminal."""

import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from rich.console import Console

from virialab.analysis.results import (
    B_EPS_12_CONVENTION,
    RESULTS_NAME,
    UNITS,
    Aside,
    Part,
    Place,
    Quantity,
    Results,
)
from virialab.config.decisions import DECISIONS_NAME
from virialab.core.table import Column, Number, Table
from virialab.reports import REPORT_NAME, notation
from virialab.reports.notation import MomentInterval, moment_interval, sample_columns
from virialab.reports.report.limits import limits_of
from virialab.reports.truth import TrueValues, like, load_truth
from virialab.terminal.plain_text import TextConsole
from virialab.terminal.tables import LONGEST_NAME, as_rich, split_to_fit

_USUAL_WIDTH = 80
_MOST_FINDINGS, _MOST_SETTLED, _MOST_NOTES, _MOST_ADVICE = 20, 5, 4, 3


def plain_console() -> Console:
    """Prints users' text as text, and never folds a table that goes to a file."""
    console = TextConsole(sys.stdout)
    if not console.is_terminal:
        console.width = 160
    return console


def _first(lines: list[str], most: int) -> list[str]:
    if len(lines) <= most + 1:
        return lines
    return [*lines[:most], f"And {len(lines) - most} more, in {RESULTS_NAME} and the report."]


def notes_to_tell(results: Results) -> list[str]:
    """Return the notes that bear on how to read the results, each once. The report has the others."""
    where: dict[str, list[str]] = {}
    for part in results.parts:
        for note in part.notes:
            where.setdefault(note, []).append(f"{part.kelvin:.2f}")
    own = [
        f"At {', '.join(kelvins)} K: {note}" for note, kelvins in where.items() if not isinstance(note, Aside)
    ]
    whole = [note for note in results.notes if not isinstance(note, Aside)]
    if len(whole) > _MOST_NOTES:  # the last are about the sources, the overrides and the files
        whole = whole[-_MOST_NOTES // 2 :] + whole[: -_MOST_NOTES // 2]
    return _first([*whole, *own], _MOST_NOTES)


def _advice(results: Results) -> Iterator[str]:
    for limit in limits_of(results)[:_MOST_ADVICE]:
        share = f"{100 * max(limit.shares):.0f} % of u({', '.join([*limit.results][:3])})"
        yield f"Up to {share} is from {limit.what}: {limit.advice}."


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
        for title, style, is_settled, most in (
            ("Findings", "bold yellow", False, _MOST_FINDINGS),
            ("Settled by decision", "bold", True, _MOST_SETTLED),
        ):
            if findings := [str(finding) for finding in results.findings if finding.decided == is_settled]:
                self.heading(f"{title} ({len(findings)}):", style)
                self.say(*_first(findings, most))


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


def _mixture_table(
    quantities: Mapping[Place, Quantity], interval: MomentInterval | None, truth: TrueValues | None
) -> Table:
    true_column = [Column("simulator's truth")] if truth else []
    table = Table([Column.names(""), Column.quantity("found"), *true_column, Column.text("unit")])
    for place, quantity in quantities.items():
        name = f"dipole of {place[1]}" if place[0] == "dipoles" else place[-1]
        table.add(
            name, number_of(quantity), *([like(truth.at(place), quantity)] if truth else []), quantity.unit
        )
    if interval:
        span = f"({interval.span()})e-26"
        table.add(f"|Θ|, {interval.title}", span, *[None] * len(true_column), UNITS["quadrupole"])
    return table


def _show_part(screen: Screen, part: Part, truth: TrueValues | None) -> None:
    if part.samples:
        for table in split_to_fit(_sample_table(part, truth), screen.width):
            screen.show(table)
    if of_mixture := {
        place: quantity for place, quantity in part.by_place().items() if place[0] != "samples"
    }:
        screen.show(_mixture_table(of_mixture, moment_interval(part), truth))
    for name, constant in part.cells.items():
        if name.startswith("N"):
            screen.say("", f"Cell constant {name} = {constant}")
    screen.say("")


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
        screen.show(_mixture_table(joint, moment_interval(results), None))
        screen.say("")
    if any(part.mixture for part in results.parts):
        screen.say(B_EPS_12_CONVENTION)
    screen.say(*notes_to_tell(results))
    screen.findings(results)
    if not all(finding.decided for finding in results.findings):
        screen.say(f"The report gives the lines of {DECISIONS_NAME} that settle the open findings.")
    if advice := list(_advice(results)):
        screen.heading("To lower the uncertainties:")
        screen.say(*advice)
    names = (RESULTS_NAME, REPORT_NAME) if report else (RESULTS_NAME,)
    written = [str(path) for name in names if (path := out / name).exists()]
    plain_console().print(
        f"\nWrote {' and '.join(written)}", soft_wrap=True
    )  # a folded path cannot be copied
