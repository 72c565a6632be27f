"""Which readings can be true."""

import math

import numpy as np
import pytest
from benches import short_configuration

from virialab.procedures.safety.plausibility import Span, plausible_spans

BAR, PF = 1e5, 1e-12
CELLS = {"vacuum_capacitance": {"A": "100 pF", "B": "10 pF"}}
LIMITS = {
    "gauge": "50 bar",
    "tester": "40 bar",
    "cells": "200 bar",
    "coldest_bath": "240 K",
    "hottest_bath": "420 K",
}


def spans(**limits):
    return plausible_spans(short_configuration(bench={"apparatus": CELLS, "limits": LIMITS | limits}).bench)


@pytest.mark.parametrize(
    ("quantity", "lowest", "highest", "shown"),
    [
        ("capacitance", 9.9 * PF, 300 * PF, "9.9 to 300 pF"),
        ("pressure", -0.15 * BAR, 100 * BAR, "-0.15 to 100 bar"),
        ("line_pressure", -0.5 * BAR, 400 * BAR, "-0.5 to 400 bar"),
        ("tester_pressure", -1.1 * BAR, 80 * BAR, "-1.1 to 80 bar"),
        ("temperature", 140, 520, "140 to 520 K"),
    ],
)
def test_a_span_reaches_past_the_ratings_and_no_further(quantity, lowest, highest, shown):
    span = spans()[quantity]
    for edge, outwards in ((lowest, -1e-6 * abs(lowest)), (highest, 1e-6 * highest)):
        assert span.problem(edge - outwards) is None
        assert f"is not within {shown}: " in span.problem(edge + outwards)


@pytest.mark.parametrize("quantity", spans())
def test_what_a_broken_instrument_gives_lies_in_no_span(quantity):
    span = spans()[quantity]
    for value in (math.nan, math.inf, -math.inf, 9.9e37, -5 * BAR, None, "1e-10", 1j):
        assert span.problem(value), value


def test_zero_kelvin_cannot_be_true_even_of_a_cryostat():
    span = spans(coldest_bath="20 K")["temperature"]
    assert span.problem(0.9) and span.problem(1.1) is None


def test_any_kind_of_number_serves_and_a_problem_shows_it_in_the_spans_unit():
    span = Span(BAR, 2 * BAR, "bar", BAR, "look at it.")
    assert [span.problem(value) for value in (100_000, np.float32(1.5e5), 2e5)] == [None] * 3
    assert span.problem(-5e5) == "-5 bar is not within 1 to 2 bar: look at it."
    assert span.problem("OVEN").startswith("'OVEN' is not within")
