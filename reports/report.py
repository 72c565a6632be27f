"""report.html."""

from html import escape
from pathlib import Path

from virialab.analysis.results import B_EPS_12_CONVENTION, Results
from virialab.records.saving import save_bytes
from virialab.records.study import Study
from virialab.reports.numbers import with_uncertainty


def write_report(study: Study, results: Results, source: Path, out: Path) -> None:
    """`source` is the log or the study.toml that `study` came from."""
    rows = "".join(
        f"<tr><td>{escape(owner)}<td>{name}<td>{with_uncertainty(q.value, q.u)}<td>{q.unit}"
        for owner, quantities in [*results.samples.items(), ("mixture", results.mixture)]
        for name, q in quantities.items()
    )
    remarks = "".join(
        f"<p>{escape(str(text))}" for text in (B_EPS_12_CONVENTION, *results.notes, *results.findings)
    )
    title = escape(study.title or source.name)
    page = f"<!doctype html><meta charset=utf-8><h1>{title}</h1><table>{rows}</table>{remarks}"
    save_bytes(out / "report.html", page.encode("utf-8"))
