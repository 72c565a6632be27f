"""The Burnett cell constant N = (V_A + V_B)/V_A, which all the samples of one temperature share.

Each sample is fitted with an N of its own, and their mean then enters every fit as an input. That equals one fit of
them all: what a sample gives for a fixed N is uncorrelated with the N that it gives when N is free.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from operator import add

import numpy as np

from virialab.analysis.excess_variance import is_surprising, paule_mandel
from virialab.analysis.fitting import LinearFit, fit_basis
from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.analysis.rigorous.influences.random_errors import apart
from virialab.analysis.rigorous.kinds.base import SharedConstants
from virialab.analysis.rigorous.kinds.burnett.equations import BURNETT_PRESSURES, constant_name
from virialab.analysis.rigorous.kinds.burnett.terms import distinct_cells
from virialab.analysis.rigorous.measurement.readings import Readings
from virialab.analysis.rigorous.sample.fit import SampleFit
from virialab.analysis.rigorous.study.pressure_scatter import excess_scatter
from virialab.analysis.uncertain import LITERATURE, TRUNCATION, Uncertain, carried, excess_errors, linearised
from virialab.config.fields import Estimate
from virialab.core.errors import InputError
from virialab.records.study import Study

CELL_CONSTANT, HELIUM = "cell constant", "He"
# Helium's reference equation is within these of theory from 200 to 500 K, in cm³/mol and its square.
_U_HELIUM = {"B_p": 0.03, "C_p": 3.0}
# Fits a sample with some further inputs. It gives None if the readings fit no gas.
TrialFit = Callable[[str, Mapping[str, Uncertain]], SampleFit | None]


def _helium(study: Study) -> dict[str, Uncertain]:
    gas = ExpectedGas((HELIUM,), 0.0, study.temperature.value, study.constants)
    estimates = {"B_p": Estimate(gas.b_p, _U_HELIUM["B_p"]), "C_p": Estimate(gas.c_p, _U_HELIUM["C_p"])}
    if (stated := study.pure.get(HELIUM)) and stated.B_p and stated.B_p.u:
        estimates["B_p"] = stated.B_p
    return {name: Uncertain.stated(each, LITERATURE, HELIUM, name) for name, each in estimates.items()}


def _pooled(
    name: str, fits: Mapping[str, SampleFit], notes: list[str]
) -> tuple[Uncertain, dict[str, Uncertain]]:
    """The samples' mean N, and the N for each sample.

    If they scatter more than their readings explain, N itself varies from filling to filling, by the spread that
    brings χ² down to its degrees of freedom. Each sample then has an N between its own and the mean.
    """
    own = [apart(fit.fitted[name], name, also=TRUNCATION) for fit in fits.values()]
    variances = np.array([fit.solution.u[fit.solution.free.index(name)] ** 2 for fit in fits.values()])
    values, dof = np.array([each.value for each in own]), len(own) - 1

    def mean_with(excess: float) -> LinearFit:
        return fit_basis(np.ones((len(own), 1)), values, 1 / (variances + excess))

    excess = paule_mandel(lambda variance: mean_with(variance).chi2, dof, 1e-3 * math.sqrt(variances.min()))
    if is_surprising(chi2 := mean_with(0.0).chi2, dof):
        listed = ", ".join(f"{sample} {value:.6f}" for sample, value in zip(fits, values, strict=True))
        notes.append(
            f"The samples disagree on the cell constant (χ² = {chi2:.0f} on {dof} degrees of freedom: "
            f"{listed}), so it is let vary by {math.sqrt(excess):.2g} between them. Look for adsorption, a "
            "leak, or a change in the apparatus."
        )
    departures = excess_errors(np.full(len(own), excess), dof, name)
    [mean] = carried(mean_with(excess).projection, list(map(add, own, departures)))
    return mean, {
        sample: linearised(
            trust * its.value + (1 - trust) * mean.value,
            [(trust, its), (1 - trust, mean), (trust - 1, departure)],
        )
        for sample, its, departure, trust in zip(
            fits, own, departures, excess / (excess + variances), strict=True
        )
    }


def _free_fits(samples: Iterable[str], fit: TrialFit, known: Mapping[str, Uncertain]) -> dict[str, SampleFit]:
    """Fit each sample with an N of its own. One that has no fit is told why when it is fitted in earnest."""
    return {sample: its_fit for sample in samples if (its_fit := fit(sample, known))}


def _add_constant(found: SharedConstants, name: str, stated: object, fits: Mapping[str, SampleFit]) -> None:
    fitted, by_sample = _pooled(name, fits, found.notes) if fits else (None, {})
    if isinstance(stated, Estimate):
        found.values[name] = Uncertain.stated(stated, CELL_CONSTANT, repr(stated))
        if fitted and abs((gap := fitted - found.values[name]).value) > 3 * gap.u:
            found.notes.append(
                f"The readings give a cell constant of {fitted.quantity('1')}, which contradicts the stated "
                f"{stated.value:.6f}. The stated one is used; leave cells.burnett_constant out to fit it."
            )
    elif fitted:
        found.values[name] = fitted
        for sample, own in by_sample.items():
            found.by_sample.setdefault(sample, {})[name] = own


def add_cell_constants(
    found: SharedConstants,
    study: Study,
    readings: dict[str, dict[str, Readings]],
    fit: TrialFit,
    builds: Mapping[str, int],
) -> None:
    """Add the constant of each pair of cells that has Burnett runs: as stated, from helium, or from all samples.

    The pressures in `readings` are given any scatter that they show beyond what was stated.
    """
    used = {sample: kinds for sample, kinds in readings.items() if BURNETT_PRESSURES in kinds}
    if not (fits := _free_fits(used, fit, {})):
        return
    found.notes.append(
        "No order is chosen for the Burnett runs' virial series: every term from C_p on is fitted, within the "
        "size that it could have. The budget shows that as truncation."
    )
    if scatter := excess_scatter(list(fits.values()), study.readings.u_pressure):
        for kinds in used.values():
            kinds[BURNETT_PRESSURES] = replace(kinds[BURNETT_PRESSURES], scatter=scatter)
        fits = _free_fits(used, fit, {})
        found.notes.append(
            f"The Burnett pressures scatter more than stated, so each is given a further {scatter.fixed:.0f} Pa and "
            f"{1e6 * scatter.share:.0f} ppm of uncertainty."
        )
    for number, (cells, _) in enumerate(distinct_cells(study, builds)):
        samples = [s for s, kinds in used.items() if number in kinds[BURNETT_PRESSURES].values["cells"]]
        own = {sample: fits[sample] for sample in samples if sample in fits}
        if samples and cells.burnett_constant == "helium":
            if not (helium := [sample for sample in samples if study.pure_gas(sample) == HELIUM]):
                raise InputError(
                    f'cells.burnett_constant is "helium", but no Burnett run at {study.temperature.value:.2f} K '
                    "is of pure helium; name such a sample He, or merge this study with one of helium"
                )
            own = _free_fits(helium, fit, _helium(study))
            found.spent.update(helium)
            found.notes.append(
                f"{', '.join(helium)}: its known B_p and C_p gave the cell constant, so are no results."
            )
        if samples:
            _add_constant(found, constant_name(number), cells.burnett_constant, own)
    if first := found.values.get(constant_name(0)):
        found.of_build = distinct_cells(study, builds)[0].stated, first
