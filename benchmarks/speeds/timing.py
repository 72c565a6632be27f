"""Timing several things in turn, and a row of the table."""

import math
import os
import subprocess
import sys
import time
from statistics import median, quantiles

VIRIALAB = [sys.executable, "-m", "virialab"]
# The floor's libraries come compiled, so our source must be allowed to keep its bytecode too.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


def run(command):
    """Returns the most memory that the command held, in MB."""
    process = subprocess.Popen(
        [*map(str, command)], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, env=ENVIRONMENT
    )
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"failed: {' '.join(map(str, command))}")
    return usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def timings(works, rounds):
    """Return the seconds that each work took in each round. Taking them in turn lets a busy machine slow them alike."""
    times = {name: [] for name in works}
    for _ in range(rounds):
        for name, work in works.items():
            start = time.perf_counter()
            work()
            times[name].append(time.perf_counter() - start)
    return times


def medians(works, rounds):
    return {name: median(seconds) for name, seconds in timings(works, rounds).items()}


def excess(longer, shorter):
    """Return how much longer one work took than another in the same rounds, or NaN if noise may hide it.

    The difference counts only if its lower quartile is more than half its median.
    """
    lower, middle, _ = quantiles((a - b for a, b in zip(longer, shorter, strict=True)), method="inclusive")
    return middle if 2 * lower > middle > 0 else math.nan


def in_words(seconds):
    return f"{seconds:.3g} s" if seconds > 0.02 else f"{seconds * 1e6:.0f} µs"


def row(work, measured, baseline_name, baseline, target, shown=in_words):
    if baseline is None:
        return (
            f"| {work} | {shown(measured)} | {baseline_name}: not installed | | {target:g} | not compared |"
        )
    if not (measured > 0 and baseline > 0):
        return f"| {work} | lost in the noise | {baseline_name} | | {target:g} | NOT MEASURED |"
    ratio = measured / baseline
    verdict = "met" if ratio < target else "MISSED"
    return f"| {work} | {shown(measured)} | {baseline_name}, {shown(baseline)} | {ratio:.2f} | {target:g} | {verdict} |"
