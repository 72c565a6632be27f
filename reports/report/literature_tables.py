"""The results beside published values."""

import math

from virialab.analysis.physics.induced_dipoles import whole_terms
from virialab.analysis.physics.literature import (
    published_cross_coefficients,
    published_moments,
    shipped_value,
)
from virialab.analysis.physics.molecular import terms_at
from virialab.analysis.quadrupole import probe_pair
from virialab.config.fields import Estimate
from virialab.config.gases import REFERENCE_TEMPERATURE, constants_of
from virialab.reports.notation import (
    MOMENT_IN_SI,
    MOMENT_SCALE,
    formula,
    plus_minus,
    shown,
    signed,
    typeset,
    typographic,
    unit_of,
)
from virialab.reports.report.grid import SAMPLE, Grid, GridRow, Heading, words
from virialab.reports.report.result_tables import heading
from virialab.reports.report.subject import Subject

_MEANINGS = {
    "B_ind": "dipoles that the field induces; assumed",
    "B(R)": "the dipole that the quadrupole induces",
    "B(αμ)": "the permanent dipole; theory alone",
    "ΔB(αΘ)": "the induction energy",
    "ΔB(αα)": "the dipole induced in return",
    "ΔB(κ)": "anisotropic polarizability",
    "ΔB(anis)": "anisotropic repulsion",
    "beyond (μ)": "the rest of the integral: the dipole alone",
    "beyond (Θ²)": "the rest, in the square of the moment",
    "beyond (Θ⁴)": "the rest, in its higher powers",
}
# C_eps has no shipped temperature law, so it is compared only this near to the temperature of its value.
_NEAR_KELVIN = 5.0


def terms_table(subject: Subject) -> Grid:
    """Each theoretical share of B_eps_12. A term's uncertainty is that which the moment's gives it."""
    results, found, gas = subject.results, subject.results.quadrupole, subject.linear_gas
    if found is None or gas is None:
        return Grid([])
    pair, is_classic = probe_pair(subject.study), results.method == "classic"
    terms = pair.orientation_terms(as_printed=True) if is_classic else whole_terms(pair, found.value)
    moments = {"This study": Estimate(found.value, found.u)}
    published = published_moments(gas, subject.study.constants)
    moments |= {each.source: Estimate(each.value, each.u) for each in published if each.u}

    def term(name: str, moment: Estimate) -> str:
        value, power = terms_at(terms, moment.value)[name], terms[name][1]
        u = abs(power * value * moment.u / moment.value)
        return plus_minus(value, u) if u else typographic(f"{value:z.3g}")

    def slope(moment: float) -> float:
        return sum(terms[name][1] * value for name, value in terms_at(terms, moment).items()) / moment

    stated = subject.study.theory.B_ind
    u_b_ind = stated.u if stated else found.budget.get("B_ind", 0.0) * slope(found.value)
    b_ind = results.quadrupole_terms["B_ind"]
    rows = [GridRow([typeset("B_ind"), _MEANINGS["B_ind"], *[plus_minus(b_ind, u_b_ind)] * len(moments)])]
    rows += [GridRow([name, _MEANINGS[name], *(term(name, m) for m in moments.values())]) for name in terms]
    u_theory = math.hypot(u_b_ind, found.budget.get("molecular constants", 0.0) * slope(found.value))
    predicted = [
        plus_minus(b_ind + sum(terms_at(terms, m.value).values()), math.hypot(u_theory, slope(m.value) * m.u))
        for m in list(moments.values())[1:]
    ]
    total = [
        typeset("B_eps_12"),
        "their sum, with no factor 2",
        shown(results.mixture["B_eps_12"]),
        *predicted,
    ]
    columns = [
        Heading(name if name == "This study" else f"With |Θ| of {name}", "cm⁶/mol²") for name in moments
    ]
    return Grid([words("Term"), words("Arises from"), *columns], [*rows, GridRow([*total], "total")])


def moments_table(subject: Subject) -> Grid:
    """The quadrupole moment beside published values."""
    found, gas = subject.results.quadrupole, subject.linear_gas
    if found is None or gas is None:
        return Grid([])

    def both_units(value: float, u: float | None) -> list[str]:
        factors = 1 / MOMENT_SCALE, MOMENT_IN_SI / MOMENT_SCALE
        return [plus_minus(value * k, u * k) if u else f"{value * k:.3g}" for k in factors]

    rows = [GridRow(["This study", typeset("B_eps_12"), *both_units(found.value, found.u)])]
    published = published_moments(gas, subject.study.constants)
    rows += [GridRow([m.source, typeset(m.technique), *both_units(m.value, m.u)]) for m in published]
    units = Heading("|Θ|", unit_of(found)), Heading("|Θ|", "10⁻⁴⁰ C m²")
    return Grid([words(f"Moment of {formula(gas)}"), words("From"), *units], rows)


def cross_table(subject: Subject) -> Grid:
    """The cross coefficients beside published values."""
    rows = [
        GridRow([*heading(name)[:2], shown(found), typographic(f"{published.value:g}"), published.source])
        for name, published in published_cross_coefficients(subject.study.gases).items()
        if (found := subject.results.mixture.get(name))
    ]
    return Grid(
        [words("Mixture"), words("Unit"), Heading("This study"), Heading("Published"), words("Source")],
        rows,
        has_cross_terms=True,
    )


def pure_table(subject: Subject) -> Grid:
    """Each pure sample beside the literature. A mixing rule's ends are left out, as they may rest on it."""
    study, temperature, rows = subject.study, subject.study.temperature.value, []
    for sample, found in subject.results.samples.items():
        if (gas := study.pure_gas(sample)) is None:
            continue
        near = abs(temperature - REFERENCE_TEMPERATURE) < _NEAR_KELVIN
        values = {
            name: known for name in found if (known := shipped_value(gas, name, temperature, study.constants))
        }
        values |= {"C_eps": c_eps} if near and (c_eps := constants_of(gas, study.constants).C_eps) else {}
        for index, name in enumerate(name for name in found if name in values):
            ours, theirs = found[name], values[name]
            gap = signed((ours.value - theirs.value) / math.hypot(ours.u, theirs.u))
            cells = [*heading(name)[:2], shown(ours), plus_minus(theirs.value, theirs.u), gap]
            rows.append(GridRow(["" if index else sample, *cells], "" if index else "group"))
    numbers = map(Heading, ("This study", "Literature", "gap/u"))
    return Grid([SAMPLE, words(""), words("Unit"), *numbers], rows)


def pure_sources(subject: Subject) -> dict[str, str]:
    gases = {subject.study.pure_gas(sample) for sample in subject.results.samples}
    sources = {gas: constants_of(gas, subject.study.constants).source for gas in subject.study.gases}
    return {formula(gas): source for gas, source in sources.items() if gas in gases and source}
