"""Bias and coverage with the effects of a real apparatus, on readings made from CoolProp, as Markdown tables."""

import argparse
import sys
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import numpy as np
from drifting_readings import ROUTES, DriftingBench, as_tables
from effect_cases import CASES, COEFFICIENTS, drawn, drawn_drifts
from real_readings import B_EPS_12, B_P_12, demo_design
from scipy.stats import t as student

import virialab


def bias():
    print("| Effect | Most moved | Not stated: error / u | Stated: largest error / u |\n|---|---|--:|--:|")
    for title, case in CASES.items():
        silent, told = case.errors(False), case.errors(True)
        worst = max(silent, key=lambda name: abs(silent[name]))
        print(
            f"| {title} | {worst} | {silent[worst]:+.1f} | {max(map(abs, told.values())):.3f} |", flush=True
        )


def _errors(results, gases):
    for name in ("x", *COEFFICIENTS):
        for sample, found in results.samples.items():
            if (q := found[name]).u:
                yield name, (q.value - gases[sample].truth[name]) / q.u, q.dof
    for name, true in (("B_eps_12", B_EPS_12), ("B_p_12", B_P_12)):
        q = results.mixture[name]
        yield name, (q.value - true) / q.u, q.dof


def _covered(rows):
    ratios, dof = np.array([row[1:] for row in rows]).T
    covered = np.mean(abs(ratios) <= student.ppf(0.975, dof))
    return f"{100 * covered:.1f} ({np.sqrt(np.mean(ratios**2)):.2f})"


def coverage(seeds):
    samples, densities = demo_design()
    assumptions = virialab.reduce(as_tables(DriftingBench().run(samples, densities), samples)).extras[
        "assumptions"
    ]
    rows, codes = {route: [] for route in ROUTES}, {route: [] for route in ROUTES}
    for seed in seeds:
        random = np.random.default_rng(seed)
        apparatus, gases = drawn(assumptions, samples, random)
        bench = DriftingBench(apparatus, **drawn_drifts(assumptions, random))
        run = bench.run(gases, densities, random=random)
        for route, read in ROUTES.items():
            results = virialab.reduce(read(run, gases))
            rows[route] += _errors(results, gases)
            codes[route] += {str(finding.code) for finding in results.findings}
    print(f"\n| Quantity | From {' | From '.join(ROUTES)} |\n|---|--:|--:|")
    for name in (*dict.fromkeys(row[0] for row in rows["logs"]), "All"):
        cells = (_covered(row for row in rows[route] if name in (row[0], "All")) for route in ROUTES)
        print(f"| {name} | {' | '.join(cells)} |")
    for route in ROUTES:
        print(
            f"Campaigns with each finding, of {len(seeds)}, from {route}: {dict(Counter(codes[route]))}",
            flush=True,
        )


def clean(seeds):
    samples, densities = demo_design()
    runs = [DriftingBench().run(samples, densities, random=np.random.default_rng(seed)) for seed in seeds]
    for route, read in ROUTES.items():
        findings = [found for run in runs if (found := virialab.reduce(read(run, samples)).findings)]
        print(
            f"With no effect at all, {len(findings)} of {len(seeds)} have one, from {route}.",
            *findings,
            sep="\n",
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--campaigns", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", choices=("bias", "coverage", "clean"))
    given = parser.parse_args()
    seeds = range(given.seed, given.seed + given.campaigns)
    for name, part in {
        "bias": bias,
        "coverage": lambda: coverage(seeds),
        "clean": lambda: clean(seeds),
    }.items():
        if given.only in (None, name) and (seeds or name == "bias"):
            part()


if __name__ == "__main__":
    main()
