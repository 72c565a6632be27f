"""The figures of docs/accuracy.md and docs/speed.md for Burnett series, temperatures and merged runs."""

import argparse
import math
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import exact_readings
import numpy as np
from benches import read_json, sample, short_configuration
from burnett_readings import noisy_study
from public_burnett import SETS, found_b_p, write_study
from repeats import rms, with_drawn_errors
from scipy.stats import t as student
from speeds.timing import VIRIALAB, run

import virialab
from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.config.assumptions import ReadingUncertainties
from virialab.config.configuration import demo_configuration
from virialab.config.fields import Estimate
from virialab.config.gases import constants_of


def covered(pairs):
    """Of (found, true): the share of 95 % intervals that hold the truth, and the RMS of error over u."""
    z = np.array([(found.value - true) / found.u for found, true in pairs])
    inside = abs(z) <= student.ppf(0.975, [found.dof for found, _ in pairs])
    return f"{100 * inside.mean():.1f} % of {len(z)}; RMS error/u {rms(z):.2f}, largest {abs(z).max():.1f}"


def beside_truth(results, truth):
    for place, found in results.by_place().items():
        section = truth["samples"][place[1]] if place[0] == "samples" else truth.get(place[0], {})
        if found.u and place[-1] in section:
            yield found, section[place[-1]]["value"]


def burnett(folder, public):
    print("| Set | T, K | Sample | B found | B published | Gap/u |\n|---|--:|---|--:|--:|--:|")
    for name in SETS if public.is_dir() else ():
        published = write_study(name, public, folder / name)
        for (kelvin, each), found in found_b_p(virialab.reduce(folder / name)).items():
            value, u = published.get((kelvin, each)) or (ExpectedGas((name,), 0.0, kelvin + 0.2).b_p, 0.1)
            gap = (found.value - value) / math.hypot(found.u, u)
            shown = f"{found.value:.2f} ± {found.u:.2f} | {value:.2f} ± {u:.2f} | {gap:+.1f}"
            print(f"| {name} | {kelvin} | {each} | {shown} |")
    for name, densities in (("Ar", (6.0, 4.9)), ("N2O", (3.0, 2.4))):
        gas = exact_readings.ExactGas.pure(name)
        found = [virialab.reduce(noisy_study(gas, densities, seed)).samples["S"]["B_p"] for seed in range(60)]
        print(
            f"B_p of {name} from CoolProp with noise: {covered([(each, gas.truth['B_p']) for each in found])}"
        )


def temperatures(folder, public):
    samples = [
        sample("Ar", 0, (5.8, 5.0, 4.2, 3.4), 2),
        sample("M33", 0.33, (4.0, 3.4, 2.8, 2.2), 2),
        sample("M66", 0.66, (2.8, 2.4, 2.0, 1.6), 2),
        sample("N2O", 1, (2.1, 1.8, 1.5, 1.2), 2),
    ]
    listed = {"temperature": None, "temperatures": ["283.15 K", "303.25 K", "348.15 K"], "samples": samples}
    virialab.run_campaign(short_configuration(listed), folder / "run", certificate=False)
    results, truth = virialab.reduce(folder / "run"), read_json(folder / "run" / "truth.json")
    parts = zip(results.temperatures, truth["temperatures"], strict=True)
    print("Coefficients:", covered([pair for part, true in parts for pair in beside_truth(part, true)]))
    print(f"Dipole: {results.dipoles['N2O']}; true {math.sqrt(constants_of('N2O').A_eps_debye / 6093.6):.4f}")
    for each in (results, *results.temperatures):
        budget = {name: f"{u:.2g}" for name, u in list(each.quadrupole.budget.items())[:4]}
        print(f"{each.subject}: Θ = {each.quadrupole}, {budget}")
    print(results.extras["from_dependence_alone"], *results.notes, *results.findings, sep="\n")


def timed(*arguments):
    """The processor's seconds and the most memory, in MB, of one command."""
    import resource

    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    memory, after = run([*VIRIALAB, *arguments]), resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, memory


def merging(folder, public):
    """Twenty demos, in pairs that share a bench whose errors are drawn from their stated uncertainties."""
    runs, pairs, doubted = [folder / f"run-{number}" for number in range(20)], [], 0
    for number, each in enumerate(runs):
        configuration = with_drawn_errors(demo_configuration(), number // 2).with_seed(number)
        virialab.run_campaign(configuration, each, certificate=False)
    for pair in zip(runs[::2], runs[1::2], strict=True):
        results = virialab.reduce(pair)
        pairs += beside_truth(results, read_json(pair[0] / "truth.json"))
        doubted += any(finding.code == "runs-disagree" for finding in results.findings)
    print(f"Merged pairs: {covered(pairs)}; {doubted} of 10 said to disagree", flush=True)
    seconds = []
    for sources in (*runs, runs):
        start = time.process_time()
        virialab.reduce(sources)
        seconds.append(time.process_time() - start)
    memory = timed("reprocess", *runs, "--out", folder / "all")[1]
    print(
        f"Twenty as one: {seconds[-1]:.1f} s; apart: {sum(seconds[:-1]):.1f} s. With the report: {memory:.0f} MB"
    )


def shared_errors(folder, public):
    """Six runs of argon on one bench, whose errors would seem to average away if they were taken as independent."""
    gas, pairs = exact_readings.ExactGas.pure("Ar"), {"A_eps": [], "B_eps": [], "B_p": []}
    for seed in range(60):
        chance = np.random.default_rng(seed)
        stated = exact_readings.exact_study(("Ar",), {})
        true = (
            chance.normal(stated.cells.dilation.value, 0.4e-11),
            chance.normal(stated.cells.compressibility.value, 1e-12),
        )
        exact_readings.DILATION, exact_readings.COMPRESSIBILITY = true
        exact = exact_readings.exact_study(("Ar",), {"Ar": gas}, series=1)
        exact_readings.DILATION, exact_readings.COMPRESSIBILITY = 2e-11, -2e-12
        scale = 1 + chance.normal(0, 1.5e-4)
        found = virialab.reduce(
            [replace(stated, series=tuple(_noisy(exact, scale, chance))) for _ in range(6)]
        )
        for name, each in pairs.items():
            each.append((found.samples["Ar"][name], gas.truth[name]))
    for name, each in pairs.items():
        print(f"{name} of six merged runs: {covered(each)}")


def unequal(folder, public):
    """A good run of argon with one whose gauge is known to 1 %, and whose bridge is 30 times as noisy as stated."""
    gas, pairs = exact_readings.ExactGas.pure("Ar"), {"A_eps": [], "B_eps": [], "B_p": []}
    exact, doubted = exact_readings.exact_study(("Ar",), {"Ar": gas}, series=1), 0
    known = {name: Estimate(getattr(exact.cells, name).value) for name in ("dilation", "compressibility")}
    exact = replace(exact, cells=exact.cells.model_copy(update=known))
    for seed in range(100):
        chance = np.random.default_rng(seed)
        runs = [
            replace(
                exact,
                series=tuple(_noisy(exact, 1 + chance.normal(0, u_scale), chance, bridge)),
                readings=ReadingUncertainties(u_pressure_scale=u_scale),
            )
            for u_scale, bridge in ((1.5e-4, 1e-17), (0.01, 3e-16))
        ]
        found = virialab.reduce(runs)
        doubted += any(finding.code == "runs-disagree" for finding in found.findings)
        for name, each in pairs.items():
            each.append((found.samples["Ar"][name], gas.truth[name]))
    alone = virialab.reduce(exact).samples["Ar"]
    for name, each in pairs.items():
        ratio = np.median([found.u for found, _ in each]) / alone[name].u
        print(f"{name}: {covered(each)}; u is {ratio:.2f} of the good run's alone")
    print(f"{doubted} of 100 said to disagree")


def _noisy(exact, scale, chance, bridge=1e-17):
    gauge = chance.normal(0, 34.5) + chance.normal(0, 34.5, len(exact.isotherms[0].points))
    for side in exact.isotherms:
        points = (
            replace(p, pressure=scale * p.pressure + error, capacitance=chance.normal(p.capacitance, bridge))
            for p, error in zip(side.points, gauge, strict=True)
        )
        yield replace(side, c0=chance.normal(side.c0, bridge), points=tuple(points))
    for side in exact.expansions:
        noisy = tuple(chance.normal(side.capacitances, bridge).tolist())
        yield replace(side, c0=chance.normal(side.c0, bridge), capacitances=noisy)


def samples(folder, public):
    """The 1980 tables, with their mixtures copied under other names."""
    from benches import THESIS

    for count in (600, 1200):
        (study := folder / str(count)).mkdir()
        (study / "study.toml").write_text((THESIS / "study.toml").read_text("utf-8"), "utf-8")
        for name in ("isotherms.csv", "expansions.csv"):
            head, *rows = (THESIS / name).read_text("utf-8").splitlines()
            copies = math.ceil(count / len({row.split(",")[0] for row in rows}))
            lines = [row.replace(",", f"-{n}," if n else ",", 1) for n in range(copies) for row in rows]
            (study / name).write_text("\n".join([head, *lines]), "utf-8")
        start = time.perf_counter()
        try:
            seconds, memory = timed("reprocess", study, "--out", study / "out", "--no-report")
        except SystemExit:
            print(f"{count} samples: refused in {time.perf_counter() - start:.1f} s")
        else:
            size = (study / "out" / "results.json").stat().st_size / 1e6
            print(f"{count} samples: {seconds:.0f} s, {memory:.0f} MB, for a results.json of {size:.0f} MB")


def main():
    works = {
        work.__name__: work for work in (burnett, temperatures, merging, shared_errors, unequal, samples)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", choices=works)
    parser.add_argument(
        "--public", type=Path, default=Path(__file__).parents[2] / "shared" / "data" / "public"
    )
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        works[given.work](Path(folder), given.public)


if __name__ == "__main__":
    main()
