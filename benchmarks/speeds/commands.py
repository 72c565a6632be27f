"""Whole commands, against the time that Python takes to import the basic libraries."""

import sys
from functools import partial
from itertools import count

from speeds.timing import VIRIALAB, medians, row, run

from virialab.config.configuration import shipped_folder

FLOOR = [sys.executable, "-c", "import numpy, scipy.optimize, pydantic"]


def command_rows(folder):
    thesis, numbers = shipped_folder("examples") / "launier-1980", count()

    def demo():
        run([*VIRIALAB, "demo", "--out", folder / f"demo-{next(numbers)}"])

    demo()  # also fills the caches of fonts and bytecode
    quick = {
        "`virialab --help`": (["--help"], 0.6),
        "`status` of the demo": (["status", folder / "demo-0"], 0.6),
        "`reprocess --no-report` of the 1980 tables": (
            ["reprocess", thesis, "--no-report", "--out", folder],
            3,
        ),
    }
    floor = {"floor": partial(run, FLOOR)}
    times = medians(floor | {name: partial(run, VIRIALAB + words) for name, (words, _) in quick.items()}, 9)
    for name, (_, target) in quick.items():
        yield row(name, times[name], "the floor", times["floor"], target)
    times = medians(floor | {"demo": demo}, 5)
    yield row("`demo`, with its report", times["demo"], "the floor", times["floor"], 20)
