"""What a sample is expected to be: from its gases' constants and equations, or else from what any gas could be.

It gives the fit a place to start, and the small terms that the readings cannot determine.
"""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from virialab.analysis.fitting import Array
from virialab.analysis.physics.clausius_mossotti import clausius_mossotti
from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.analysis.physics.literature import NotKnown
from virialab.analysis.rigorous.measurement.readings import ISOTHERMS, Readings
from virialab.analysis.rigorous.measurement.relations import Numbers, power_series
from virialab.analysis.rigorous.measurement.tubes import ROOM, Tubes
from virialab.config.fields import Estimate
from virialab.config.fluid_data import fluid_data
from virialab.config.gases import Gas, constants_of
from virialab.core.units import CM3, GAS_CONSTANT
from virialab.records.study import Study

# Chebyshev's nodes on (0, 1), at which the equation of state is interpolated.
_NODES = (1 + np.cos(np.pi * (np.arange(8) + 0.5) / 8)) / 2
_INTERPOLATION = np.linalg.inv(np.vander(_NODES, increasing=True))

# With b = |B_p| + _COVOLUME, 95 % of teqp's gases from 250 to 350 K have C_p/b² from -0.2 to 0.5, and 97 % have
# |D_p| below b³. benchmarks/any_gas.py prints these.
_COVOLUME, _USUAL_C_P, _C_P_RANGE = 50.0, 0.15, 0.3
_B_P_RANGE = 500.0
# Of E_p/b⁴, which is never fitted. It matters only to very precise readings of a gas as far from ideal as SF6.
_E_P_RANGE = 0.3
# B_eps/A_eps² and |C_eps|/A_eps³ are largest for CO2 among the shipped gases: 1.2 and 10.
_B_EPS_RANGE, _C_EPS_RANGE = 1.5, 12.0
# Of -T/A_eps times dA_eps/dT, which is 0 with no dipole and nears 1 with a strong one.
_POLARITY_RANGE = 0.6
# Where only pressures are read, A_eps sizes no more than the gas head and the adsorption.
_USUAL_A_EPS = 8.0
# In kg/mol for each cm³/mol of A_eps, for a gas with no equation: methane has 0.002, and argon 0.01.
_USUAL_MASS = 0.006
_IDEAL_TUBES = Tubes(ROOM.value, np.zeros(1), np.zeros(1), np.zeros(1))


@dataclass(frozen=True)
class Reference:
    """What a sample is expected to be. Coefficients are in powers of cm³/mol, at `temperature`."""

    temperature: float
    coefficients: dict[str, float]
    a_eps_per_kelvin: float
    b_p_per_kelvin: float
    # By kind of reading: the density that its polynomial is scaled by, and the polynomial.
    _tails: dict[str, tuple[float, list[float]]]
    # Each term of which nothing is known for this gas, and how far from its expected value it could be.
    unknown: dict[str, float] = field(default_factory=dict)
    tubes: Tubes = _IDEAL_TUBES
    # In kg/mol.
    molar_mass: float = 0.0
    # Whether it comes from the reference equation of the sample's own composition.
    is_identified: bool = False
    # The composition whose reference equation it comes from, if any.
    equation_x: float | None = None

    def tail(self, kind: str, density: Numbers) -> Numbers:
        """(Z − 1 − B_p d − C_p d²)/d³, over the densities that readings of this kind reach.

        For a gas with no equation it is only the size that this could have.
        """
        scale, polynomial = self._tails[kind]
        return power_series(density / scale, polynomial)


def _raw_f(isotherms: Readings) -> Numbers:
    return clausius_mossotti(isotherms.values["capacitance"], isotherms.values["c0"])


def _rough_a_eps(gas: ExpectedGas, isotherms: Readings) -> float:
    pressure = float(np.median(isotherms.values["pressure"]))
    f = pressure * float(np.median(_raw_f(isotherms) / isotherms.values["pressure"]))
    density = pressure / (GAS_CONSTANT * gas.temperature)
    with suppress(ValueError):
        density = gas.density(pressure)
    return f / (density * CM3)


def _rough_virials(isotherms: Readings, temperature: float) -> tuple[float, float]:
    """A_eps and B_p from a straight line, since p/(fRT) is nearly 1/A_eps + f B_p/A_eps²."""
    f, pressure = (
        a[isotherms.present] for a in np.broadcast_arrays(_raw_f(isotherms), isotherms.values["pressure"])
    )
    y = pressure * CM3 / (f * GAS_CONSTANT * temperature)
    if np.isfinite(y).all() and np.ptp(pressure) > 0.1 * pressure.max():
        slope, intercept = np.polyfit(f, y, 1, w=f)
        if intercept > 0:
            return float(1 / intercept), float(slope / intercept**2)
    return float(1 / np.median(y)), 0.0


def _stated_x(study: Study, sample: str) -> Estimate | None:
    return cylinder.x if (cylinder := study.cylinders.get(sample)) else None


def _identify(study: Study, sample: str, isotherms: Readings | None) -> ExpectedGas | None:
    """The gas that the sample roughly is, if that can be told and has a reference equation."""
    gases, temperature, pure = study.gases, study.temperature.value, study.pure_gas(sample)
    stated = _stated_x(study, sample)
    known = [constants_of(name, study.constants) for name in ((pure,) if pure else gases)]
    if not all(gas.fluid and (pure or gas.A_eps or (stated and not isotherms)) for gas in known):
        return None
    gas = ExpectedGas(
        gases, gases.index(pure) if pure else stated.value if stated else 0.5, temperature, study.constants
    )
    if isotherms is not None and not pure:
        first, second = (each.a_eps_at(temperature) for each in known)
        for _ in range(3 if first != second else 0):
            x = (_rough_a_eps(gas, isotherms) - first) / (second - first)
            gas = ExpectedGas(gases, min(max(x, 0.0), 1.0), temperature, study.constants)
    return gas


def _from_equation(gas: ExpectedGas, readings: dict[str, Readings], a_eps: float) -> Reference:
    b_p, c_p, tails = gas.b_p, gas.c_p, {}
    for kind, each in readings.items():
        assert each.densities
        scale = 1.05 * float(each.densities(a_eps).max())
        densities = scale * _NODES
        z = np.array([gas.compressibility(density / CM3) for density in densities])
        beyond = (z - power_series(densities, (1.0, b_p, c_p))) / densities**3
        tails[kind] = scale, (_INTERPOLATION @ beyond).tolist()
    warmer, cooler = (gas.at(gas.temperature + step).b_p for step in (0.5, -0.5))
    return Reference(gas.temperature, {"B_p": b_p, "C_p": c_p}, 0.0, warmer - cooler, tails, equation_x=gas.x)


def _of_any_gas(temperature: float, b_p: float, readings: dict[str, Readings]) -> Reference:
    """`b_p` is rough, and is 0 where the readings do not show it."""
    size = abs(b_p) + _COVOLUME if b_p else _B_P_RANGE
    tails = {kind: (1.0, [size**3 if kind == ISOTHERMS else 0.0]) for kind in readings}
    # Within a quarter for two gases in three.
    per_kelvin = (_COVOLUME - 2.1 * b_p) / temperature
    unknown = {
        "B_p": _B_P_RANGE + abs(b_p),
        "C_p": _C_P_RANGE * size**2,
        "tail": 1.0,
        "E_p": _E_P_RANGE * size**4,
        "dense_C_p": _C_P_RANGE * size**2,
        "B_p_slope": (size + _COVOLUME) / (2 * temperature),
    }
    coefficients = {"B_p": b_p, "C_p": _USUAL_C_P * size**2 if b_p else 0.0}
    return Reference(temperature, coefficients, 0.0, per_kelvin, tails, unknown)


def _with_dielectric(base: Reference, shares: list[tuple[Gas, float]], a_eps: float) -> Reference:
    """`shares` are the sample's gases with their mole fractions; there are none if those are unknown."""
    coefficients, unknown = base.coefficients | {"A_eps": a_eps}, dict(base.unknown)
    for name in ("B_eps", "C_eps"):
        coefficients[name] = sum(x * each.value for gas, x in shares if (each := getattr(gas, name)))
    if not (shares and all(gas.B_eps for gas, _ in shares)):
        unknown |= {"B_eps": 10 + _B_EPS_RANGE * a_eps**2, "C_eps": 500 + _C_EPS_RANGE * a_eps**3}
    if not (shares and all(gas.A_eps_slope or gas.A_eps_debye or gas.molecule for gas, _ in shares)):
        unknown["A_eps_slope"] = _POLARITY_RANGE * a_eps / base.temperature
    warmer, cooler = (
        sum(x * gas.a_eps_at(base.temperature + step) for gas, x in shares if gas.A_eps)
        for step in (0.5, -0.5)
    )
    return replace(base, coefficients=coefficients, a_eps_per_kelvin=warmer - cooler, unknown=unknown)


def _with_tubes(base: Reference, gas: ExpectedGas | None, highest_density: float, room: float) -> Reference:
    """With what the dead volume and the gas head need."""

    def z(densities: Array, temperature: float) -> Array:
        if gas:
            there = gas.at(temperature)
            return np.array([there.compressibility(density) for density in (densities / CM3).tolist()])
        b_p = base.coefficients["B_p"] + base.b_p_per_kelvin * base.temperature * (
            1 - base.temperature / temperature
        )
        return np.asarray(power_series(densities, (1.0, b_p, base.coefficients["C_p"])))

    mass = _USUAL_MASS * base.coefficients["A_eps"]
    if gas:
        parts = zip(gas.constants.values(), gas.fractions.tolist(), strict=True)
        mass = sum(x * (fluid_data(each)["EOS"][0]["molar_mass"] or mass) for each, x in parts if x)
    return replace(base, tubes=Tubes.of(z, base.temperature, room, highest_density), molar_mass=mass)


def reference_for(
    study: Study,
    sample: str,
    readings: dict[str, Readings],
    a_eps: float | None = None,
    rough_b_p: float | None = None,
) -> Reference:
    """Return what a sample is expected to be. Raises NotKnown if it needs an A_eps and nothing gives one.

    `a_eps` serves where nothing else gives one. `rough_b_p` is from readings that need no A_eps.
    """
    temperature, pure = study.temperature.value, study.pure_gas(sample)
    isotherms = next(
        (each for each in readings.values() if {"pressure", "capacitance"} <= each.values.keys()), None
    )
    gas, b_p = _identify(study, sample, isotherms), 0.0
    is_placed = bool(pure or isotherms or _stated_x(study, sample))
    shares = [(constants_of(pure, study.constants), 1.0)] if pure else []
    if gas and not pure:
        shares = list(zip(gas.constants.values(), gas.fractions.tolist(), strict=True))
    if isotherms is not None:
        a_eps, b_p = (_rough_a_eps(gas, isotherms), 0.0) if gas else _rough_virials(isotherms, temperature)
    elif shares and all(each.A_eps for each, _ in shares):
        a_eps = sum(x * each.a_eps_at(temperature) for each, x in shares)
    if rough_b_p is not None:
        a_eps, b_p, gas = a_eps or _USUAL_A_EPS, rough_b_p, gas if is_placed else None
    if a_eps is None:
        raise NotKnown("without an isotherm, nothing gives their A_eps")
    base = _from_equation(gas, readings, a_eps) if gas else _of_any_gas(temperature, b_p, readings)
    base = replace(base, is_identified=bool(gas and is_placed))
    highest = 1.05 * max(float(each.densities(a_eps).max()) for each in readings.values() if each.densities)
    room = (study.cells.dead_temperature or ROOM).value
    return _with_tubes(_with_dielectric(base, shares, a_eps), gas, highest, room)
