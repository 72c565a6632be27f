"""A Study as the tables and the study.toml that `table_study` reads back."""

from collections.abc import Sequence
from typing import Any

from virialab.core.units import PICOFARAD, from_si
from virialab.records.study import Study
from virialab.records.tables.study import RATIO_POINTS, STAGES
from virialab.records.tables.writing import Sheet, Value

_SI_UNITS = {"pF": "F", "K": "K"}


def _sheet(rows: Sequence[dict[str, Value]]) -> Sheet:
    """Without the columns that are blank throughout, unless they hold a capacitance and so are required."""
    titles = [t for t in rows[0] if t.endswith("_pF") or any(row[t] is not None for row in rows)]
    return Sheet(titles, [[row[title] for title in titles] for row in rows])


def _in(unit: str, **values: float | None) -> dict[str, Value]:
    si_unit = _SI_UNITS.get(unit, "Pa")
    return {
        f"{name}_{unit}": None if si is None else from_si(si, unit, si_unit) for name, si in values.items()
    }


def study_sheets(study: Study) -> dict[str, Sheet]:
    """One row for each isotherm point, cell's side of an expansion and R_d run, in the study's order."""
    unit = study.pressure_unit
    weighted = any(side.weights != (1, 1) for side in study.expansions)
    tables: dict[str, list[dict[str, Value]]] = {
        "isotherms": [
            {
                "sample": side.sample,
                "series": side.series,
                "cell": side.cell,
                **_in(unit, pressure=point.pressure),
                **_in("pF", capacitance=point.capacitance, c0=side.c0),
                **_in("K", temperature=point.temperature),
                **_in(unit, gauge_reading=point.gauge_reading),
            }
            for side in study.isotherms
            for point in side.points
        ],
        "expansions": [
            {
                "sample": side.sample,
                "run": side.run,
                "cell": side.cell,
                **_in("pF", **{f"c{n}": side.capacitances[n - 1] for n in STAGES}, c0=side.c0),
                **_in("K", **{f"t{n}": side.temperatures[n - 1] for n in STAGES}),
                **{f"weight_{n}": weight if weighted else None for n, weight in enumerate(side.weights, 1)},
            }
            for side in study.expansions
        ],
        "volume_ratios": [
            _in(unit, **{f"p_{point}": run.pressures[n] for n, point in enumerate(RATIO_POINTS)})
            | _in(
                unit,
                **{
                    f"gauge_{point}": (run.gauge_readings or [None] * 4)[n]
                    for n, point in enumerate(RATIO_POINTS)
                },
            )
            for run in study.volume_ratios
        ],
    }
    return {name: _sheet(rows) for name, rows in tables.items() if rows}


def study_settings(study: Study, tables: dict[str, Any], calibration: str | None) -> dict[str, Any]:
    """The content of a study.toml that names `tables` and `calibration`."""
    names = [*study.samples, *study.gases]
    case_matters = len({name.casefold() for name in names}) < len(set(names))
    sections = {
        "readings": study.readings,
        "cells": study.cells,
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
        "tables": tables,
        "pure_samples": study.pure_samples,
        "pure": {
            gas: values.model_dump(mode="json", exclude_none=True) for gas, values in study.pure.items()
        },
        **{
            name: {key: v for key, v in section.items() if v not in ({}, [])}
            for name, section in dumped.items()
        },
    }
    return {key: value for key, value in settings.items() if value}
