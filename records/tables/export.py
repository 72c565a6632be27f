"""A Study as the tables and the study.toml that read back as the same study."""

import re
from collections.abc import Sequence
from typing import Any

from virialab.config.gases import constants_of
from virialab.core.table import Column, Table
from virialab.core.units import PICOFARAD
from virialab.records.series import FORMATS
from virialab.records.study import Study
from virialab.records.tables.writing import TableValue

_FIRST_ROW = 2
_REQUIRED = re.compile(r"(c\d+|capacitance)_pF")


def _sheet(rows: Sequence[dict[str, TableValue]]) -> Table:
    """Without the columns that are blank throughout, unless they hold a capacitance and so are required."""
    titles = [t for t in rows[0] if _REQUIRED.fullmatch(t) or any(row[t] is not None for row in rows)]
    return Table([Column(title) for title in titles], [[row[title] for title in titles] for row in rows])


def study_sheets(study: Study) -> dict[str, Table]:
    """A table for each kind of series that the study has, by its key in study.toml."""
    tables = {
        each.table: each.to_table(study.of_kind(each.series.kind), study.pressure_unit) for each in FORMATS
    }
    return {name: _sheet(rows) for name, rows in tables.items() if rows}


def decision_keys(study: Study) -> dict[tuple[str, int, int], dict[str, Any]]:
    """What names each state in those tables, by its kind, its series' number in that kind and its position."""
    keys = {}
    for each in FORMATS:
        line = _FIRST_ROW
        for number, series in enumerate(study.of_kind(each.series.kind)):
            for state in series.states():
                keys[series.kind, number, state.position] = each.decision_keys(
                    series, number, line, state.position
                )
            line += len(each.to_table([series], study.pressure_unit))
    return keys


def study_settings(study: Study, tables: dict[str, Any], calibration: str | None) -> dict[str, Any]:
    """The content of a study.toml that names `tables` and `calibration`."""
    names = [*study.samples, *study.gases]
    case_matters = len({name.casefold() for name in names}) < len(set(names))
    sections = {
        "readings": study.readings,
        "cells": study.cells,
        "vacuum": study.vacuum,
        "drifts": study.drifts,
        "theory": study.theory,
        "classic": study.classic,
    }
    dumped = {name: section.model_dump(mode="json", exclude_none=True) for name, section in sections.items()}
    dumped["readings"]["u_capacitance"] = f"{study.readings.u_capacitance / PICOFARAD:.15g} pF"
    settings = {
        "format": 1,
        "title": study.title,
        "measured": study.measured,
        "simulated": study.simulated,
        "gases": study.gases,
        "gauge": study.gauge_identity,
        "calibration": calibration,
        "samples": study.samples if case_matters else None,
        "temperature": {"value": study.temperature.value, "u": study.temperature.u, "unit": "K"},
        "temperature_scale": study.temperature_scale,
        "tables": tables,
        "report": study.report.model_dump(exclude_defaults=True),
        "literature": [entry.model_dump(mode="json", exclude_none=True) for entry in study.literature],
        "fit": study.fit.model_dump(exclude_defaults=True),
        "pure_samples": study.pure_samples,
        "constants": {
            gas: constants_of(gas, study.constants).model_dump(mode="json", exclude_defaults=True)
            for gas in study.gases
        },
        "cylinders": {
            name: cylinder.model_dump(mode="json", exclude_none=True)
            for name, cylinder in study.cylinders.items()
            if name in study.samples
        },
        "pure": {
            gas: values.model_dump(mode="json", exclude_none=True) for gas, values in study.pure.items()
        },
        **{
            name: {key: v for key, v in section.items() if v not in ({}, [])}
            for name, section in dumped.items()
        },
    }
    return {key: value for key, value in settings.items() if value}
