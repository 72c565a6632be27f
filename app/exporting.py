"""From a run, or from tables in any form, to a study.toml and tidy tables."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import orjson
import tomli_w

from virialab import __version__
from virialab.analysis.screening import screen
from virialab.analysis.screening.decisions import Rulings
from virialab.config.decisions import DECISIONS_NAME
from virialab.core.errors import InputError
from virialab.core.text import one_line
from virialab.records.findings import Finding
from virialab.records.saving import save_bytes
from virialab.records.sources import STUDY_NAME
from virialab.records.study import Study
from virialab.records.tables.export import decision_keys, study_settings, study_sheets
from virialab.records.tables.writing import as_csv, as_workbook
from virialab.records.temperatures import by_temperature
from virialab.reprocessing import check_output_folder, corrected_study

FORMATS = ("csv", "csv-semicolon", "xlsx")
_WORKBOOK_NAME, _CALIBRATION_NAME = "readings.xlsx", "calibration.json"


@dataclass(frozen=True)
class Export:
    """The files written, and what was found in the source."""

    files: list[Path]
    findings: tuple[Finding, ...]
    # How the source's tables were read.
    table_notes: tuple[str, ...] = ()


def _tables(study: Study, table_format: str) -> tuple[dict[str, bytes], dict[str, Any]]:
    """The files, and how study.toml names them."""
    sheets = study_sheets(study)
    if table_format == "xlsx":
        named = {name: {"file": _WORKBOOK_NAME, "sheet": name} for name in sheets}
        return {_WORKBOOK_NAME: as_workbook(sheets)}, named
    comma = table_format == "csv-semicolon"
    files = {f"{name}.csv": as_csv(sheet, decimal_comma=comma) for name, sheet in sheets.items()}
    return files, {name: f"{name}.csv" for name in sheets}


def _decisions(study: Study) -> dict[str, list[dict[str, Any]]]:
    """The user's decisions, pointing at the new tables. The labels guard against rows being moved."""
    rulings = Rulings(study)
    keys = decision_keys(study) if rulings.excluded or rulings.forced else {}
    return {
        verb: [keys[reading] | {"reason": reason} for reading, reason in reasons.items()]
        for verb, reasons in (("exclude", rulings.excluded), ("force", rulings.forced))
        if reasons
    }


def _study_file(study: Study, tables: dict[str, Any], source: Path) -> bytes:
    remarks = [
        f"Exported by virialab {__version__} from {source.resolve().name}. Every u is a standard uncertainty."
    ]
    if study.findings:
        remarks += ["Noted on reading the source:", *map(str, study.findings[:100])]
    settings = study_settings(study, tables, _CALIBRATION_NAME if study.calibration else None)
    if len(parts := by_temperature(study)) > 1:
        stated = settings.pop("temperature")
        settings["temperatures"] = [stated | {"value": part.temperature.value} for part in parts]
    return ("".join(f"# {one_line(remark)}\n" for remark in remarks) + tomli_w.dumps(settings)).encode()


def export(
    source: Path | str,
    out: Path | str,
    *,
    table_format: str = "csv",
    calibration: Path | str | None = None,
    decisions: Path | str | None = None,
) -> Export:
    """Write every readable value at `source` into `out`, as files that reprocess to the same coefficients.

    Suspect and excluded readings are written too, with the user's decisions. No file is overwritten.
    """
    source, out = Path(source), Path(out)
    if table_format not in FORMATS:
        raise InputError(f"--format: {table_format!r} is not one of {', '.join(FORMATS)}")
    check_output_folder(out)
    study = corrected_study(source, calibration=calibration, decisions=decisions)
    files, tables = _tables(study, table_format)
    if not study.samples:
        raise InputError(f"{source}: holds no finished isotherm or expansion, so there is nothing to export")
    if study.calibration:
        files[_CALIBRATION_NAME] = orjson.dumps(
            study.calibration.model_dump(mode="json"), option=orjson.OPT_INDENT_2
        )
    if decided := _decisions(study):
        files[DECISIONS_NAME] = tomli_w.dumps({"format": 1, **decided}).encode()
    files[STUDY_NAME] = _study_file(study, tables, source)  # last, so that half an export is never a study
    findings = screen(study).findings
    for path in out.glob("*"):
        if path.name.lower() in (*files, DECISIONS_NAME):
            raise InputError(f"{path}: exists, and is never overwritten; choose another --out")
    for name, content in files.items():
        save_bytes(out / name, content)
    return Export([out / name for name in files], findings, study.table_notes)
