"""A study under other cells than those it was stored with."""

from collections.abc import Callable
from dataclasses import replace

from virialab.config.assumptions import CellProperties
from virialab.config.measured_cells import CELLS_NAME, MeasuredCells
from virialab.records.findings import Code, Finding
from virialab.records.study import Study


def with_cells(study: Study, change: Callable[[CellProperties], CellProperties]) -> Study:
    """The study with `change` made to its own cells, and to those of every series."""
    setups = {setup: replace(setup, cells=change(setup.cells)) for setup in study.setups}
    series = tuple(replace(each, setup=setups[each.setup]) if each.setup else each for each in study.series)
    return replace(study, cells=change(study.cells), series=series)


def with_measured_cells(study: Study, measured: MeasuredCells) -> Study:
    return with_cells(study, lambda cells: cells.as_measured(measured))


def doubts_about_cells(study: Study) -> list[Finding]:
    if not study.simulated and any(s.cells.measured and s.cells.measured.simulated for s in study.setups):
        return [
            Finding(
                CELLS_NAME,
                1,
                "the cells were measured on a simulated bench, but the readings are not simulated",
                code=Code.CELLS_SIMULATED,
            )
        ]
    return []
