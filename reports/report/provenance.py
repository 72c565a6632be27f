"""What a reader needs to trace the results: files, instruments, software and assumptions."""

import platform
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import Any

import numpy
import teqp

from virialab import __version__
from virialab.analysis.rigorous.influences.drifts import DRIFTS
from virialab.analysis.rigorous.influences.effects import EFFECTS
from virialab.analysis.screening.suspicions import group_name
from virialab.core.table import Cell, Column, Number, Table
from virialab.core.units import PICOFARAD, in_words
from virialab.records.log.history import History
from virialab.records.provenance import Fingerprint
from virialab.records.series import FORMATS
from virialab.records.study import Study
from virialab.reports.notation import (
    formula,
    plus_minus,
    shown,
    typeset,
    typographic,
)
from virialab.reports.report.subject import Subject

_Fact = tuple[str, str]
_TITLES = {
    **{key: title for effect in EFFECTS for key, title in effect.titles.items()},
    **{drift.name: drift.title for drift in DRIFTS},
    "T_minus_T90": "T − T₉₀",
    "pressure_scale": "Pressure scale",
    "B_ind": "Induction term",
}
_OF_SAMPLES = {".impurities.": ("Unstated water and air", 1e6, "ppm"), ".D_eps": ("D_eps", 1.0, "cm12/mol4")}


def moment(time: datetime | str) -> str:
    return f"{time if isinstance(time, datetime) else datetime.fromisoformat(time):%Y-%m-%d %H:%M} UTC"


def _run_facts(history: History) -> Iterator[_Fact]:
    length = in_words((history.ended - history.began).total_seconds())
    yield "Run", f"{moment(history.began)} to {moment(history.ended)} ({length})"
    steps = f"{history.steps_done} of {len(history.header['plan'])} steps done"
    yield "State", f"{'finished' if history.finished else 'not finished'}; {steps}; {history.records} records"
    if resumed := history.sessions[1:]:
        yield "Resumed", f"{len(resumed)} ×, last on {moment(resumed[-1]['time'])}"
    benches = [history.header["configuration"]["bench"]]
    benches += [
        session["bench"] for session in resumed if session["kind"] == "resume" and session.get("bench")
    ]
    yield "Bench", ", then ".join(dict.fromkeys(bench["name"] for bench in benches))
    certificates = ((bench.get("thermometer") or {}).get("certificate") or {} for bench in benches)
    if probes := [*dict.fromkeys(filter(None, (certificate.get("name") for certificate in certificates)))]:
        yield "Probe", ", then ".join(probes)
    yield (
        "Taken with",
        ", ".join(dict.fromkeys(f"virialab {session['software']}" for session in history.sessions)),
    )


def _counts(study: Study) -> Iterator[tuple[str, int]]:
    """How many series there are of each kind. The two cells' sides count as one."""
    yield "isotherm points", sum(len(series.points) for series in study.isotherms)
    for each in FORMATS:
        series = study.of_kind(each.series.kind)
        yield (
            f"{each.series.title}s",
            len({group_name(one) if one.labels else n for n, one in enumerate(series)}),
        )


def cylinders_table(study: Study) -> Table:
    """What the labels of the cylinders say."""
    rows: list[list[Cell]] = [
        [name, each.supplier, each.lot, each.purity]
        for name, each in study.cylinders.items()
        if each.supplier or each.lot or each.purity
    ]
    return Table(
        [Column.text("Cylinder"), Column.text("Supplier"), Column.text("Lot"), Column.text("Purity")], rows
    )


def record_facts(subject: Subject) -> Iterator[_Fact]:
    """When and how the readings were taken and reduced, as headings and text."""
    study = subject.study
    yield from ((key.capitalize(), text) for key, text in study.report if text)
    if subject.history:
        yield from _run_facts(subject.history)
    elif study.measured:
        yield "Measured", " to ".join(dict.fromkeys(map(str, study.measured)))
    yield "After screening", "; ".join(f"{name}: {count}" for name, count in _counts(study))
    if calibration := study.calibration:
        due = f", due {calibration.due}" if calibration.due else ""
        yield "Calibration", f"{calibration.gauge}, calibrated {calibration.date}{due}"
    elif study.gauge_identity:
        yield "Gauge", f"{study.gauge_identity}, with no calibration"
    if files := subject.corrections.fingerprints():
        yield "Corrected with", "; ".join(f"{what}: {file.name}" for what, file in files)
    if overrides := subject.corrections.overrides:
        yield "Overridden", str(overrides)
    libraries = f"Python {platform.python_version()}, numpy {numpy.__version__}, teqp {teqp.__version__}"
    yield "Reduced with", f"virialab {__version__}, {subject.results.method} method ({libraries})"
    yield "Reported", moment(datetime.now(UTC))


def _inputs(listed: Mapping[str, Mapping[str, Any]]) -> Iterator[_Fact]:
    """Each input of the measurement equation with its origin. What is assumed of the samples takes two lines."""
    assumed = defaultdict(list)
    for key, each in listed.items():
        run, _, name = key.rpartition("/")
        if each["origin"] == "assumed" and (kind := next((k for k in _OF_SAMPLES if k in key), None)):
            assumed[kind].append(each["u"])
        elif key != "delta":
            title = f"{_TITLES[name]}{f' in {run}' * bool(run)}" if name in _TITLES else key
            unit = typeset(each["unit"].replace("umol", "µmol").removeprefix("1"))
            yield title, plus_minus(each["value"], each["u"]) + " " + unit + f" ({each['origin']})"
    for kind, sizes in assumed.items():
        title, scale, units = _OF_SAMPLES[kind]
        span = " to ".join(dict.fromkeys(f"{float(f'{scale * u:.2g}'):g}" for u in (min(sizes), max(sizes))))
        yield typeset(title), typeset(f"0, with a u of {span} {units} (assumed)")


def assumptions(subject: Subject) -> Iterator[_Fact]:
    """What the reduction was told besides the readings, as headings and text."""
    study, readings = subject.study, subject.study.readings
    yield "Temperature", f"{plus_minus(study.temperature.value, study.temperature.u)} K"
    yield (
        "Noise of a value",
        typographic(f"{readings.u_capacitance / PICOFARAD:.2g}") + f" pF; {readings.u_pressure:.3g} Pa",
    )
    if study.calibration is None and subject.results.method == "classic":
        yield "Pressure scale", f"{1e6 * readings.u_pressure_scale:g} ppm, common to all readings"
    if study.expansions or study.volume_ratios:  # nothing else involves a second cell
        yield from ((typeset(name), shown(quantity)) for name, quantity in subject.results.cells.items())
    else:
        yield from (
            (name, shown(each)) for name, each in subject.results.cells.items() if name.startswith("N")
        )
    yield from _inputs(subject.results.extras.get("assumptions", {}))
    for gas, stated in study.pure.items():
        if given := [f"{name} = {plus_minus(each.value, each.u)}" for name, each in stated if each]:
            yield f"Stated for {formula(gas)}", typeset(f"{'; '.join(given)} (powers of cm3/mol)")


def instruments_table(history: History | None) -> Table:
    """An instrument that was replaced when the run was resumed has a row for each."""
    rows: dict[tuple[str, ...], None] = {}
    for session in history.sessions if history else ():
        bench = session["bench"] if session["kind"] == "resume" else session["configuration"]["bench"]
        for role, identity in session["instruments"].items():
            rows[role.replace("_", " "), identity, bench[role]["link"]] = None
    return Table(
        [Column.text("Instrument"), Column.text("Identity"), Column.text("Link")], [[*row] for row in rows]
    )


def requests_table(subject: Subject) -> Table:
    rows: list[list[Cell]] = [[moment(time), text] for time, text in subject.requests]
    return Table([Column.text("When"), Column.text("Notes and requests")], rows)


def events_table(history: History | None) -> Table:
    """Return a run's first warnings and alarms."""
    table = Table([*map(Column.text, ("When", "What", "Level"))])
    for event in history.events if history else ():
        table.add(moment(event["time"]), event["message"], event["level"])
    if history and history.event_count > len(history.events):
        table.note = f"These are the first {len(history.events)}; the log has all {history.event_count}."
    return table


def files_table(files: Sequence[Fingerprint]) -> Table:
    rows: list[list[Cell]] = [
        [file.name, Number(file.size, text=str(file.size)), file.sha256] for file in files
    ]
    return Table([Column.text("File"), Column("Bytes"), Column.text("SHA-256")], rows)
