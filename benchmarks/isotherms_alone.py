"""Bias and coverage of isotherms that stand alone, and of `state`, on CoolProp's gases to 7 MPa.

Usage: python benchmarks/isotherms_alone.py [SEEDS]
"""

import math
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np

import virialab

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))
from lone_isotherms import GASES, PRESSURES, U_DRIFT, U_EPS, U_P, R, TrueGas, write_study

KELVINS, BETWEEN = (313.15, 333.15, 353.15), 323.15
RANDOM = ("bridge", "gauge noise", "scatter")


def polynomial(gas, kelvin):
    """Return the random u of A_eps, relative, from the lowest order of p in f whose bias is under that u."""
    eps = np.array([gas.permittivity(kelvin, p) for p in PRESSURES])
    f = (eps - 1) / (eps + 2)
    noise = np.tile(np.hypot(U_P, U_EPS / 3 * np.gradient(PRESSURES, f)), 2)
    shared = np.kron(np.eye(2), U_P**2 + np.outer(PRESSURES, PRESSURES) * (U_DRIFT / kelvin) ** 2)
    weights = np.linalg.inv(np.linalg.cholesky(np.diag(noise**2) + shared))
    for order in range(2, 10):
        solver = np.linalg.pinv(weights @ np.tile(f / f.max(), 2)[:, None] ** np.arange(1, order + 1))[0]
        first = solver @ weights @ np.tile(PRESSURES, 2)
        bias = R * kelvin * 1e6 * f.max() / first / gas.coefficients(kelvin)[0] - 1
        if abs(bias) < (u := np.linalg.norm(solver) / first):
            return order, u
    return order, u


def trial(name, reference, seed, folder):
    """Yield each result's name, and its error over its u."""
    chance = np.random.default_rng([seed, reference, *name.encode()])
    gas = TrueGas.drawn(name, chance, offset=reference)
    results = virialab.reduce(write_study(folder, gas, chance, KELVINS, reference=reference, spread=0.2))
    part = results.parts[seed % 3]
    for key, truth in zip(("A_eps", "B_eps", "C_eps"), gas.coefficients(part.kelvin), strict=True):
        if found := part.samples[name].get(key):
            yield key, (found.value - truth) / found.u
    for place, kelvin in (("at", part.kelvin), ("between", BETWEEN)):
        pressure = chance.uniform(1e6, 6e6)
        eps = gas.permittivity(kelvin, pressure)
        by_pressure = virialab.state(results, temperature=kelvin, pressure=pressure)
        by_eps = virialab.state(results, temperature=kelvin, permittivity=eps)
        yield f"ε(p) {place}", (by_pressure.permittivity.value - eps) / by_pressure.permittivity.u
        yield f"d(ε) {place}", (by_eps.density.value - gas.density(kelvin, pressure)) / by_eps.density.u


def summary(z):
    return f"{np.mean(z):+5.2f} {np.std(z):4.2f} {100 * np.mean(np.abs(z) < 1.96):3.0f} %"


def main(seeds, folder):
    print("The mean and spread of error/u, and the share within 1.96 u")
    for reference in (False, True):
        pooled = defaultdict(list)
        for name in GASES:
            own = defaultdict(list)
            for seed in range(seeds):
                for key, z in trial(name, reference, seed, folder):
                    own[key].append(z)
                    pooled[key].append(z)
            print(f"  {name:4}", " | ".join(f"{key} {summary(z)}" for key, z in own.items()))
        print(
            "reference" if reference else "measured", *(f"\n  {k:14}{summary(z)}" for k, z in pooled.items())
        )
        print(f"  {'pooled':14}{summary(sum(pooled.values(), []))}")  # noqa: RUF017
    print("u(A_eps) in ppm at 323 K: all, random, and that of the best polynomial")
    for name, (*_, (b_eps, _), (c_eps, _)) in GASES.items():
        gas = TrueGas(name, b_eps, c_eps)
        a_eps = virialab.reduce(write_study(folder, gas, np.random.default_rng(0))).samples[name]["A_eps"]
        random = math.hypot(*(a_eps.budget.get(source, 0.0) for source in RANDOM))
        order, best = polynomial(gas, BETWEEN)
        shares = (a_eps.u / a_eps.value, random / a_eps.value, best)
        print(f"  {name:4}", *(f"{1e6 * share:5.1f}" for share in shares), f"(order {order})")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 60, Path(scratch))
