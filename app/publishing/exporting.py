"""From a run, or from tables in any form, to a study.toml and tidy tables."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Unpack

import orjson
import tomli_w

from virialab import __version__
from virialab.analysis.screening import screen
from virialab.analysis.screening.decisions import readings_named
from virialab.config.decisions import DECISIONS_NAME, VERBS, Acceptance, Decision
from virialab.core.errors import InputError
from virialab.core.text import one_line
from virialab.records.corrections import CorrectionFiles, Corrections
from virialab.records.findings import Finding
from virialab.records.requests import request_in_words
from virialab.records.saving import save_bytes
from virialab.records.sources import STUDY_NAME
from virialab.records.study import Study
from virialab.records.tables.export import decision_keys, study_settings, study_sheets
from virialab.records.tables.writing import as_csv, as_workbook
from virialab.reducing.preparing import corrected_studies, naming
from virialab.reducing.reprocessing import check_output_folder

FORMATS = ("csv", "csv-semicolon", "xlsx")
_WORKBOOK_NAME, _CALIBRATION_NAME = "readings.xlsx", "calibration.json"
_UNITS = {"pressure": "Pa", "temperature": "K"}


@dataclass(frozen=True)
class Export:
    """The files written, and what was found in the source."""

    files: list[Path]
    findings: tuple[Finding, ...]
    # How the source's tables were read.
    table_notes: tuple[str, ...] = ()
    # What the user stated that a study.toml has no key for. Each is also a comment there.
    warnings: tuple[str, ...] = ()


def _tables(study: Study, table_format: str) -> tuple[dict[str, bytes], dict[str, Any]]:
    """The files, and how study.toml names them."""
    sheets = study_sheets(study)
    if table_format == "xlsx":
        named = {name: {"file": _WORKBOOK_NAME, "sheet": name} for name in sheets}
        return {_WORKBOOK_NAME: as_workbook(sheets)}, named
    comma = table_format == "csv-semicolon"
    files = {f"{name}.csv": as_csv(sheet, decimal_comma=comma) for name, sheet in sheets.items()}
    return files, {name: f"{name}.csv" for name in sheets}


def _by_line(study: Study, decision: Decision) -> Iterator[dict[str, Any]]:
    """Yield entries that name a decision's readings in the new tables. The labels guard against rows being moved."""
    keys, readings = decision_keys(study), readings_named(study, decision)
    partial = {reading[:2] for reading in keys.keys() - readings.keys()}
    groups: dict[tuple[str, int | None], list[dict[str, Any]]] = defaultdict(list)
    for reading in readings:
        named = dict(keys[reading])
        stage = named.pop("stage", None)
        groups[reading.kind, stage if reading[:2] in partial else None].append(named)
    for (kind, stage), members in groups.items():
        lists = {key: [*dict.fromkeys(member[key] for member in members)] for key in members[0]}
        yield {"kind": kind, **lists, **({"stage": stage} if stage else {}), "reason": decision.reason}


def _names_a_place(entry: Decision | Acceptance) -> bool:
    return bool(entry.keys.keys() & {"file", "line", "date", "from", "to"}) or entry.keys.keys() == {"source"}


def _decisions(study: Study) -> dict[str, list[dict[str, Any]]]:
    """Return the user's decisions. Those that name a place or a time in the source now point at the new tables."""
    entries: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for verb in VERBS:
        for entry in getattr(study.decisions, verb):
            if _names_a_place(entry):
                entries[verb] += _by_line(study, entry) if isinstance(entry, Decision) else ()
            else:
                named = ((key, values) for key, values in entry.keys.items() if key != "source")
                written = {
                    key: [f"{v!r} {_UNITS[key]}" for v in vs] if key in _UNITS else vs for key, vs in named
                }
                entries[verb].append(written | {"reason": entry.reason})
    return {verb: listed for verb, listed in entries.items() if listed}


def _check_one_setup(study: Study) -> None:
    for key in ("cells", "readings", "vacuum", "drifts", "calibration", "temperature_scale"):
        if any(getattr(study.setup_of(series), key) != getattr(study, key) for series in study.series):
            raise InputError(
                f"its series were measured under different {key} settings, and a study.toml holds only one; "
                "reprocess the source itself"
            )


def _not_carried(study: Study) -> Iterator[str]:
    """Yield a sentence on each thing that the user stated and that a study.toml cannot hold."""
    for name in study.cylinders:
        if name not in study.samples:
            yield f"cylinders.{name} is left out, since that sample has no readings."
    for number, entry in enumerate(study.decisions.accept, 1):
        if _names_a_place(entry):
            yield f"{DECISIONS_NAME}: accept[{number}] is left out, since it names a place in the source."
    if study.probe:
        yield "The probe's certificate is left out. It is applied already, and a later one needs the log."
    for request in study.history.requests if study.history else ():
        yield f"The log's entry of {request['time'][:10]} is kept only as a comment: {request_in_words(request)}"


def _study_file(study: Study, tables: dict[str, Any], source: str) -> bytes:
    remarks = [f"Exported by virialab {__version__} from {source}. Every u is a standard uncertainty."]
    remarks += [*study.notes, *_not_carried(study)]
    if study.findings:
        remarks += ["Noted on reading the source:", *map(str, study.findings[:100])]
    settings = study_settings(study, tables, _CALIBRATION_NAME if study.calibration else None)
    used = {study.setup_of(series).temperature for series in study.series if series.measures_sample}
    if used != {study.temperature}:
        del settings["temperature"]
        # The first is the study's own, whose u the others' is held against.
        in_order = sorted(used, key=lambda kelvin: (kelvin != study.temperature, kelvin.value))
        settings["temperatures"] = [
            {"value": kelvin.value, "u": kelvin.u, "unit": "K"} for kelvin in in_order
        ]
    return ("".join(f"# {one_line(remark)}\n" for remark in remarks) + tomli_w.dumps(settings)).encode()


def _contents(study: Study, source: str, folder: Path, table_format: str) -> dict[Path, bytes]:
    """Return the files of one source. Raises InputError if it cannot be exported, or a file is in the way."""
    if not study.samples:
        raise InputError(f"{source}: holds no finished isotherm or expansion, so there is nothing to export")
    _check_one_setup(study)
    check_output_folder(folder)
    files, tables = _tables(study, table_format)
    if study.calibration:
        files[_CALIBRATION_NAME] = orjson.dumps(
            study.calibration.model_dump(mode="json"), option=orjson.OPT_INDENT_2
        )
    if decided := _decisions(study):
        files[DECISIONS_NAME] = tomli_w.dumps({"format": 1, **decided}).encode()
    files[STUDY_NAME] = _study_file(study, tables, source)  # last, so that half an export is never a study
    for path in folder.glob("*"):
        if path.name.lower() in (*files, DECISIONS_NAME):
            raise InputError(f"{path}: exists, and is never overwritten; choose another --out")
    return {folder / name: content for name, content in files.items()}


def export(
    source: Path | str | Sequence[Path | str],
    out: Path | str,
    *,
    table_format: str = "csv",
    **files: Unpack[CorrectionFiles],
) -> Export:
    """Write the readings at `source` into `out`, as tables and a study.toml that reprocess to the same results.

    It takes the corrections that `reduce` does. Suspect and excluded readings are written too, with the user's
    decisions. Of several sources, each gets a folder of its own in `out`. No file is overwritten.

    >>> exported = virialab.export("runs/demo-1", "tables")
    >>> "study.toml" in [file.name for file in exported.files]
    True
    """
    if table_format not in FORMATS:
        raise InputError(f"--format: {table_format!r} is not one of {', '.join(FORMATS)}")
    check_output_folder(out := Path(out))
    studies = corrected_studies(source, Corrections.of(**files), history=True)
    contents: dict[Path, bytes] = {}
    findings, table_notes, warnings = list[Finding](), list[str](), list[str]()
    for name, study in studies.items():
        within = f"{name}/" if len(studies) > 1 else ""
        with naming(name, len(studies)):
            contents |= _contents(study, name, out / within.replace(":", "").lstrip("/\\"), table_format)
            findings += (finding.under(name) if within else finding for finding in screen(study).findings)
        table_notes += (within + note for note in study.table_notes)
        warnings += (f"{name}: {warning}" for warning in _not_carried(study))
    for path, content in contents.items():
        save_bytes(path, content)
    return Export(list(contents), tuple(findings), tuple(table_notes), tuple(warnings))
