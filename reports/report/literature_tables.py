"""The results beside published values."""

import math

from virialab.analysis.curves.literature import PublishedValue, published_values
from virialab.analysis.physics.induced_dipoles import whole_terms
from virialab.analysis.physics.literature import (
    published_cross_coefficients,
    published_moments,
    shipped_value,
)
from virialab.analysis.physics.molecular import terms_at
from virialab.analysis.quadrupole import probe_pair
from virialab.analysis.results import Results
from virialab.config.fields import Estimate
from virialab.config.gases import REFERENCE_TEMPERATURE, constants_of
from virialab.core.table import Column, Number, Symbolic, Table
from virialab.records.study import Study
from virialab.reports.notation import (
    CONVENTION,
    MOMENT_IN_SI,
    MOMENT_SCALE,
    MOMENT_UNIT,
    formula,
    moment_interval,
    number_of,
    signed_ratio,
)
from virialab.reports.report.result_tables import SAMPLE, symbol_and_unit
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


def why_no_moment(subject: Subject) -> str:
    """Return the reason for results that have no quadrupole moment."""
    if len(subject.study.gases) < 2:
        return "a pure gas gives none"
    try:
        probe_pair(subject.study)
    except ValueError as reason:
        return str(reason)
    if "B_eps_12" not in subject.results.mixture:
        return "it needs B_eps_12, which these readings do not give"
    return "B_eps_12 less B_ind leaves nothing for it; the notes under Results have the figures"


def terms_table(subject: Subject) -> Table:
    """Each theoretical share of B_eps_12. A term's uncertainty is that which the moment's gives it."""
    results, found, gas = subject.results, subject.results.quadrupole, subject.linear_gas
    if found is None or gas is None:
        return Table([])
    pair, is_classic = probe_pair(subject.study), results.method == "classic"
    terms = pair.orientation_terms(as_printed=True) if is_classic else whole_terms(pair, found.value)
    moments = {"This study": Estimate(found.value, found.u)}
    published = published_moments(gas, subject.study.constants)
    moments |= {each.source: Estimate(each.value, each.u) for each in published if each.u}

    def term(name: str, moment: Estimate) -> Number:
        value, power = terms_at(terms, moment.value)[name], terms[name][1]
        u = abs(power * value * moment.u / moment.value)
        return Number(value, u) if u else Number(value, text=f"{value:z.3g}")

    def slope(moment: float) -> float:
        return sum(terms[name][1] * value for name, value in terms_at(terms, moment).items()) / moment

    stated = subject.study.theory.B_ind
    u_b_ind = stated.u if stated else found.budget.get("B_ind", 0.0) * slope(found.value)
    b_ind = results.quadrupole_terms["B_ind"]
    titles = (name if name == "This study" else f"With |Θ| of {name}" for name in moments)
    columns = (Column.quantity(title, "cm⁶/mol²") for title in titles)
    table = Table([Column.text("Term"), Column.text("Arises from"), *columns])
    table.add(Symbolic("B_ind"), _MEANINGS["B_ind"], *[Number(b_ind, u_b_ind)] * len(moments))
    for name in terms:
        table.add(name, _MEANINGS[name], *(term(name, moment) for moment in moments.values()))
    u_theory = math.hypot(u_b_ind, found.budget.get("molecular constants", 0.0) * slope(found.value))
    predicted = [
        Number(b_ind + sum(terms_at(terms, m.value).values()), math.hypot(u_theory, slope(m.value) * m.u))
        for m in list(moments.values())[1:]
    ]
    measured = number_of(results.mixture["B_eps_12"])
    table.add(Symbolic("B_eps_12"), "their sum, with no factor 2", measured, *predicted, style="total")
    return table


def moments_table(subject: Subject) -> Table:
    """The quadrupole moment beside published values."""
    found, gas, interval = subject.results.quadrupole, subject.linear_gas, moment_interval(subject.results)
    if gas is None or not (found or interval):
        return Table([])

    def both_units(value: float, u: float | None) -> list[Number]:
        factors = 1 / MOMENT_SCALE, MOMENT_IN_SI / MOMENT_SCALE
        return [
            Number(value * k, u * k) if u else Number(value * k, text=f"{value * k:.3g}") for k in factors
        ]

    units = Column.quantity("|Θ|", MOMENT_UNIT), Column.quantity("|Θ|", "10⁻⁴⁰ C m²")
    table = Table([Column.text(f"Moment of {formula(gas)}"), Column.text("From"), *units])
    if found:
        table.add("This study", Symbolic("B_eps_12"), *both_units(found.value, found.u))
    if interval:
        spans = interval.span(), interval.span(MOMENT_IN_SI)
        table.add(f"This study, {interval.title}", Symbolic("B_eps_12"), *spans)
    for moment in published_moments(gas, subject.study.constants):
        table.add(moment.source, Symbolic(moment.technique), *both_units(moment.value, moment.u))
    return table


def cross_table(subject: Subject) -> Table:
    """The cross coefficients beside published values."""
    numbers = Column.quantity("This study"), Column("Published")
    table = Table(
        [Column.text("Mixture"), Column.text("Unit"), *numbers, Column.text("Source")], note=CONVENTION
    )
    for name, published in published_cross_coefficients(subject.study.gases).items():
        if measured := subject.results.mixture.get(name):
            table.add(*symbol_and_unit(name), number_of(measured), published.value, published.source)
    return table


def pure_table(subject: Subject) -> Table:
    """Each pure sample beside the literature. A mixing rule's ends are left out, as they may rest on it."""
    study, temperature = subject.study, subject.study.temperature.value
    numbers = Column.quantity("This study"), Column.quantity("Literature"), Column("gap/u")
    table = Table([SAMPLE, Column.text(""), Column.text("Unit"), *numbers])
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
            gap = signed_ratio((ours.value - theirs.value) / math.hypot(ours.u, theirs.u))
            cells = *symbol_and_unit(name), number_of(ours), Number(theirs.value, theirs.u), gap
            table.add("" if index else sample, *cells, style="" if index else "group")
    return table


def pure_sources(subject: Subject) -> dict[str, str]:
    gases = {subject.study.pure_gas(sample) for sample in subject.results.samples}
    sources = {gas: constants_of(gas, subject.study.constants).source for gas in subject.study.gases}
    return {formula(gas): source for gas, source in sources.items() if gas in gases and source}


def sorted_values(study: Study, results: Results) -> list[PublishedValue]:
    """Return the user's published values by sample and coefficient, and within those by temperature."""
    values = list(published_values(study, results))
    owners = [*dict.fromkeys(value.place[:-1] for value in values)]
    return sorted(values, key=lambda v: (owners.index(v.place[:-1]), v.place[-1], v.entry.temperature))


def published_table(study: Study, results: Results) -> Table:
    """Return the values under [[literature]], each beside the result at its temperature."""
    numbers = (
        Column(Symbolic("T"), "K"),
        Column.quantity("Literature"),
        Column.quantity("This work"),
        Column("gap/u"),
    )
    table, previous = Table([Column.names("Source"), Column.text(""), Column.text("Unit"), *numbers]), None
    values = sorted_values(study, results)
    for value in values:
        entry, place, published, ours = value
        if place[:-1] != previous:
            is_known = place[0] != "samples" or place[1] in study.samples
            owner = place[1] if place[0] == "samples" else "–".join(map(formula, study.gases))
            table.add(owner if is_known else f"{owner}, of which this work has no sample", style="title")
        theirs = Number(published.value, published.u, text="" if published.u else f"{published.value:g}")
        kelvin, previous = Number(entry.temperature, text=f"{entry.temperature:.2f}"), place[:-1]
        table.add(
            entry.source,
            *symbol_and_unit(place[-1]),
            kelvin,
            theirs,
            number_of(ours),
            signed_ratio(value.gap),
        )
    table.note = Symbolic(
        "This work is interpolated in 1/T to each temperature, and is blank more than 1 K outside those measured. "
        "gap/u is this work less the literature, over their combined standard uncertainty."
        + (f" {CONVENTION}" if any(value.place[0] == "mixture" for value in values) else "")
    )
    return table
