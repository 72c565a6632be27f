"""Measured cells in a study: putting them in, and telling which readings measured them."""

import hashlib
from collections.abc import Callable
from dataclasses import replace

from virialab.config.assumptions import CellProperties
from virialab.config.measured_cells import CELLS_NAME, MeasuredCells
from virialab.core.units import PICOFARAD
from virialab.records.findings import Code, Finding
from virialab.records.study import Series, Study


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


def series_checksum(series: Series) -> str:
    """Return a checksum that knows a series in any file. It covers only capacitances, which no calibration changes."""
    readings = " ".join(
        f"{state.capacitance / PICOFARAD:.7f}" for state in series.states() if state.capacitance
    )
    return hashlib.sha256(readings.encode()).hexdigest()[:12] if readings else ""


def characterising_samples(study: Study) -> list[str]:
    """The samples with a series from which the study's cells were measured."""
    used = {mark for setup in study.setups if setup.cells.measured for mark in setup.cells.measured.series}
    found = (
        each
        for each in study.series
        if used and each.measures_sample and series_checksum(each) in used - {""}
    )
    return list(dict.fromkeys(each.labels["sample"] for each in found))
