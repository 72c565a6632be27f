"""Readings of known gases, made with CoolProp, under a name that no list has."""

import random
from dataclasses import replace

from exact_readings import ExactGas, exact_study

from virialab.config.fields import Estimate

NAME = "gas X"
# (A_eps, B_eps, C_eps) of about the right size, and the densities in mol/L that expansions start from.
GASES = {
    "He": ((0.5173, -0.05, -0.7), (6.0, 5.2, 4.4, 3.6, 2.8)),
    "Ar": ((4.14, 1.5, -70), (7.0, 6.2, 5.4, 4.6, 3.8)),
    "CH4": ((6.55, 8.0, -300), (7.0, 6.2, 5.4, 4.6, 3.8)),
    "CO2": ((7.35, 60, -3500), (3.5, 3.0, 2.5, 2.0, 1.6)),
    "Xe": ((10.12, 25, -3000), (4.0, 3.4, 2.8, 2.2, 1.6)),
    "C2H6": ((11.16, 30, -2500), (3.0, 2.6, 2.2, 1.8, 1.4)),
    "SF6": ((16.5, 60, -9000), (1.5, 1.3, 1.1, 0.9, 0.7)),
    "CHF3": ((63.0, 1100, -2e5), (3.0, 2.6, 2.2, 1.8, 1.4)),
}


def disguised(gas):
    """A noise-free study of the pure gas, and the truth."""
    dielectric, densities = GASES[gas]
    exact = ExactGas((gas,), dielectric)
    return exact_study((NAME,), {NAME: exact}, densities), exact.truth


def with_noise(study, seed):
    """The study with the random and systematic errors that it states."""
    chance, stated = random.Random(seed), study.readings
    scale, shifts = chance.gauss(1, stated.u_pressure_scale), {}

    def bridge(value):
        return chance.gauss(value, stated.u_capacitance)

    def shift(*key):
        return shifts.setdefault(key, chance.gauss(0, stated.u_pressure))

    def point(side, number, exact):
        error = shift(side.sample, side.series) + shift(side.sample, side.series, number)
        return replace(exact, pressure=scale * exact.pressure + error, capacitance=bridge(exact.capacitance))

    def drawn(estimate):
        return Estimate(chance.gauss(estimate.value, estimate.u), estimate.u)

    return replace(
        study,
        temperature=drawn(study.temperature),
        cells=study.cells.model_copy(
            update={
                name: drawn(getattr(study.cells, name)) for name in ("delta", "dilation", "compressibility")
            }
        ),
        isotherms=tuple(
            replace(
                side, c0=bridge(side.c0), points=tuple(point(side, *each) for each in enumerate(side.points))
            )
            for side in study.isotherms
        ),
        expansions=tuple(
            replace(side, c0=bridge(side.c0), capacitances=tuple(map(bridge, side.capacitances)))
            for side in study.expansions
        ),
    )
