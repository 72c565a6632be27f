"""What a reader of the results must be told."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from virialab.analysis.excess_variance import is_surprising
from virialab.analysis.fitted_gas import DENSITY_ERRORS
from virialab.analysis.gauge_correction import gauge_number
from virialab.analysis.physics.literature import literature_value, unknown_gas_notes
from virialab.analysis.quadrupole import probe_pair
from virialab.analysis.results import UNITS, Aside
from virialab.analysis.rigorous.kinds import MODELS, can_give, gives_density, in_words
from virialab.analysis.rigorous.review.diagnostics import Section
from virialab.analysis.rigorous.review.moment import exceeds_any_moment
from virialab.analysis.rigorous.sample.fit import FURTHER_TERMS
from virialab.analysis.rigorous.sample.widening import SIGNIFICANCE
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.config.temperatures import FAR_TEMPERATURE
from virialab.core.rounding import with_uncertainty
from virialab.records.study import Study


def _gaps(whole: StudyFit, sample: str) -> Iterator[str]:
    """What this sample's readings could not give, and why."""
    readings, fit = whole.readings[sample], whole.fits.get(sample)
    if fit is None:
        cause = f"the readings fit no gas: {whole.failures[sample]}" if readings else "no reading is usable"
        yield f"no result, because {cause}."
        return
    for kind in readings:
        if kind not in fit.widenings:
            yield (
                f"the {in_words(kind)} are left out, because no gas fits them with the rest "
                f"({whole.failures[sample]}); look for a wrong number."
            )
    if has_density := gives_density(fit.widenings):
        is_mixture = len(whole.study.gases) == 2 and not whole.study.pure_gas(sample)
        if is_mixture and "x" not in whole.samples.get(sample, {}):
            yield "pressures do not show the composition; state its x under [cylinders] for the mixing rule."
    elif not can_give(fit.widenings, "A_eps"):
        if gas := whole.study.pure_gas(sample):
            origin = "another sample" if whole.measured(gas, "A_eps") else "the literature"
            yield f"without an isotherm there is no B_p, and A_eps is taken from {origin}."
        elif "B_eps" in whole.samples.get(sample, {}):
            yield "without an isotherm there is no B_p, and A_eps follows from the certified x."
        elif "B_eps" in fit.fitted:
            ratio = fit.fitted["B_eps"] / (fit.inputs["A_eps"] * fit.inputs["A_eps"])
            found = f"B_eps/A_eps² = {with_uncertainty(ratio.value, ratio.u)}"
            yield f"without an isotherm the composition is unknown, and the expansions give only {found}."
    wanted = dict.fromkeys(name for kind in fit.widenings for name in MODELS[kind].fitted if name in UNITS)
    if DENSITY_ERRORS[0] in fit.inputs:
        u = fit.inputs[DENSITY_ERRORS[0]].u
        yield f"the isotherms' density is that of the reference equation, with a relative u of {u:.2g}."
        wanted = dict.fromkeys(("A_eps", "B_eps", "C_eps"))
    elif not has_density and not can_give(fit.widenings, "B_eps"):
        yield "B_eps, C_eps and B_p need an expansion; isotherms alone give A_eps and m = B_eps - A_eps B_p."
    if whole.study.fit.density == "reference" and not whole.study.pure_gas(sample):
        yield "a mixture has no reference equation, so its density is measured."
    if held := [name for name in wanted if name not in fit.fitted]:
        yield (
            f"the readings are too few, or span too little, to determine {' or '.join(held)}; "
            "the expected value is used instead, and its uncertainty is included."
        )
    if fit.rests_on_prior("C_p") and has_density and sample not in whole.constants.spent:
        yield "C_p is left out, because the readings add little to what was already known of it."
    for term, last in FURTHER_TERMS.items():
        if term in fit.freed:
            yield f"the term beyond {last} is larger than expected, so {term} is fitted freely, at a cost in precision."
        elif term in fit.implausible:
            yield f"the residuals bend more than any real {term} could make them; suspect the instruments."


def _oddities(whole: StudyFit, sample: str) -> Iterator[str]:
    x = whole.samples.get(sample, {}).get("x")
    if x and not -3 * x.u <= x.value <= 1 + 3 * x.u:
        yield "x lies outside 0 to 1; check the gases and their A_eps."
    for readings in whole.readings[sample].values():
        temperatures = (values for name, values in readings.values.items() if name.startswith("temperature"))
        if any(abs(each - whole.study.temperature.value).max() > FAR_TEMPERATURE for each in temperatures):
            yield (
                f"some {in_words(readings.kind)} are over {FAR_TEMPERATURE:g} K from the study's temperature; "
                "they are corrected to that temperature, but the uncertainty of this correction is not included."
            )


def _sample_notes(whole: StudyFit) -> Iterator[str]:
    concerned = defaultdict(list)
    for sample in whole.readings:
        for remark in (*_gaps(whole, sample), *_oddities(whole, sample)):
            concerned[remark].append(sample)
    for remark, samples in concerned.items():
        yield f"{', '.join(samples)}: {remark}"
    for name in ("C_eps", "C_p"):
        vague = [
            s
            for s, found in whole.samples.items()
            if name in found and abs(found[name].value) < 2 * found[name].u
        ]
        if vague:
            yield Aside(f"{name} is not determined (it is within 2u of zero) for {', '.join(vague)}.")


def _setup_notes(study: Study) -> Iterator[str]:
    used = {study.setup_of(series) for series in study.series if series.raw_pressures()}
    if len({gauge_number(study, setup) for setup in used}) > 1:
        yield Aside(
            "The series are under different calibrations. What their certificates show them to share, such as a "
            "piston, is one error; the rest of their errors are independent."
        )


def _is_significant(summary: Section) -> bool:
    return is_surprising(summary["chi2"], summary["dof"], SIGNIFICANCE)


def _scatter_notes(fits: Section) -> Iterator[str]:
    by_chance = []
    for name, rule in fits["mixing"].items():
        if not _is_significant(rule) and rule["widening"] > 1.05:
            yield Aside(
                f"{name} scatters about its mixing rule (χ² = {rule['chi2']:.1f} on {rule['dof']} degrees of freedom). "
                f"Chance cannot be ruled out, but the u of {name}_12 is widened {rule['widening']:.1f} times."
            )
    for kind, model in MODELS.items():
        summaries = {sample: found[kind] for sample, found in fits["samples"].items() if kind in found}
        wide = {sample: summary for sample, summary in summaries.items() if _is_significant(summary)}
        by_chance += [summary["widening"] for sample, summary in summaries.items() if sample not in wide]
        if wide:
            listed = ", ".join(f"{sample} ×{summary['widening']:.1f}" for sample, summary in wide.items())
            yield Aside(
                f"The {in_words(kind)} scatter more than the stated uncertainties allow, "
                f"so the random uncertainty of {model.fitted[0]} is widened: {listed}."
            )
    if (most := max(by_chance, default=1.0)) > 1.05:
        yield Aside(
            "Some readings scatter a little more than stated. That could be chance, but uncertainties were "
            f"enlarged by up to {100 * (most - 1):.0f} %."
        )


def _mixing_notes(whole: StudyFit, fits: Section, names: Sequence[str] = ("B_eps", "B_p")) -> Iterator[str]:
    borrowed = [
        f"{name} of {gas}"
        for gas in whole.study.gases
        for name in (*["A_eps"] * ("B_eps" in names), *whole.rules)
        if not whole.measured(gas, name)
        and literature_value(whole.study, gas, name)
        and any(not whole.study.pure_gas(sample) for sample in whole.samples)
    ]
    if borrowed:
        yield f"Not measured, and so taken from the literature: {', '.join(borrowed)}."
    if not whole.rules and "B_eps" in names and not all(map(whole.pure_a_eps, whole.study.gases)):
        yield "No cross coefficients: they need the x of the mixtures."
        return
    for name in names:
        if name not in whole.rules:
            lacking = [
                gas
                for gas in whole.study.gases
                if not (whole.measured(gas, name) or literature_value(whole.study, gas, name))
            ]
            more = f", and the {name} of {' and '.join(lacking)} or further mixtures" if lacking else ""
            needed = "both an isotherm and an expansion" if "B_eps" in names else "a stated x"
            yield f"No cross coefficients of {name}: they need a mixture with {needed}{more}."
            continue
        rule, summary = whole.rules[name], fits["mixing"][name]
        if not rule.dof:
            yield f"Three compositions fix the mixing rule of {name} exactly, so nothing checks it."
        elif _is_significant(summary):
            added = {
                "each sample" if point.measured else f"the literature's {point.name}": excess.u
                for point, excess in zip(rule.points, rule.excesses, strict=True)
                if excess.u
            }
            listed = " and ".join(f"{u:.2g} {UNITS[name]} to the u of {whom}" for whom, u in added.items())
            outcome = (
                f"so the uncertainty is widened by adding {listed}"
                if added
                else "but no one value is shown to be at fault"
            )
            yield (
                f"{name} departs from its mixing rule (χ² = {rule.chi2:.1f} on {rule.dof} degrees of freedom), "
                f"{outcome}."
            )


def _why_no_quadrupole(whole: StudyFit) -> str:
    try:
        probe_pair(whole.study)
    except ValueError as reason:
        return str(reason)
    if "B_eps" not in whole.rules:
        return "it needs B_eps_12"
    left = whole.rules["B_eps"].coefficients["B_eps_12"] - whole.b_ind
    why = "is more than any molecule's explains" if exceeds_any_moment(whole) else "leaves nothing for it"
    return f"B_eps_12 - B_ind = {with_uncertainty(left.value, left.u)} {why}"


def _quadrupole_note(whole: StudyFit) -> str:
    if whole.quadrupole is None:
        return f"No quadrupole moment: {_why_no_quadrupole(whole)}."
    origin = "as stated"
    if whole.study.theory.B_ind is None:
        origin = "the default, anywhere from 0 to the classical value; set theory.B_ind if you know better"
    return Aside(
        f"The quadrupole moment takes B_ind = {with_uncertainty(whole.b_ind.value, whole.b_ind.u)} cm6/mol2 "
        f"({origin}). The moment's uncertainty includes the molecular constants, but no error of the model itself."
    )


def write_notes(whole: StudyFit, fits: Section) -> list[str]:
    """The sentences of `Results.notes`: what is missing, what was assumed and what was widened."""
    kinds = {kind for fit in whole.fits.values() for kind in fit.widenings}
    pressures_only = bool(kinds) and not any(MODELS[kind].capacitances for kind in kinds)
    notes = [
        *unknown_gas_notes(whole.study, pressures_only=pressures_only),
        *_sample_notes(whole),
        *_scatter_notes(fits),
        *_setup_notes(whole.study),
        *whole.constants.notes,
    ]
    if pressures_only:
        return [*notes, *_mixing_notes(whole, fits, ["B_p"])] if len(whole.study.gases) == 2 else notes
    if len(whole.study.gases) == 1:
        return [*notes, Aside("A pure gas has no cross coefficients and gives no quadrupole moment.")]
    return [*notes, *_mixing_notes(whole, fits), _quadrupole_note(whole)]
