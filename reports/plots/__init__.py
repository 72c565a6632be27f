"""The figures, and the style that they share.

Read `figures` (the list of them), `kinds` (each kind of series' plot), `fits`, then `panels` and `style`.
"""

import os
import sys
from contextlib import suppress


def _import_matplotlib() -> None:
    """It refuses to load if MPLBACKEND names a backend that it lacks, as a notebook's may. We need none."""
    if "matplotlib" in sys.modules or not (backend := os.environ.get("MPLBACKEND")):
        return
    del os.environ["MPLBACKEND"]
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = backend
    with suppress(ValueError):  # the program's own plots keep a valid choice
        matplotlib.rcParams["backend"] = backend


_import_matplotlib()
