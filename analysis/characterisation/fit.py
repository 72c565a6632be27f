"""Finding κ, λ and the scale of A_eps from what reference gases give.

Each helium or argon sample is reduced as any other. Its coefficients then miss the known ones by what the cells were
taken wrongly to be, and generalised least squares finds the κ, λ and scale that remove those misses. κ shifts every
A_eps by one amount and the scale by one share, so it takes two gases to tell them apart.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from virialab.analysis.characterisation.result import KnownCoefficient
from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.analysis.results import UNITS
from virialab.analysis.rigorous.influences import effects
from virialab.analysis.rigorous.influences.inputs import from_literature
from virialab.analysis.rigorous.influences.random_errors import SHARED_SOURCES
from virialab.analysis.rigorous.influences.setups import GAUGE_CALIBRATION
from virialab.analysis.rigorous.measurement.readings import Readings
from virialab.analysis.rigorous.review.drifts import drift_findings
from virialab.analysis.rigorous.sample.fit import SampleFit, fit_sample
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.uncertain import LITERATURE, SCATTER, Influence, Uncertain, fit_numbers
from virialab.config.assumptions import FitChoices
from virialab.config.fields import Estimate
from virialab.config.gases import REFERENCE_TEMPERATURE, constants_of
from virialab.config.measured_cells import CELL_UNITS, LARGEST_DEFORMATION, MeasuredCells, StoredNumber
from virialab.core.errors import InputError
from virialab.records.cells import with_cells
from virialab.records.findings import Finding
from virialab.records.study import Study

# Each unknown's line in a budget, and the uncertainty that it is given so that the fit tells what it moves.
_UNKNOWNS = {
    "compressibility": (Influence(effects.SHRINKING), 1e-13),
    "dilation": (Influence(effects.SWELLING), 1e-13),
    "A_eps_scale": (Influence(effects.STRAY), -1e-6),  # the scale falls as the stray share grows
}
_RIGID = {"compressibility": 0.0, "dilation": 0.0, "A_eps_scale": 1.0}
_MOST_PASSES = 8
NEEDS_CALIBRATION = (
    "helium alone needs a calibrated gauge: raw readings are trusted to only 1 %, which hides κ and λ"
)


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


def _fits_with(studies: Sequence[Study], trial: Mapping[str, float]) -> list[StudyFit]:
    """Fit each study as if the cells were as in `trial`."""
    numbers = {name: Estimate(value, abs(_UNKNOWNS[name][1])) for name, value in trial.items()}
    cells = MeasuredCells.model_validate(
        {
            name: StoredNumber(value=each.value, u=each.u, unit=CELL_UNITS[name])
            for name, each in ({"dilation": studies[0].cells.dilation} | numbers).items()
        }
    )
    return [
        StudyFit(
            replace(with_cells(study, lambda each: each.as_measured(cells)), fit=FitChoices()),
            fit=_fit_with_known,
        )
        for study in studies
    ]


def _coefficients(fits: Sequence[StudyFit]) -> Iterator[tuple[str, str, Uncertain, Uncertain]]:
    """Yield each fitted coefficient with its sample, name and known value."""
    gauges = [(whole.study.calibration, whole.study.uncalibrated_span > 0) for whole in fits]
    for number, whole in enumerate(fits):
        study = whole.study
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
    errors, fit = fit_numbers(slopes, [_without(each, list(trial)) for each in misses])
    return {
        name: Uncertain(value) - Uncertain(_UNKNOWNS[name][1]) * error
        for (name, value), error in zip(trial.items(), errors, strict=True)
    }, fit.chi2


def _unknowns(studies: Sequence[Study]) -> list[str]:
    with_isotherms = {study.pure_gas(series.sample) for study in studies for series in study.isotherms}
    if "He" not in with_isotherms:
        raise InputError(
            "characterise needs an isotherm of pure helium, and these readings hold none; argon alone tells too "
            "little. To measure one, give campaign.toml in place of the readings"
        )
    expanded = any(study.pure_gas(series.sample) == "He" for study in studies for series in study.expansions)
    return ["compressibility", *["dilation"] * expanded, *["A_eps_scale"] * ("Ar" in with_isotherms)]


def fit_cells(
    studies: Sequence[Study],
) -> tuple[dict[str, Uncertain], float, list[KnownCoefficient], list[Finding]]:
    """The unknowns that these readings can give, χ², the gases' coefficients with those cells, and any leak or drift.

    It starts from rigid cells, so neither the defaults nor the stated values have any weight.
    """
    trial = {name: _RIGID[name] for name in _unknowns(studies)}
    for _ in range(_MOST_PASSES):
        fits = _fits_with(studies, trial)
        rows = list(_coefficients(fits))
        found, chi2 = _step([fitted - known for _, _, fitted, known in rows], trial)
        if all(abs(found[name].value - value) < 0.01 * found[name].u for name, value in trial.items()):
            return (
                found,
                chi2,
                [
                    KnownCoefficient(
                        sample,
                        name,
                        _without(fitted, list(trial)).quantity(UNITS[name]),
                        known.quantity(UNITS[name]),
                    )
                    for sample, name, fitted, known in rows
                ],
                [finding for whole in fits for finding in drift_findings(whole)],
            )
        trial = {name: each.value for name, each in found.items()}
        if any(
            abs(v - _RIGID[n]) > (0.4 if n == "A_eps_scale" else LARGEST_DEFORMATION)
            for n, v in trial.items()
        ):
            break
    if "A_eps_scale" not in trial and any(study.uncalibrated_span for study in studies):
        raise InputError(f"{NEEDS_CALIBRATION}. Give --calibration, or add readings of argon")
    raise InputError(
        "no real cells would give these readings; check that the gases and the units are as stated"
    )
