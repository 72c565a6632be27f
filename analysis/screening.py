"""Find readings that cannot be right."""

from dataclasses import replace

from virialab.records.findings import Finding
from virialab.records.study import Study


def screen(study: Study) -> Study:
    """The study without its impossible readings, each of which becomes a finding."""
    findings, isotherms = list(study.findings), []
    for series in study.isotherms:
        impossible = [p for p in series.points if p.pressure <= 0 or p.capacitance <= series.c0]
        findings += [
            Finding(*p.source, "gas must raise both pressure and capacitance", True) for p in impossible
        ]
        isotherms.append(replace(series, points=tuple(p for p in series.points if p not in impossible)))
    return replace(study, isotherms=tuple(isotherms), findings=tuple(findings))
