"""How often each reduction's 95 % intervals hold the simulator's truth, over repeats of the demo."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import numpy as np
from repeats import columns, coverage, outcome, rms

from virialab.config.configuration import demo_configuration
from virialab.measuring.planning import predict

OF_SAMPLES = ("x", "A_eps", "B_eps", "C_eps", "B_p")


def summary(shares):
    low, mean, high = (f"{100 * share:.1f}" for share in (min(shares), np.mean(shares), max(shares)))
    return mean if len(shares) == 1 else f"{mean} ({low}–{high})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--campaigns", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    given, demo = parser.parse_args(), demo_configuration()
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(partial(outcome, demo), range(given.seed, given.seed + given.campaigns)))
    places = [place for method, place in outcomes[0].errors if method == "rigorous"]
    forecasts = predict(demo).forecasts
    print("| Quantity | Rigorous, % | Classic, % | Rigorous: stated u / RMS error | Planned u / RMS error |")
    print("|---|--:|--:|--:|--:|")
    for name in [*OF_SAMPLES, *(place[1] for place in places if place[0] == "mixture")]:
        own = [place for place in places if place[-1] == name]
        covered = [
            summary([coverage(outcomes, method, place) for place in own])
            for method in ("rigorous", "classic")
        ]
        found = [columns(outcomes, "rigorous", place) for place in own]
        stated = np.mean([rms(u) / rms(errors) for errors, u, _ in found])
        planned = np.mean(
            [forecasts[p].expected.u / rms(each[0]) for p, each in zip(own, found, strict=True)]
        )
        print(f"| {name} | {' | '.join(covered)} | {stated:.2f} | {planned:.2f} |")
    print(f"\n{len(outcomes)} campaigns. In brackets, the range over the samples. Their findings:")
    for seed, each in enumerate(outcomes, given.seed):
        for finding in each.findings:
            print(f"seed {seed}: {finding}")


if __name__ == "__main__":
    main()
