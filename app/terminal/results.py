"""Results on the terminal."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table

from virialab.analysis.quantity import LITERATURE
from virialab.analysis.results import B_EPS_12_CONVENTION, RESULTS_NAME, UNITS, Part, Place, Quantity, Results
from virialab.core.rounding import with_uncertainty
from virialab.reports import REPORT_NAME
from virialab.reports.truth import TrueValues, like, load_truth

_SAMPLE_COLUMNS = ("x", "A_eps", "m", "B_eps", "C_eps", "B_p", "C_p")
_USUAL_WIDTH, _LONGEST_NAME, _GAP = 80, 24, 3


def plain_console() -> Console:
    """Prints users' text as text, and never folds a table that goes to a file."""
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 160
    return console


def shown(quantity: Quantity | None) -> str:
    if quantity is None:
        return ""
    return with_uncertainty(quantity.value, quantity.u) + (
        " (literature)" if quantity.origin == LITERATURE else ""
    )


class Screen:
    """Tables as wide as the terminal at most, or 80 columns in a file."""

    def __init__(self) -> None:
        self._console = plain_console()
        self.width = self._console.width if self._console.is_terminal else _USUAL_WIDTH

    @staticmethod
    def table(names: str, numbers: Sequence[str], longest_name: int = _LONGEST_NAME) -> Table:
        """With a column of names, then columns of numbers. Whatever does not fit is folded, never cut."""
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
        table.add_column(names, overflow="fold", max_width=longest_name)
        for heading in numbers:
            table.add_column(heading, justify="right", overflow="fold")
        return table

    def show(self, table: Table) -> None:
        self._console.print()
        self._console.print(table, width=self.width)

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


def _column_groups(part: Part, width: int) -> Iterator[list[str]]:
    """The samples' columns, in as many groups as `width` needs."""
    room = width - min(max(map(cell_len, ["sample", *part.samples])), _LONGEST_NAME)
    group: dict[str, int] = {}
    for name in _SAMPLE_COLUMNS:
        # m is only of interest where it could not be split into B_eps and B_p.
        having = [found for found in part.samples.values() if name in found]
        if any(name != "m" or "B_p" not in found for found in having):
            needed = _GAP + max(len(UNITS[name]), *(len(shown(found[name])) for found in having))
            if group and sum(group.values()) + needed > room:
                yield list(group)
                group = {}
            group[name] = needed
    yield list(group)


def _sample_table(part: Part, truth: TrueValues | None, columns: list[str]) -> Table:
    table = Screen.table("sample", [f"{name}\n{UNITS[name] if name != 'x' else ''}" for name in columns])
    for sample, found in part.samples.items():
        table.add_row(sample, *(shown(found.get(name)) for name in columns))
        true = truth.samples.get(sample, {}) if truth else {}
        if any(cells := [like(true.get(name), found.get(name)) for name in columns]):
            table.add_row(" truth", *cells, style="dim")
    return table


def _mixture_table(quantities: Mapping[Place, Quantity], truth: TrueValues | None) -> Table:
    table = Screen.table("", ["found", *(["simulator's truth"] if truth else []), "unit"])
    for place, quantity in quantities.items():
        name = f"dipole of {place[1]}" if place[0] == "dipoles" else place[-1]
        table.add_row(
            name, shown(quantity), *([like(truth.at(place), quantity)] if truth else []), quantity.unit
        )
    return table


def _show_part(screen: Screen, part: Part, truth: TrueValues | None) -> None:
    if part.samples:
        for columns in _column_groups(part, screen.width):
            screen.show(_sample_table(part, truth, columns))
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
