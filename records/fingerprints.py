"""Telling whether readings are those that characterised the cells, whatever file they are read from."""

import hashlib

from virialab.core.units import PICOFARAD
from virialab.records.study import Series, Study


def fingerprint(series: Series) -> str:
    """It rests on the capacitances alone, which no calibration changes."""
    readings = " ".join(
        f"{state.capacitance / PICOFARAD:.7f}" for state in series.states() if state.capacitance
    )
    return hashlib.sha256(readings.encode()).hexdigest()[:12] if readings else ""


def characterising_samples(study: Study) -> list[str]:
    """The samples with a series from which the study's cells were measured."""
    used = {mark for setup in study.setups if setup.cells.measured for mark in setup.cells.measured.series}
    found = (
        each for each in study.series if used and each.measures_sample and fingerprint(each) in used - {""}
    )
    return list(dict.fromkeys(each.labels["sample"] for each in found))
