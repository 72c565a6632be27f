"""The kinds of series: for each, its readings, and how they are read and written.

Read `base` (what all kinds have), `formats` (what a kind supplies), then `volume_ratio`, the shortest kind.
"""

from typing import Any

from virialab.records.series import burnett, expansion, isotherm, volume_ratio
from virialab.records.series.formats import SeriesFormat

# A new kind adds its format here.
FORMATS: list[SeriesFormat[Any]] = [isotherm.FORMAT, expansion.FORMAT, volume_ratio.FORMAT, burnett.FORMAT]
