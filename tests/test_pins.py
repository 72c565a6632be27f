"""No result moves by accident. `make pins` renews the figures after a change that is meant to move them."""

import pytest
from benches import read_json
from pinned import CASES, PINS, figures

# Of a result's u. It leaves room only for the rounding of another machine's arithmetic.
TOLERANCE = 1e-6


@pytest.mark.parametrize("case", CASES)
def test_results_and_their_uncertainties_are_as_pinned(case, pinned_runs):
    pinned, now = read_json(PINS)[case], figures(case, pinned_runs)
    assert list(now) == list(pinned)
    for name, (value, u) in pinned.items():
        assert now[name] == pytest.approx([value, u], abs=TOLERANCE * u, rel=0 if u else 1e-12), name
