"""A gas's permittivity, density and pressure at one state, from the models fitted near it.

Each model is carried to the state's temperature and composition by what is expected of the gas. What that misses is a
polynomial in the distance, whose terms are unknown within the sizes that gases have. The models' generalised mean
then interpolates between them, and its uncertainty holds the doubt of doing so.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from virialab.analysis.fitted_gas import COEFFICIENTS, DENSITY_ERRORS, DIELECTRIC, VIRIAL, FittedGas
from virialab.analysis.fitting import fit_basis
from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.analysis.physics.temperature_scale import thermodynamic_excess
from virialab.analysis.quantity import Quantity, correlate
from virialab.analysis.rigorous.measurement.relations import power_series
from virialab.analysis.uncertain import Influence, Uncertain, carried, covariance, linearised
from virialab.config.gases import Gas, constants_of
from virialab.config.temperatures import FAR_TEMPERATURE
from virialab.core.errors import InputError
from virialab.core.units import CM3, GAS_CONSTANT

# Its line in a budget.
INTERPOLATION = "interpolation"
STATE_UNITS = {"permittivity": "1", "density": "mol/m3", "pressure": "Pa"}
# The share by which a state may be denser than the densest reading, as a round figure may be.
_MARGIN = 0.02
# The nearest models that are used, and the highest power of the distance in temperature.
_MOST_MODELS, _POWERS = 24, 4
# In mol/cm³: no fitted series holds for a liquid.
_DENSEST = 0.06
StateQuantities = dict[str, Uncertain]


@dataclass(frozen=True)
class GasState:
    """A gas at one state: its `permittivity`, its `density` in mol/m³ and its `pressure` in Pa, correlated.

    The one that was given is exact. `notes` say what the reader must know, such as that it is extrapolated.
    """

    temperature: float
    permittivity: Quantity
    density: Quantity
    pressure: Quantity
    extrapolated: bool = False
    notes: tuple[str, ...] = ()

    def as_json(self) -> dict[str, Any]:
        quantities = {name: getattr(self, name).as_json() for name in STATE_UNITS}
        temperature = Quantity(self.temperature, 0.0, "K").as_json()
        return {
            "temperature": temperature,
            **quantities,
            "extrapolated": self.extrapolated,
            "notes": [*self.notes],
        }


class Target(NamedTuple):
    """Where a state is asked for. `x` is None for a named sample."""

    gases: tuple[str, ...]
    constants: Mapping[str, Gas]
    temperature: float
    x: float | None

    def equation(self, x: float | None, temperature: float) -> ExpectedGas | None:
        return (
            None if x is None else ExpectedGas(self.gases, min(max(x, 0.0), 1.0), temperature, self.constants)
        )


class _Curves:
    """One set of coefficients as functions of the density, in mol/cm³."""

    def __init__(self, numbers: StateQuantities, temperature: float, equation: ExpectedGas | None) -> None:
        self.numbers, self.equation = numbers, equation
        self.values = {name: number.value for name, number in numbers.items()}
        self._rt = GAS_CONSTANT * (temperature + self.values["scale_excess"]) / CM3
        self._lower = (1.0, equation.b_p, equation.c_p) if equation else ()

    def _series(self, density: float, names: Sequence[str]) -> float:
        return float(power_series(density, [self.values[name] for name in names]))

    def _tail(self, density: float) -> float:
        if not self.equation:
            return 0.0
        return self.equation.compressibility(density / CM3) - float(power_series(density, self._lower))

    def f(self, density: float) -> float:
        return density * self._series(density, DIELECTRIC)

    def pressure(self, density: float) -> float:
        density /= 1 + self._series(density, DENSITY_ERRORS)
        z = 1 + density * self._series(density, VIRIAL) + self.values["tail"] * self._tail(density)
        return self._rt * density * z

    def solve(self, name: str, value: float) -> float:
        """Return the lowest density at which the quantity has this value. Raises ValueError if there is none."""
        if name == "density":
            return value * CM3
        curve, wanted = (self.pressure, value) if name == "pressure" else (self.f, (value - 1) / (value + 2))
        density = 1e-3 * wanted / _slope(curve, 1e-12)
        for _ in range(200):
            if not (0 < density < _DENSEST and (slope := _slope(curve, density)) > 0):
                break
            step = (wanted - curve(density)) / slope
            density += min(step, 0.25 * density)
            if abs(step) < 1e-13 * density:
                return density
        raise ValueError("no gas")

    def state(self, name: str, value: float) -> StateQuantities:
        """Return the three quantities, with the errors that the coefficients give them while one is exact."""
        d = self.solve(name, value)
        f, p, by_f, by_p = self.f(d), self.pressure(d), _slope(self.f, d), _slope(self.pressure, d)
        if not (0 < f < 1 and min(p, by_f, by_p) > 0):
            raise ValueError("no gas")
        slopes = {term: self._rt * d ** (k + 2) for k, term in enumerate(VIRIAL)}
        slopes |= {term: -by_p * d ** (k + 1) for k, term in enumerate(DENSITY_ERRORS)}
        slopes |= {"tail": self._rt * d * self._tail(d), "scale_excess": p * GAS_CONSTANT / CM3 / self._rt}
        of_p = linearised(p, [(slope, self.numbers[term]) for term, slope in slopes.items()])
        of_f = linearised(f, [(d ** (k + 1), self.numbers[term]) for k, term in enumerate(DIELECTRIC)])
        moved = {"density": [], "pressure": [(-1 / by_p, of_p)], "permittivity": [(-1 / by_f, of_f)]}
        of_d, gain = linearised(d, moved[name]), 3 / (1 - f) ** 2
        return {
            "permittivity": linearised((1 + 2 * f) / (1 - f), [(gain, of_f), (gain * by_f, of_d)]),
            "density": linearised(d / CM3, [(1 / CM3, of_d)]),
            "pressure": linearised(p, [(1.0, of_p), (by_p, of_d)]),
            name: Uncertain(value),
        }


def _slope(curve: Callable[[float], float], density: float) -> float:
    return (curve(density * (1 + 1e-6)) - curve(density * (1 - 1e-6))) / (2e-6 * density)


class _Carrier:
    """Carries models to a target. They come nearest first."""

    def __init__(self, models: Sequence[FittedGas], target: Target) -> None:
        self.models, self.target = models, target
        has_equation = all(model.equation_x is not None for model in models)
        x = models[0].equation_x if target.x is None else target.x
        self.equation = target.equation(x if has_equation else None, target.temperature)
        self._known = [constants_of(gas, target.constants) for gas in target.gases]

    def _values(self, name: str) -> list[float]:
        return [model.numbers[name].value if name in model.numbers else 0.0 for model in self.models]

    def _largest(self, name: str) -> float:
        return max(map(abs, self._values(name)))

    def _sizes(self) -> Iterator[tuple[str, float, float, int]]:
        """Yield each coefficient, the size of its terms in τ = T/T_model − 1, of those in x, and its degree in x."""
        a, b, c = (self._largest(name) for name in DIELECTRIC[:3])
        volume = math.sqrt(abs(self.equation.c_p)) if self.equation else 50.0
        volume = max(volume, 0.7 * self._largest("B_p") + (0.0 if self.equation else 50.0))
        # A_eps of an atom is constant, and that of a gas with a known law nearly follows it. A dipole's goes as 1/T.
        is_known = all(gas.A_eps_slope or gas.A_eps_debye or gas.molecule for gas in self._known)
        is_atomic = set(self.target.gases) <= {"He", "Ne", "Ar", "Kr", "Xe"}
        yield "A_eps", a * (0.0 if is_atomic else 0.002 if is_known else 0.6), a, 1
        yield "B_eps", 1.5 * (b + 0.02 * a**2), 2 * (b + 0.3 * a**2), 2
        yield "C_eps", 1.5 * (c + 0.5 * a**3), 2 * (c + 3 * a**3), 3
        # With an equation of state, only its error changes.
        yield "B_p", (0.02 if self.equation else 3.0) * volume, volume, 2
        yield "C_p", (0.1 if self.equation else 3.0) * volume**2, volume**2, 3
        yield "D_p", (0.3 if self.equation else 3.0) * volume**3, volume**3, 4

    def _unknown_change(self, model: FittedGas) -> StateQuantities:
        tau = self.target.temperature / model.temperature - 1
        away = 0.0 if self.target.x is None else self.target.x - model.numbers["x"].value
        changes = {}
        for name, in_tau, in_x, degree in self._sizes():
            share = in_tau / self._largest(name) if name == "A_eps" else 1.5
            terms = [
                (in_x * (share if j else 1.0) if k else in_tau) * tau**j * away**k
                for j, k in product(range(_POWERS + 1), range(degree + 1))
                if j or k
            ]
            changes[name] = Uncertain(0.0, {Influence(INTERPOLATION, (name,)): np.array(terms)})
        return changes

    def _expected(self, x: float, temperature: float) -> dict[str, float]:
        """Return the part of each coefficient whose change with x and T is known."""
        expected = {}
        if self.equation and (gas := self.target.equation(x, temperature)):
            expected = {"B_p": gas.b_p, "C_p": gas.c_p}
        shares = zip(self._known, (1 - x, x), strict=False)
        expected["A_eps"] = sum(share * gas.a_eps_at(temperature) for gas, share in shares if gas.A_eps)
        if "scale_excess" in self.models[0].numbers:
            expected["scale_excess"] = thermodynamic_excess(temperature).value
        return expected

    def _slopes_in_x(self, model: FittedGas) -> dict[str, float]:
        """Return how each coefficient changes with x, which carries the error of a model's own x into it."""
        x = min(max(model.numbers["x"].value, 0.01), 0.99)
        above, below = (self._expected(x + step, model.temperature) for step in (0.01, -0.01))
        slopes = {name: (above[name] - below[name]) / 0.02 for name in above}
        if np.ptp(xs := self._values("x")) > 0.05:
            slopes |= {name: float(np.polyfit(xs, self._values(name), 1)[0]) for name in DIELECTRIC[:3]}
        return slopes

    def carry(self, model: FittedGas) -> StateQuantities:
        numbers = {name: model.numbers.get(name, Uncertain(0.0)) for name in COEFFICIENTS}
        x = model.numbers["x"].value if "x" in model.numbers else model.equation_x or 0.0
        there = self._expected(x if self.target.x is None else self.target.x, self.target.temperature)
        changes = [
            {
                name: Uncertain(there[name] - here)
                for name, here in self._expected(x, model.temperature).items()
            },
            self._unknown_change(model),
        ]
        if self.target.x is not None:
            slopes = self._slopes_in_x(model)
            changes.append({name: linearised(0.0, [(-slopes[name], model.numbers["x"])]) for name in slopes})
        for name, change in (item for each in changes for item in each.items()):
            numbers[name] += change
        return numbers


def _combined(carrier: _Carrier, name: str, value: float) -> StateQuantities:
    """Return the state by the generalised mean of the models. Raises ValueError where they give no gas."""
    kelvin, equation = carrier.target.temperature, carrier.equation
    models = [carrier.carry(model) for model in carrier.models]
    curves = _Curves(models[0], kelvin, equation)
    for _ in range(2 if len(models) > 1 else 0):
        # The models are weighed by ε at the state's pressure, whichever is given, so that the answers agree.
        pressure, errors = curves.pressure(curves.solve(name, value)), []
        for numbers in models:
            at_best = {term: Uncertain(curves.values[term], n.components) for term, n in numbers.items()}
            errors.append(_Curves(at_best, kelvin, equation).state("pressure", pressure)["permittivity"])
        mean = fit_basis(np.ones((len(models), 1)), np.zeros(len(models)), covariance=covariance(errors))
        combined = {
            term: carried(mean.projection, [each[term] for each in models])[0] for term in COEFFICIENTS
        }
        curves = _Curves(combined, kelvin, equation)
    return curves.state(name, value)


def _distance(model: FittedGas, target: Target) -> float:
    in_x = 0.0 if target.x is None else abs(model.numbers["x"].value - target.x)
    return abs(target.temperature / model.temperature - 1) * 5 + in_x


def _bracket(
    models: Sequence[FittedGas], wanted: float, of: Callable[[FittedGas], float], slack: float
) -> list[FittedGas]:
    """Return the models at `wanted`, or else the nearest on both sides of it; none if it lies beyond them."""
    if at := [model for model in models if abs(of(model) - wanted) <= slack]:
        return at
    below = max((of(model) for model in models if of(model) < wanted), default=None)
    above = min((of(model) for model in models if of(model) > wanted), default=None)
    return [] if None in (below, above) else [model for model in models if of(model) in (below, above)]


def _around(models: Sequence[FittedGas], target: Target) -> tuple[list[FittedGas], str]:
    """Return the models that enclose the target, or else why none do."""
    kelvins = [model.temperature for model in models]
    if not (around := _bracket(models, target.temperature, lambda model: model.temperature, FAR_TEMPERATURE)):
        measured = f"{min(kelvins):.2f} K" + f" to {max(kelvins):.2f} K" * (max(kelvins) > min(kelvins))
        return [], f"{target.temperature:.2f} K lies outside the measured {measured}"
    if target.x is None:
        return around, ""
    xs, enclosing = [model.numbers["x"].value for model in around], []
    for kelvin in {model.temperature for model in around}:
        there = [model for model in around if model.temperature == kelvin]
        slack = 1e-3 + 3 * max(model.numbers["x"].u for model in there)
        if not (pair := _bracket(there, target.x, lambda model: model.numbers["x"].value, slack)):
            return (
                [],
                f"x = {target.x:g} lies outside the measured {min(xs):.3f} to {max(xs):.3f} at {kelvin:.2f} K",
            )
        enclosing += pair
    return enclosing, ""


def _condenses(equation: ExpectedGas | None, density: float) -> bool:
    try:
        dew = equation.dew_pressure if equation else math.inf
        return bool(equation and math.isfinite(dew) and density > equation.density(dew))
    except ValueError:
        return False


def gas_state(
    models: Sequence[FittedGas], target: Target, name: str, value: float, extrapolate: bool
) -> GasState:
    """Return the state at which the quantity `name` has this value, in SI.

    Raises InputError outside the measured range, unless asked to `extrapolate`, and wherever there is no gas.
    """
    around, outside = _around(models, target)
    advice = "; --extrapolate gives a state there, with a wider uncertainty"
    if outside and not extrapolate:
        raise InputError(outside + advice)
    nearest = sorted(models, key=lambda model: _distance(model, target))[:_MOST_MODELS]
    asked = f"{name} = {value:.6g} {STATE_UNITS[name]}".removesuffix(" 1") + f" at {target.temperature:.2f} K"
    try:
        numbers = _combined(carrier := _Carrier(nearest, target), name, value)
    except ValueError:
        raise InputError(
            f"{asked} lies outside the measured range, and the fitted model gives no gas there"
        ) from None
    density = numbers["density"].value * CM3
    if _condenses(carrier.equation, density / CM3 / (1 + _MARGIN)):
        raise InputError(f"{asked} lies outside the measured range, where the gas would condense")
    if around and density > (1 + _MARGIN) * (densest := min(model.densest for model in around)):
        outside = f"{asked} lies outside the measured range: {density * 1e3:.4g} mol/L, not up to {densest * 1e3:.4g}"
        if not extrapolate:
            raise InputError(outside + advice)
    notes = [f"Extrapolated: {outside}."] if outside else []
    if not outside and density > (1 + _MARGIN) * min(model.densest_gauged for model in around):
        notes.append(
            "No pressure was read at this density, so the pressure rests on the gas's expected behaviour."
        )
    quantities = [numbers[name].quantity(unit) for name, unit in STATE_UNITS.items()]
    correlate(quantities, covariance([numbers[name] for name in STATE_UNITS]).tolist)
    return GasState(
        target.temperature, quantities[0], quantities[1], quantities[2], bool(outside), tuple(notes)
    )
