"""What drifts, leaks and odd noise do to the results, on readings made from CoolProp, as Markdown tables."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import numpy as np
from drifting_readings import PSI, ROUTES, STAGE, DriftingBench
from real_readings import B_EPS_12, RealGas, demo_design
from scipy.stats import t as student

import virialab
from virialab.analysis.characterisation import characterise_cells
from virialab.analysis.screening import screen
from virialab.config.assumptions import CellProperties
from virialab.config.fields import Estimate

SAMPLES, DENSITIES = demo_design()
HELIUM = {"He": RealGas(("He",))}, {"He": np.linspace(6300, 3200, 12)}


def other_cylinder(times):
    return DriftingBench(other_cylinders={"M46": RealGas(("Ar", "N2O"), SAMPLES["M46"].x + 0.07 * times)})


# Each gives a bench with the effect at some times its size.
EFFECTS = {
    "Loss, 30 ppm a stage": lambda times: DriftingBench(loss=30e-6 * times),
    "Loss, 100 ppm a stage": lambda times: DriftingBench(loss=100e-6 * times),
    "`characterise`, with a leak of 5e-6 cm³/s": lambda times: DriftingBench(loss=5e-8 / 2 * STAGE * times),
    "Fractionation, 5e-5 a stage": lambda times: DriftingBench(fractionation=5e-5 * times),
    "Another cylinder, 0.07 off in x": other_cylinder,
    "C0 drifts, 1e-4 pF a series": lambda times: DriftingBench(c0_drift=1e-16 * times),
    "The zero drifts, 100 Pa an isotherm": lambda times: DriftingBench(zero_drift=100.0 * times),
    "The zero drifts, 240 Pa an isotherm": lambda times: DriftingBench(zero_drift=240.0 * times),
    "AB is shut early, 0.5 mK/bar": lambda times: DriftingBench(unsettled=0.5e-8 * times),
    "AB is shut early, 1.5 mK/bar": lambda times: DriftingBench(unsettled=1.5e-8 * times),
}
OTHERS = {
    "None": DriftingBench(),
    "Noise 3 times that stated, correlated by 0.9": DriftingBench(noise=3, correlation=0.9),
    "Four points, and 5 times the noise": DriftingBench(
        noise=5, pressures=tuple(np.linspace(190, 45, 4) * PSI)
    ),
    "Creep, 3 % of κ": DriftingBench(creep=0.03),
    "Hysteresis, 130 Pa": DriftingBench(hysteresis=130),
    "Two slips, of 15 and 30 u": DriftingBench(slips=(15, -30)),
}


def errors(results, samples=SAMPLES):
    """Each result's error over its u, its degrees of freedom and its name."""
    found = [
        (quantities[name], samples[sample].truth[name], name)
        for sample, quantities in results.samples.items()
        for name in ("A_eps", "B_eps", "C_eps", "B_p")
        if name in quantities
    ]
    found += [(results.mixture["B_eps_12"], B_EPS_12, "B_eps_12")] if results.mixture else []
    return [((q.value - true) / q.u, q.dof, name) for q, true, name in found]


def trial(title, bench, seed):
    """By route: the largest error over u, and the findings' codes."""
    design = HELIUM if "characterise" in title else (SAMPLES, DENSITIES)
    run = bench.run(*design, random=np.random.default_rng(seed))
    for route in ROUTES.values():
        if design is HELIUM:
            cells = characterise_cells([screen(route(run, design[0]))])
            dilation = cells.quantities["dilation"]
            yield abs(dilation.value - 2e-11) / dilation.u, [finding.code for finding in cells.findings]
        else:
            results = virialab.reduce(route(run, SAMPLES))
            worst = max(abs(z) for z, _, name in errors(results) if name != "C_eps")
            yield worst, [finding.code for finding in results.findings]


def effects(seeds, only):
    print(
        "| Effect | Times | Logs: within 3 u | or a finding | Tables: within 3 u | or a finding | Usual finding |"
    )
    print("|---|--:|--:|--:|--:|--:|---|")
    for title, times in ((title, times) for title in EFFECTS if only in title for times in (1, 3)):
        if times == 3 and title in (
            "Loss, 30 ppm a stage",
            "The zero drifts, 100 Pa an isotherm",
            "AB is shut early, 0.5 mK/bar",
        ):
            continue  # which is about the next row
        outcomes = list(zip(*(trial(title, EFFECTS[title](times), seed) for seed in seeds), strict=True))
        counts = [
            sum(worst < 3 or (told and bool(codes)) for worst, codes in by_seed)
            for by_seed in outcomes
            for told in (False, True)
        ]
        codes = [[code for _, codes in by_seed for code in set(codes)] for by_seed in outcomes]
        usual = [max(set(seen), key=seen.count) if 2 * len(seen) > len(seeds) else "none" for seen in codes]
        print(f"| {title} | {times} | {' | '.join(map(str, counts))} | {'; '.join(usual)} |", flush=True)


def _dense(seed):
    """CO2 and argon to high density, on cells that are known well."""
    cells = CellProperties(
        delta=Estimate(0.003, 2e-5),
        dilation=Estimate(2e-11, 1e-12),
        compressibility=Estimate(-2.2e-12, 1e-13),
    )
    for name, kelvin, highest in (("CO2", 323.15, 9000), ("Ar", 303.25, 20000)):
        samples = {name: RealGas((name,), kelvin=kelvin)}
        run = DriftingBench().run(
            samples, {name: np.linspace(1, 0.4, 5) * highest}, random=np.random.default_rng(seed)
        )
        yield virialab.reduce(replace(ROUTES["logs"](run, samples), cells=cells)), samples


def others(seeds, only):
    names = ("A_eps", "B_eps", "C_eps", "B_p")
    print(f"\n| From logs, with | {' | '.join(names)} | Findings |\n|---|--:|--:|--:|--:|--:|")
    for title, bench in (item for item in (OTHERS | {"High density": None}).items() if only in item[0]):
        runs = (bench.run(SAMPLES, DENSITIES, random=np.random.default_rng(seed)) for seed in seeds)
        reduced = (
            [(virialab.reduce(ROUTES["logs"](run, SAMPLES)), SAMPLES) for run in runs]
            if bench
            else [pair for seed in seeds for pair in _dense(seed)]
        )
        rows = [row for results, samples in reduced for row in errors(results, samples)]
        by_name = [np.array([row[:2] for row in rows if row[2] == name]).T for name in names]
        cells = [
            f"{100 * np.mean(abs(z) < student.ppf(0.975, dof)):.0f} ({np.sqrt(np.mean(z**2)):.2f})"
            for z, dof in by_name
        ]
        told = sum(bool(results.findings) for results, _ in reduced)
        print(f"| {title} | {' | '.join(cells)} | {told} of {len(reduced)} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=10)
    parser.add_argument("--only", default="", help="the rows whose titles hold this text")
    given = parser.parse_args()
    effects(range(given.trials), given.only)
    others(range(given.trials), given.only)


if __name__ == "__main__":
    main()
