"""Bias and coverage with the effects of a real apparatus, on readings made from CoolProp, as Markdown tables."""

import argparse
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import numpy as np
from effect_cases import CASES, COEFFICIENTS, drawn
from real_readings import B_EPS_12, B_P_12, RealApparatus, demo_design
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


def coverage(seeds):
    samples, densities = demo_design()
    assumptions = virialab.reduce(RealApparatus().study(samples, densities)).extras["assumptions"]
    rows, with_findings = {}, 0
    for seed in seeds:
        random = np.random.default_rng(seed)
        apparatus, gases = drawn(assumptions, samples, random)
        results = virialab.reduce(apparatus.study(gases, densities, random=random))
        with_findings += bool(results.findings)
        for name in ("x", *COEFFICIENTS):
            rows.setdefault(name, []).extend(
                (q.value - gases[sample].truth[name], q.u, q.dof)
                for sample, found in results.samples.items()
                if (q := found[name]).u
            )
        for name, true in (("B_eps_12", B_EPS_12), ("B_p_12", B_P_12)):
            q = results.mixture[name]
            rows.setdefault(name, []).append((q.value - true, q.u, q.dof))
    print("\n| Quantity | Covered, % | RMS of error / u |\n|---|--:|--:|")
    for name, found in rows.items():
        errors, u, dof = np.array(found).T
        covered = np.mean(abs(errors) <= student.ppf(0.975, dof) * u)
        print(f"| {name} | {100 * covered:.1f} | {np.sqrt(np.mean((errors / u) ** 2)):.2f} |")
    print(f"\n{with_findings} of {len(seeds)} campaigns have a finding.", flush=True)


def clean(seeds):
    samples, densities = demo_design()
    studies = (
        RealApparatus().study(samples, densities, random=np.random.default_rng(seed)) for seed in seeds
    )
    findings = [found for study in studies if (found := virialab.reduce(study).findings)]
    print(f"\nWith no effect at all, {len(findings)} of {len(seeds)} have one.", *findings, sep="\n")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--campaigns", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    bias()
    if seeds := range(given.seed, given.seed + given.campaigns):
        coverage(seeds)
        clean(seeds)


if __name__ == "__main__":
    main()
