"""The classic reduction of Launier (1980), with standard uncertainties propagated by GTC."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from GTC import ureal

from virialab.analysis.curves.points import expansion_points, isotherm_points
from virialab.analysis.fitting import Array, fit_powers
from virialab.analysis.gauge_correction import gauge_number, shared_pressure_errors
from virialab.analysis.physics.literature import NotKnown, required_value, unknown_gas_notes
from virialab.analysis.quadrupole import add_classic_quadrupole
from virialab.analysis.quantity import LITERATURE, derived
from virialab.analysis.results import UNITS, Place, Quantity, Results
from virialab.analysis.uncertain import Influence, Uncertain, covariance, linearised
from virialab.analysis.volume_ratio import density_ratio, volume_delta
from virialab.config.fields import Estimate
from virialab.records.series.expansion import STAGES
from virialab.records.study import Expansion, Isotherm, Study, VolumeRatioRun

GtcNumber = Any  # a GTC uncertain real
Coefficients = dict[str, GtcNumber]


def _combine(weights: Sequence[float] | Array, numbers: Sequence[GtcNumber]) -> GtcNumber:
    return sum((float(weight) * number for weight, number in zip(weights, numbers, strict=True)), ureal(0, 0))


def _correlated(values: Array, matrix: Array) -> list[GtcNumber]:
    spread = np.sqrt(np.diag(matrix).clip(min=0))
    scale = np.where(spread > 0, spread, 1.0)
    variances, directions = np.linalg.eigh(matrix / np.outer(scale, scale))
    factor = scale[:, None] * directions * np.sqrt(variances.clip(min=0))
    draws = [ureal(0, 1) for _ in values]
    return [float(value) + _combine(row, draws) for value, row in zip(values, factor, strict=True)]


def _fit_through_samples(
    x: list[GtcNumber], y: list[GtcNumber], weights: list[float], degree: int
) -> list[GtcNumber]:
    """A polynomial's coefficients. They carry the points' uncertainty, or their scatter if that is more."""
    abscissae = [number.x for number in x]
    fit = fit_powers(abscissae, [number.x for number in y], range(degree + 1), weights)
    slopes = np.polynomial.Polynomial(fit.coefficients).deriv()(np.array(abscissae))
    moved = [y_i - float(slope) * (x_i - x_i.x) for x_i, y_i, slope in zip(x, y, slopes, strict=True)]
    propagated = [_combine(row, moved) for row in fit.projection]
    explained = min(p.v / v for p, v in zip(propagated, np.diag(fit.unscaled_covariance), strict=True))
    excess = _correlated(np.zeros(degree + 1), max(fit.variance - explained, 0.0) * fit.unscaled_covariance)
    return [number + more for number, more in zip(propagated, excess, strict=True)]


def _unused(study: Study) -> Iterator[str]:
    """A note on each kind of reading that the method of 1980 has no place for."""
    known = Isotherm | Expansion | VolumeRatioRun
    unused = {
        "stages after the fourth": [
            side for side in study.expansions if len(side.capacitances) > len(STAGES)
        ],
        "expansions in other cells than the study's": [
            side for side in study.expansions if study.setup_of(side).cells != study.cells
        ],
    }
    others = [each for each in study.series if not isinstance(each, known)]
    described = [(what, side.sample) for what, sides in unused.items() for side in sides]
    samples: dict[str, dict[str, None]] = defaultdict(dict)
    for what, sample in described + [
        (f"any {each.title}", each.labels.get("sample", "Cells")) for each in others
    ]:
        samples[what][sample] = None
    for what, names in samples.items():
        yield f"{', '.join(names)}: the classic method cannot use {what}; the rigorous method does."


class _Reduction:
    def __init__(self, study: Study) -> None:
        self.study = study
        self.notes = [
            "The classic method's uncertainties leave out its own bias, which can be far larger.",
            *_unused(study),
        ]
        self.delta = volume_delta(study)
        chosen = study.classic.density_ratio
        self.r_d = (
            density_ratio(self.delta) if chosen is None else Estimate(chosen, density_ratio(self.delta).u)
        )
        self._ratio_error = ureal(0, self.r_d.u)
        self._temperature_error = ureal(0, max(s.temperature.u / s.temperature.value for s in study.setups))
        self._gauge_errors = {
            gauge_number(study, setup): [ureal(0, 1) for _ in shared_pressure_errors(setup, [1.0])[0]]
            for setup in study.setups
        }
        self._literature: dict[tuple[str, str], GtcNumber] = {}
        self.samples = {name: found for name in study.samples if (found := self._reduce_sample(name))}

    def _reduce_sample(self, sample: str) -> Coefficients:
        found = self._fit_isotherms(sample)
        if not found:
            self.notes.append(f"{sample}: no result, because it has no isotherm of three points or more.")
            return {}
        try:
            found |= self._fit_expansions(sample, found["A_eps"])
        except ValueError:
            self.notes.append(f"{sample}: B_eps, C_eps and B_p need at least one whole expansion.")
            return found
        return found | {"B_p": (found["B_eps"] - found["m"]) / found["A_eps"]}

    def _fit_isotherms(self, sample: str) -> Coefficients:
        """Step 1: A_eps and m, from a straight line through each isotherm."""
        study, fits, gauge_effects, names = self.study, [], defaultdict(list), set()
        for series in study.isotherms:
            if series.sample == sample and len({point.pressure for point in series.points}) >= 3:
                setup = study.setup_of(series)
                ideal, y = isotherm_points(series, setup.temperature.value)
                fit = fit_powers(ideal, y, (0, 1))
                pressures = np.array([point.pressure for point in series.points])
                by_pressure = (fit.coefficients[1] * ideal + y) / -pressures
                effects = fit.projection * by_pressure @ shared_pressure_errors(setup, pressures)
                gauge_effects[gauge_number(study, setup)].append(effects)
                by_c0 = fit.projection @ (setup.readings.u_capacitance / (3 * series.c0 * ideal))
                fits.append((fit.coefficients, fit.covariance + np.outer(by_c0, by_c0)))
                names.add(series.in_run(series.series))
        if not fits:
            return {}
        lines = np.array([line for line, _ in fits])
        # The two cells of a series share its pressures, so only series count as independent.
        spread = np.mean([own for _, own in fits], axis=0) / len(names)
        if len(fits) > 1 and (between := np.cov(lines.T) / len(fits))[0, 0] > spread[0, 0]:
            spread = between
        intercept, slope = _correlated(lines.mean(axis=0), spread)
        by_gauge = np.hstack([np.sum(effects, axis=0) for effects in gauge_effects.values()]) / len(fits)
        gauge_errors = [error for number in gauge_effects for error in self._gauge_errors[number]]
        return {
            "A_eps": intercept * (1 + self._temperature_error) + _combine(by_gauge[0], gauge_errors),
            "m": slope * (1 + 2 * self._temperature_error) + _combine(by_gauge[1], gauge_errors),
        }

    def _fit_expansions(self, sample: str, a_eps: GtcNumber) -> Coefficients:
        """Step 3: B_eps and C_eps, from Δf against f."""
        r_d = self.r_d.value
        points = expansion_points(self.study, sample, r_d)
        f = np.array([point.f for point in points])
        fit = fit_powers(f, [point.delta_f for point in points], (2, 3), [point.weight for point in points])
        from_noise = fit.projection * [point.u_delta_f**2 for point in points] @ fit.projection.T
        a, b = _correlated(fit.coefficients, max(fit.covariance, from_noise, key=lambda c: c[0, 0]))
        by_ratio = fit.projection @ (f / r_d)
        a, b = a + float(by_ratio[0]) * self._ratio_error, b + float(by_ratio[1]) * self._ratio_error
        b_eps = a * a_eps**2 / (1 - r_d)
        return {"B_eps": b_eps, "C_eps": (b + 2 * (1 - r_d) * b_eps**2 / a_eps**4) * a_eps**3 / (1 - r_d**2)}

    def measured(self, gas: str, name: str) -> list[GtcNumber]:
        return [c[name] for s, c in self.samples.items() if self.study.pure_gas(s) == gas and name in c]

    def pure(self, gas: str, name: str) -> GtcNumber:
        if values := self.measured(gas, name):
            return sum(values) / len(values)
        if (gas, name) not in self._literature:
            stated = required_value(self.study, gas, name)
            self._literature[gas, name] = ureal(stated.value, stated.u)
        return self._literature[gas, name]

    def add_compositions(self) -> None:
        """Step 2: each sample's x, from its A_eps. Raises NotKnown without that of both gases."""
        first, second = (self.pure(gas, "A_eps") for gas in self.study.gases)
        for sample, found in self.samples.items():
            gas = self.study.pure_gas(sample)
            x = ureal(self.study.gases.index(gas), 0) if gas else (found["A_eps"] - first) / (second - first)
            self.samples[sample] = {"x": x, **found}

    def fit_mixing_rules(self) -> Coefficients:
        """Steps 5 and 6: the mixing rules. Raises ValueError if there are too few compositions."""
        choices, (first, second) = self.study.classic, self.study.gases
        points = {sample: found for sample, found in self.samples.items() if "B_eps" in found}
        if not self.measured(second, "B_eps"):
            points[second] = {
                "x": ureal(1, 0),
                **{name: self.pure(second, name) for name in ("B_eps", "B_p")},
            }

        def column(name: str) -> list[GtcNumber]:
            return [found[name] for found in points.values()]

        weights = {sample: choices.mixture_weights.get(sample, 1.0) for sample in points}
        p_0, p_1, p_2 = _fit_through_samples(column("x"), column("B_p"), [1.0] * len(points), 2)
        e_0, e_1, e_2 = _fit_through_samples(column("x"), column("B_eps"), list(weights.values()), 2)
        kept = [s for s, found in points.items() if found["x"].x > 0 and s not in choices.linear_fit_excludes]
        x = [points[sample]["x"] for sample in kept]
        b_11 = self.pure(first, "B_eps")
        y = [(points[s]["B_eps"] - b_11 * (1 - x_s) ** 2) / x_s for s, x_s in zip(kept, x, strict=True)]
        return {
            "B_eps_11": e_0,
            "B_eps_12": _fit_through_samples(x, y, [weights[sample] for sample in kept], 1)[0],
            "B_eps_22": e_0 + e_1 + e_2,
            "B_p_11": p_0,
            "B_p_12": p_0 + p_1 / 2,
            "B_p_22": p_0 + p_1 + p_2,
        }


def _quantities(found: Coefficients) -> dict[str, Quantity]:
    return {name: Quantity(number.x, math.sqrt(number.v), UNITS[name]) for name, number in found.items()}


def _errors(number: GtcNumber) -> Uncertain:
    """A GTC number's signed components, from which the covariance of many is quicker to find than in GTC."""
    signed = number._u_components  # GTC's public budget gives only their sizes
    return Uncertain(number.x, {Influence("", (str(leaf.uid),)): np.array([u]) for leaf, u in signed.items()})


def _correlate(results: Results, found: dict[Place, GtcNumber]) -> None:
    numbers = {place: _errors(number) for place, number in found.items()}
    if moment := results.quadrupole:
        cross = results.mixture["B_eps_12"]
        slope = moment.covariance(cross) / cross.u**2 if cross.u else 0.0
        of_b_ind = Uncertain.stated(
            Estimate(0.0, derived(0.0, moment.unit, [(1.0, moment), (-slope, cross)]).u), "B_ind"
        )
        numbers["quadrupole",] = linearised(
            moment.value, [(slope, numbers["mixture", "B_eps_12"]), (1.0, of_b_ind)]
        )
    results.correlate(partial(_matrix, [numbers[place] for place in results.by_place()]))


def _matrix(numbers: list[Uncertain]) -> Any:
    return covariance(numbers)


def reduce_classic(study: Study) -> Results:
    """Reduce a study that is corrected and screened as the thesis does."""
    reduction, results, mixture = _Reduction(study), Results.of(study, "classic"), {}
    results.notes = [*reduction.notes, *unknown_gas_notes(study)]
    for name, estimate in (("delta", reduction.delta), ("R_d", reduction.r_d)):
        results.cells[name] = Quantity(estimate.value, estimate.u, UNITS[name])
    if len(study.gases) == 1:
        results.notes.append("A pure gas has no cross coefficients and gives no quadrupole moment.")
    else:
        try:
            reduction.add_compositions()
            mixture = reduction.fit_mixing_rules()
            results.mixture = _quantities(mixture)
            if not reduction.measured(study.gases[1], "B_eps"):
                for name in ("B_eps_22", "B_p_22"):
                    results.mixture[name] = replace(results.mixture[name], origin=LITERATURE)
        except NotKnown as reason:
            results.notes.append(f"No cross coefficients: {reason}.")
        except ValueError:
            results.notes.append("No cross coefficients: they need expansions at three compositions or more.")
        add_classic_quadrupole(results, study)
    results.samples = {sample: _quantities(found) for sample, found in reduction.samples.items()}
    of_samples: dict[Place, GtcNumber] = {
        ("samples", s, name): n for s, found in reduction.samples.items() for name, n in found.items()
    }
    _correlate(results, of_samples | {("mixture", name): number for name, number in mixture.items()})
    return results
