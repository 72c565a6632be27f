"""A small version of benchmarks/coverage.py."""

import numpy as np
from benches import sample, short_configuration
from repeats import columns, coverage, outcome, rms

CAMPAIGN = {
    "samples": [sample("Ar", 0, (6.5, 4.0)), sample("M46", 0.46, (5.0, 3.0)), sample("N2O", 1, (3.4, 2.0))]
}
PLACES = [("samples", name, key) for name in ("Ar", "M46", "N2O") for key in ("A_eps", "B_eps", "B_p")]


def test_rigorous_intervals_hold_the_truth_and_classic_ones_do_not():
    outcomes = [outcome(short_configuration(CAMPAIGN), seed) for seed in range(12)]
    places = [*PLACES, ("mixture", "B_eps_12")]
    assert np.mean([coverage(outcomes, "rigorous", place) for place in places]) > 0.85
    scores = [errors / u for errors, u, _ in (columns(outcomes, "rigorous", place) for place in places)]
    assert 0.6 < rms(scores) < 1.4
    assert np.mean([coverage(outcomes, "classic", place) for place in PLACES]) < 0.6
