"""report.html: one page that needs no other file and no network."""

from base64 import b64encode
from collections.abc import Sequence
from hashlib import sha256
from importlib.resources import files
from itertools import count
from typing import Any

from markupsafe import Markup

from virialab.analysis.reduction import reduce
from virialab.analysis.results import LimitNote
from virialab.core.table import Table
from virialab.core.units import ZERO_CELSIUS
from virialab.records.provenance import Fingerprint
from virialab.reports import notation
from virialab.reports.page import render_page
from virialab.reports.plots.figures import drawn, plots_by_topic
from virialab.reports.plots.kinds import SERIES_PLOTS
from virialab.reports.plots.panels import Plot
from virialab.reports.plots.style import inline_svg
from virialab.reports.report import (
    finding_tables,
    limits,
    literature_tables,
    provenance,
    result_tables,
    run_tables,
    uncertainty_tables,
)
from virialab.reports.report.subject import Subject
from virialab.reports.results_csv import CSV_NAME, results_csv


def _told(notes: Sequence[str]) -> list[str]:
    """Return the notes less those that the table of limits replaces."""
    return [note for note in notes if not isinstance(note, LimitNote)]


def _headlines(subject: Subject) -> list[tuple[str, str, str, str]]:
    """The few numbers that the study is for: each one's name, value, unit and meaning."""
    results, gases = subject.results, "–".join(map(notation.formula, subject.study.gases))
    if results.mixture:
        quantities = results.mixture | ({"quadrupole": results.quadrupole} if results.quadrupole else {})
        interval = notation.moment_interval(results)
        meanings = {
            "B_eps_12": f"dielectric, {gases}; no factor 2",
            "B_p_12": f"pressure, {gases}",
            "quadrupole": f"quadrupole moment of {notation.formula(subject.linear_gas or '')}"
            + (f"; {interval.title} {interval.span()}" if interval else ""),
        }
    elif len(results.samples) == 1:
        [quantities] = results.samples.values()
        meanings = {"A_eps": "molar polarizability", "B_eps": "second dielectric", "B_p": "second pressure"}
    else:
        return []
    return [
        (name, notation.shown(found), notation.unit_of(found), meaning)
        for name, meaning in meanings.items()
        if (found := quantities.get(name))
    ]


def _comparison(subject: Subject) -> tuple[list[Table], list[str]]:
    """The tables, and what only the other method has to say."""
    own = subject.results
    name = "rigorous" if own.method == "classic" else "classic"
    try:
        other = reduce(subject.study, name)
    except (ArithmeticError, ValueError) as error:  # its failure must not cost the report
        return [], [f"The {name} method could not reduce these readings ({error})."]
    pair = (own, other) if own.method == "classic" else (other, own)
    notes = [f"{name.capitalize()}: {note}" for note in _told(other.notes) if note not in own.notes]
    return result_tables.comparison_tables(*pair), notes


def numbered_figures(topics: dict[str, list[Plot]], simulated: bool) -> dict[str, list[dict[str, Any]]]:
    numbers = count(1)
    figures: dict[str, list[dict[str, Any]]] = {topic: [] for topic in topics}
    for topic, plots in topics.items():
        for plot in plots:
            with drawn(plot, simulated) as figure:
                svg = inline_svg(figure, plot.name, plot.title)
            figures[topic].append({"plot": plot, "svg": svg, "number": next(numbers)})
    return figures


def page_of(template: str, subject: Subject, sources: Sequence[Fingerprint], **own: Any) -> str:
    """Return a page with what every report has, and with its `own` parts."""
    study, results = subject.study, subject.results
    script = files("virialab.reports").joinpath("templates", "report.js").read_text(encoding="utf-8")
    return render_page(
        template,
        subject=subject,
        study=study,
        results=results,
        history=subject.history,
        gases="–".join(map(notation.formula, study.gases)),
        notation=notation,
        typeset=notation.typeset,
        findings=finding_tables.findings_table(subject),
        finding_count=len(finding_tables.listed_findings(subject)),
        unsettled=[finding for finding in results.findings if not finding.decided],
        remedies=finding_tables.remedies(subject),
        decisions=finding_tables.decisions_table(subject),
        limits=limits.limits_table(results),
        told=_told,
        published=Table([]) if subject.is_part else literature_tables.published_table(study, results),
        requests=provenance.requests_table(subject),
        events=provenance.events_table(subject.history),
        facts=list(provenance.record_facts(subject)),
        files=provenance.files_table(sources),
        instruments=provenance.instruments_table(subject.history),
        csv_name=CSV_NAME.replace(".", f"{subject.suffix}."),
        csv=b64encode(results_csv(subject)).decode(),
        script=Markup(script),
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        runs=run_tables.runs_table(study),
        **own,
    )


def report_page(subject: Subject, sources: Sequence[Fingerprint]) -> str:
    """Return the report of one temperature as HTML. `sources` are the files that it says it was made from."""
    study, results = subject.study, subject.results
    comparison, other_notes = _comparison(subject)
    gases = "–".join(map(notation.formula, study.gases))
    warmth = f"at {study.temperature.value - ZERO_CELSIUS:.2f} °C"
    stated = f"{study.title} ({warmth})" if subject.is_part else study.title
    return page_of(
        "report.html",
        subject,
        sources,
        side_by_side=run_tables.side_by_side(results),
        title=stated if study.title else f"{gases} {warmth}",
        headlines=_headlines(subject),
        samples=result_tables.samples_table(results),
        mixture=result_tables.mixture_table(subject),
        figures=numbered_figures(plots_by_topic(subject), subject.simulated),
        series_plots=SERIES_PLOTS,
        why_no_moment=literature_tables.why_no_moment(subject),
        terms=literature_tables.terms_table(subject),
        moments=literature_tables.moments_table(subject),
        cross=literature_tables.cross_table(subject),
        pure=literature_tables.pure_table(subject),
        pure_sources=literature_tables.pure_sources(subject),
        budgets=uncertainty_tables.budget_tables(results),
        budget_sources=uncertainty_tables.budget_sources(results),
        fit_quality=uncertainty_tables.fit_quality_table(results),
        comparison=comparison,
        other_notes=other_notes,
        truth=result_tables.truth_tables(subject) if subject.truth else [],
        assumptions=list(provenance.assumptions(subject)),
        cylinders=provenance.cylinders_table(study),
    )
