"""How well gases of which little is known are served, against CoolProp. Prints the figures of docs/gases.md."""

import math
import sys
from contextlib import suppress
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import numpy as np
from CoolProp.CoolProp import PropsSI
from disguises import GASES, NAME, disguised, with_noise

from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.analysis.reduction import reduce
from virialab.config.gas_names import listed_fluids
from virialab.config.gases import Gas

TEMPERATURES, REPEATS = (250.0, 303.0, 350.0), 200
COEFFICIENTS = ("A_eps", "B_eps", "B_p")


def gaseous_states():
    """Each listed fluid at each temperature at which it is still a gas at 2 bar."""
    for name in listed_fluids():
        for temperature in TEMPERATURES:
            gas = ExpectedGas((name,), 0.0, temperature)
            with suppress(ValueError):
                if not gas.approximate and gas.dew_pressure > 2e5:
                    yield name, gas


def higher_terms() -> None:
    rows = []
    for _, gas in gaseous_states():
        d, size = gas.density(min(13e5, 0.9 * gas.dew_pressure)) * 1e-6, abs(gas.b_p) + 50
        beyond = (gas.compressibility(d * 1e6) - 1 - gas.b_p * d - gas.c_p * d**2) / d**3
        rows.append((gas.c_p / size**2, beyond / size**3))
    c_p, d_p = np.array(rows).T
    low, high = np.percentile(c_p, (2.5, 97.5))
    print(
        f"{len(rows)} states: C_p/b² from {low:.2f} to {high:.2f} in 95 %; |D_p| < b³ in {np.mean(abs(d_p) < 1):.1%}"
    )


def estimates() -> None:
    print("\n| Acentric factor | Pressure, estimate/true | Dew pressure, estimate/true |\n|---|---|---|")
    for with_factor in (True, False):
        pressures, dews = [], []
        for name, gas in gaseous_states():
            fluid = listed_fluids()[name]["fluid"]
            given = {
                "critical_temperature": f"{PropsSI('Tcrit', fluid)} K",
                "critical_pressure": f"{PropsSI('pcrit', fluid)} Pa",
                "acentric_factor": PropsSI("acentric", fluid) if with_factor else None,
            }
            estimate = ExpectedGas((NAME,), 0.0, gas.temperature, {NAME: Gas.model_validate(given)})
            if math.isfinite(gas.dew_pressure):
                dews.append(estimate.dew_pressure / PropsSI("P", "T", gas.temperature, "Q", 1, fluid))
            density = min(
                estimate.density(min(170e5, 0.9 * estimate.dew_pressure)),
                gas.condensation_density(0.99),
                estimate.trusted_density,
            )
            pressures.append(estimate.pressure(density) / gas.pressure(density))
        spans = (f"{min(each):.2f} to {max(each):.2f}" for each in (pressures, dews))
        print(f"| {'Given' if with_factor else 'Left out'} | {' | '.join(spans)} |")


def disguises() -> None:
    print("\n| Gas | Bias/u of A_ε, B_ε, B_p | Coverage, % |\n|---|---|---|")
    for gas in GASES:
        study, true = disguised(gas)
        found = reduce(study).samples[NAME]
        bias = [(found[name].value - true[name]) / found[name].u for name in COEFFICIENTS]
        noisy = [reduce(with_noise(study, seed)).samples[NAME] for seed in range(REPEATS)]
        held = [np.mean([abs(f[n].value - true[n]) < 1.96 * f[n].u for f in noisy]) for n in COEFFICIENTS]
        print(
            f"| {gas} | {', '.join(f'{b:+z.2f}' for b in bias)} | {', '.join(f'{100 * h:.0f}' for h in held)} |"
        )


if __name__ == "__main__":
    higher_terms()
    estimates()
    disguises()
