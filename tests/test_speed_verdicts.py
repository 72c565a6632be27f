"""How `make bench` judges its times. Nothing is timed here."""

import math
import runpy
from pathlib import Path

import pytest

TIMING = runpy.run_path(str(Path(__file__).parents[1] / "benchmarks" / "speeds" / "timing.py"))


def verdict(measured, baseline, target=3):
    return TIMING["row"]("work", measured, "baseline", baseline, target).split("|")[-2].strip()


@pytest.mark.parametrize(("measured", "expected"), [(2.9, "met"), (3.1, "MISSED")])
def test_a_ratio_is_held_against_its_target(measured, expected):
    assert verdict(measured, 1.0) == expected


@pytest.mark.parametrize(
    "times", [(-0.2, 1), (1, -0.2), (-1, -1), (0, 1), (1, 0), (math.nan, 1), (1, math.nan)]
)
def test_a_time_that_is_not_positive_meets_no_target(times):
    assert verdict(*times) == "NOT MEASURED"


def test_a_difference_counts_only_where_it_stands_out_of_the_noise():
    excess, start_up = TIMING["excess"], [3.0, 4.0, 3.5]
    assert excess([3.7, 4.6, 4.3], start_up) == pytest.approx(0.7)
    for noisy in ([2.9, 3.8, 3.4], [2.0, 4.1, 4.5]):  # negative, and small only by luck
        assert verdict(excess(noisy, start_up), 1.0) == "NOT MEASURED"
