"""Results on the terminal."""

from pathlib import Path

from rich import box
from rich.console import Console
from rich.table import Table

from virialab.analysis.results import B_EPS_12_CONVENTION, UNITS, Quantity, Results
from virialab.reports.numbers import with_uncertainty
from virialab.reports.truth import Truth, like, load_truth

_SAMPLE_COLUMNS = ("x", "A_eps", "B_eps", "C_eps", "B_p")


def plain_console() -> Console:
    """Prints users' text as text, and never folds a table that goes to a file."""
    console = Console(markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = 160
    return console


def _shown(quantity: Quantity | None) -> str:
    return with_uncertainty(quantity.value, quantity.u) if quantity else ""


def _sample_table(results: Results, truth: Truth | None) -> Table:
    columns = [name for name in _SAMPLE_COLUMNS if any(name in found for found in results.samples.values())]
    table = Table("sample", box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for name in columns:
        table.add_column(f"{name}\n{UNITS[name] if name != 'x' else ''}", justify="right", overflow="fold")
    for sample, found in results.samples.items():
        table.add_row(sample, *(_shown(found.get(name)) for name in columns))
        if truth and sample in truth.samples:
            table.add_row(
                " truth", *(like(truth.samples[sample].get(n), found.get(n)) for n in columns), style="dim"
            )
    return table


def _mixture_table(results: Results, truth: Truth | None) -> Table:
    table = Table(
        "", "found", *(["simulator's truth"] if truth else []), "unit", box=box.SIMPLE_HEAD, pad_edge=False
    )
    quantities = results.mixture | ({"quadrupole": results.quadrupole} if results.quadrupole else {})
    for name, quantity in quantities.items():
        true = [like(truth.mixture.get(name), quantity)] if truth else []
        table.add_row(name, _shown(quantity), *true, quantity.unit)
    return table


def show_results(results: Results, source: Path, out: Path) -> None:
    console, truth = plain_console(), load_truth(source, results)
    simulated = " of a SIMULATED run" if truth else ""
    console.print(
        f"\n{results.method.capitalize()} reduction{simulated}; ± is one standard uncertainty.", style="bold"
    )
    if results.samples:
        console.print(_sample_table(results, truth))
    if results.mixture:
        console.print(_mixture_table(results, truth))
        console.print(B_EPS_12_CONVENTION)
    for note in results.notes:
        console.print(note, soft_wrap=True)
    if results.findings:
        console.print(f"\nFindings ({len(results.findings)}):", style="bold yellow")
    for finding in results.findings:
        console.print(str(finding), soft_wrap=True)
    written = [str(path) for name in ("results.json", "report.html") if (path := out / name).exists()]
    console.print(f"\nWrote {' and '.join(written)}", soft_wrap=True)
