"""The measured cells on the terminal."""

from pathlib import Path

from virialab.analysis.characterisation import Characterisation
from virialab.config.measured_cells import CELLS_NAME
from virialab.core.table import Column, Table
from virialab.reports import REPORT_NAME
from virialab.terminal.results import Screen, number_of, plain_console


def show_cells(found: Characterisation, out: Path, *, report: bool = True) -> None:
    screen = Screen()
    screen.heading(f"The cells{' of a SIMULATED bench' * found.simulated}; ± is one standard uncertainty.")
    table = Table(
        [Column.text(""), Column.quantity("found"), *map(Column.text, ("unit", "origin", "limited by"))]
    )
    for name, each in found.quantities.items():
        table.add(name, number_of(each), each.unit, found.origins[name], next(iter(each.budget), ""))
    screen.show(table)
    screen.say("", *found.notes)
    if found.findings:
        screen.heading(f"Findings ({len(found.findings)}):", "bold yellow")
        screen.say(*map(str, found.findings))
    written = " and ".join(str(out / name) for name in (CELLS_NAME, *[REPORT_NAME] * report))
    use = "Name it as `file` under [cells] in bench.toml or study.toml, or give it to `reprocess --cells`."
    plain_console().print(f"\nWrote {written}\n{use}", soft_wrap=True)
