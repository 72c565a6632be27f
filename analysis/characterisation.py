"""The cells, measured with gases whose coefficients are known from theory.

Each helium or argon sample is reduced as any other. Its coefficients then miss the known ones by what the cells were
taken wrongly to be, and generalised least squares finds the κ, λ and scale that remove those misses. κ shifts every
A_eps by one amount and the scale by one share, so it takes two gases to tell them apart.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import chdtrc

from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.analysis.results import UNITS, Quantity
from virialab.analysis.rigorous import effects
from virialab.analysis.rigorous.equations import SHARED_SOURCES
from virialab.analysis.rigorous.inputs import bench_inputs, from_literature
from virialab.analysis.rigorous.readings import Readings
from virialab.analysis.rigorous.sample_fit import SampleFit, fit_sample
from virialab.analysis.rigorous.setups import GAUGE_CALIBRATION
from virialab.analysis.rigorous.study_fit import StudyFit
from virialab.analysis.rigorous.uncertain import (
    LITERATURE,
    SCATTER,
    Influence,
    Uncertain,
    covariance,
    linearised,
)
from virialab.config.fields import Estimate
from virialab.config.gases import REFERENCE_TEMPERATURE, constants_of
from virialab.config.measured_cells import CELL_UNITS, LARGEST_DEFORMATION, MeasuredCells, StoredNumber
from virialab.core.errors import InputError
from virialab.records.cells import with_cells
from virialab.records.findings import Finding
from virialab.records.fingerprints import fingerprint
from virialab.records.study import Study

REFERENCE_GASES = ("He", "Ar")
# Each unknown's line in a budget, and the uncertainty that it is given so that the fit tells what it moves.
_UNKNOWNS = {
    "compressibility": (Influence(effects.SHRINKING), 1e-13),
    "dilation": (Influence(effects.SWELLING), 1e-13),
    "A_eps_scale": (Influence(effects.STRAY), -1e-6),  # the scale falls as the stray share grows
}
_RIGID = {"compressibility": 0.0, "dilation": 0.0, "A_eps_scale": 1.0}
_MOST_PASSES = 8
_POOR_FIT = 0.001


@dataclass(frozen=True)
class Comparison:
    """A coefficient as the measured cells give it, beside the known one."""

    sample: str
    name: str
    found: Quantity
    known: Quantity


@dataclass(frozen=True)
class Characterisation:
    """What `characterise` found. `quantities` has compressibility, dilation and A_eps_scale."""

    quantities: dict[str, Quantity]
    # "measured", or else "stated" or "assumed" where the readings could not give it.
    origins: dict[str, str]
    covariance: list[list[float]]
    comparisons: list[Comparison]
    chi2: float
    dof: int
    temperature: float
    simulated: bool
    series: list[str]
    notes: list[str]
    findings: list[Finding]

    def as_json(self) -> dict[str, Any]:
        """The content of cells.json."""
        return {
            "format": 1,
            "simulated": self.simulated,
            **{
                name: each.as_json() | {"origin": self.origins[name]}
                for name, each in self.quantities.items()
            },
            "covariance": {"quantities": list(self.quantities), "matrix": self.covariance},
            "measured_at": {"value": self.temperature, "unit": "K"},
            "chi2": self.chi2,
            "dof": self.dof,
            "notes": self.notes,
            "findings": list(map(str, self.findings)),
            "series": self.series,
        }

    @property
    def cells(self) -> MeasuredCells:
        return MeasuredCells.model_validate(self.as_json())


def _known(study: Study, gas: str) -> dict[str, Uncertain]:
    constants, kelvin = constants_of(gas, study.constants), study.temperature.value
    c_p = ExpectedGas((gas,), 0.0, kelvin, study.constants).c_p
    higher = {
        "C_p": Estimate(c_p, math.hypot(30.0, 0.1 * c_p))
    }  # our estimate of a reference equation's error
    if c_eps := constants.C_eps:
        higher["C_eps"] = Estimate(
            c_eps.value + constants.C_eps_slope * (kelvin - REFERENCE_TEMPERATURE), c_eps.u
        )
    lower = {
        name: found for name in ("A_eps", "B_eps", "B_p") if (found := from_literature(study, gas, name))
    }
    return lower | {name: Uncertain.stated(each, LITERATURE, gas, name) for name, each in higher.items()}


def _fit_with_known(
    study: Study, sample: str, readings: dict[str, Readings], bench: Mapping[str, Uncertain]
) -> SampleFit:
    """Whatever the readings cannot determine is held at its known value."""
    return fit_sample(study, sample, readings, {**bench, **_known(study, study.pure_gas(sample) or "")})


def _of_its_own_study(number: Uncertain, own: int, gauge: int) -> Uncertain:
    """Two studies share no noise, and a gauge's errors only if they share its calibration."""

    def renamed(key: Influence) -> Influence:
        if key.source == GAUGE_CALIBRATION.source:
            return key._replace(identity=(*key.identity, str(gauge)))
        is_random = key.identity and key.source in (*SHARED_SOURCES, SCATTER)
        return key._replace(identity=(*key.identity, str(own))) if is_random else key

    return Uncertain(number.value, {renamed(key): part for key, part in number.components.items()})


def _coefficients(
    studies: Sequence[Study], trial: Mapping[str, float]
) -> Iterator[tuple[str, str, Uncertain, Uncertain]]:
    """Each fitted coefficient with its sample, name and known value, if the cells are as in `trial`."""
    numbers = {name: Estimate(value, abs(_UNKNOWNS[name][1])) for name, value in trial.items()}
    cells = MeasuredCells.model_validate(
        {
            name: StoredNumber(value=each.value, u=each.u, unit=CELL_UNITS[name])
            for name, each in ({"dilation": studies[0].cells.dilation} | numbers).items()
        }
    )
    gauges = [(study.calibration, study.uncalibrated_span > 0) for study in studies]
    for number, study in enumerate(studies):
        whole = StudyFit(with_cells(study, lambda each: each.as_measured(cells)), fit=_fit_with_known)
        for sample, reason in whole.failures.items():
            raise InputError(
                f"{sample}: the cells cannot be measured, because its readings fit no gas: {reason}"
            )
        for sample, fit in whole.fits.items():
            for name, known in _known(study, study.pure_gas(sample) or "").items():
                if name in fit.fitted:
                    yield (
                        sample,
                        name,
                        _of_its_own_study(fit.fitted[name], number, gauges.index(gauges[number])),
                        known,
                    )


def _without(number: Uncertain, names: Sequence[str]) -> Uncertain:
    unknown = [_UNKNOWNS[name][0] for name in names]
    return Uncertain(
        number.value, {key: part for key, part in number.components.items() if key not in unknown}
    )


def _step(misses: list[Uncertain], trial: Mapping[str, float]) -> tuple[dict[str, Uncertain], float]:
    """Better values of the unknowns, and the χ² that they leave."""
    slopes = np.array(
        [[float(sum(each.components.get(_UNKNOWNS[name][0], ()))) for name in trial] for each in misses]
    )
    misses = [_without(each, list(trial)) for each in misses]
    sizes, values = np.array([each.u for each in misses]), np.array([each.value for each in misses])
    weights = np.linalg.pinv(covariance(misses) / np.outer(sizes, sizes), hermitian=True) / np.outer(
        sizes, sizes
    )
    projection = -np.linalg.solve(slopes.T @ weights @ slopes, slopes.T @ weights)
    left = values + slopes @ projection @ values
    rows = projection * np.array([_UNKNOWNS[name][1] for name in trial])[:, None]
    found = {
        name: linearised(value + row @ values, zip(row, misses, strict=True))
        for (name, value), row in zip(trial.items(), rows, strict=True)
    }
    return found, max(float(left @ weights @ left), 0.0)


def _reference_part(study: Study) -> Study:
    kept = (
        s
        for s in study.series
        if not s.measures_sample or study.pure_gas(s.labels["sample"]) in REFERENCE_GASES
    )
    return replace(study, series=tuple(kept))


def _unknowns(studies: Sequence[Study]) -> list[str]:
    with_isotherms = {study.pure_gas(series.sample) for study in studies for series in study.isotherms}
    if "He" not in with_isotherms:
        raise InputError(
            "characterise needs an isotherm of pure helium, and these readings hold none; argon alone tells too "
            "little. To measure one, give campaign.toml in place of the readings"
        )
    expanded = any(study.pure_gas(series.sample) == "He" for study in studies for series in study.expansions)
    return ["compressibility", *["dilation"] * expanded, *["A_eps_scale"] * ("Ar" in with_isotherms)]


def _solve(studies: Sequence[Study]) -> tuple[dict[str, Uncertain], float, list[Comparison]]:
    """It starts from rigid cells, so neither the defaults nor the stated values have any weight."""
    trial = {name: _RIGID[name] for name in _unknowns(studies)}
    for _ in range(_MOST_PASSES):
        rows = list(_coefficients(studies, trial))
        found, chi2 = _step([fitted - known for _, _, fitted, known in rows], trial)
        if all(abs(found[name].value - value) < 0.01 * found[name].u for name, value in trial.items()):
            return (
                found,
                chi2,
                [
                    Comparison(
                        sample,
                        name,
                        _without(fitted, list(trial)).quantity(UNITS[name]),
                        known.quantity(UNITS[name]),
                    )
                    for sample, name, fitted, known in rows
                ],
            )
        trial = {name: each.value for name, each in found.items()}
        if any(
            abs(v - _RIGID[n]) > (0.4 if n == "A_eps_scale" else LARGEST_DEFORMATION)
            for n, v in trial.items()
        ):
            break
    raise InputError(
        "no real cells would give these readings; check that the gases and the units are as stated"
    )


def _unmeasured(study: Study) -> dict[str, tuple[Uncertain, str]]:
    """What stands in for an unknown that the readings cannot give, and its origin."""
    cells = study.cells.model_copy(update={"measured": None})
    inputs, c0 = bench_inputs(replace(study, cells=cells), cells.delta), study.isotherms[0].c0
    scale = Uncertain(1.0) - inputs["stray_share"] - inputs["stray_capacitance"] / Uncertain(c0)
    return {
        "dilation": (inputs["dilation"], effects.STATED if cells.is_stated("dilation") else effects.ASSUMED),
        "A_eps_scale": (scale, effects.STATED if cells.stray_capacitance else effects.ASSUMED),
    }


def _notes(found: Mapping[str, Uncertain], chi2: float, dof: int, widening: float) -> Iterator[str]:
    if "dilation" not in found:
        yield "There is no expansion of helium, so the swelling is NOT measured."
    if (scale := found.get("A_eps_scale")) is None:
        yield (
            "Helium alone cannot tell the shrinking from the scale of A_eps, so that scale is not measured. A stray "
            "capacitance beyond what is stated would pass for shrinking: add isotherms of argon to rule it out."
        )
    elif abs(scale.value - 1) > 3 * scale.u:
        yield (
            f"The bench reads every A_eps {1e6 * abs(scale.value - 1):.0f} ppm {'low' if scale.value < 1 else 'high'}. "
            "That is corrected as a stray capacitance would be. If the gauge or the thermometer is the cause, it "
            "holds only while they and their calibrations stay the same."
        )
    if widening > 1:
        yield (
            f"No cells make the gases agree with their known coefficients (χ² = {chi2:.1f} on {dof} degrees of "
            f"freedom), so the uncertainties are widened {widening:.1f} times. Check the gases' purity, the gauge "
            "and the dead volume."
        )


def characterise_cells(studies: Sequence[Study]) -> Characterisation:
    """From the pure helium and argon of studies that are corrected and screened. Raises InputError without helium."""
    parts = [part for part in map(_reference_part, studies) if part.samples]
    found, chi2, comparisons = _solve(parts)
    dof = len(comparisons) - len(found)
    widening = math.sqrt(chi2 / dof) if dof > 0 and chdtrc(dof, chi2) < _POOR_FIT else 1.0
    first = next(part for part in parts if part.isotherms)
    numbers = _unmeasured(first) | {
        name: (linearised(each.value, [(widening, each)]), effects.MEASURED) for name, each in found.items()
    }
    ignored = [s for study in studies for s in study.samples if study.pure_gas(s) not in REFERENCE_GASES]
    unused = [f"Not used, as they are not pure helium or argon: {', '.join(ignored)}."] * bool(ignored)
    return Characterisation(
        {name: numbers[name][0].quantity(unit) for name, unit in CELL_UNITS.items()},
        {name: numbers[name][1] for name in CELL_UNITS},
        covariance([numbers[name][0] for name in CELL_UNITS]).tolist(),
        comparisons,
        chi2,
        dof,
        first.temperature.value,
        simulated=any(part.simulated for part in parts),
        series=sorted({fingerprint(each) for part in parts for each in part.series if each.measures_sample}),
        notes=[
            *_notes(found, chi2, dof, widening),
            *unused,
            *(note for study in studies for note in study.table_notes),
        ],
        findings=[finding for study in studies for finding in study.findings],
    )
