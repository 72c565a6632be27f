"""A Study from permittivities that a program holds."""

from collections.abc import Iterable
from statistics import median
from typing import Any

from virialab.config.loading import validate
from virialab.config.study import StudyFile
from virialab.core.errors import InputError
from virialab.records.findings import Source
from virialab.records.series.isotherm import PermittivityIsotherm
from virialab.records.study import Study
from virialab.records.temperatures import at_temperatures

_SECTIONS = ("readings", "fit", "cells", "vacuum", "cylinders", "constants", "pure", "temperature_scale")


def permittivity_study(
    gas: str,
    temperatures: Iterable[float],
    pressures: Iterable[float],
    permittivities: Iterable[float],
    *,
    u_temperature: float,
    readings: Any = None,
    fit: Any = None,
    **settings: Any,
) -> Study:
    """Return a Study of one gas's relative permittivities, each at its own temperature in K and pressure in Pa.

    `u_temperature` is common to all points. `readings`, `fit` and other `settings` are sections of study.toml.

    >>> study = virialab.permittivity_study(
    ...     "Ar", [297.44, 297.45, 297.45], [9.503e6, 6.614e6, 3.675e6], [1.05146, 1.03509, 1.01893],
    ...     u_temperature=0.05, readings={"u_permittivity": 2.5e-4}, fit={"density": "reference"},
    ... )
    >>> print(f"{virialab.reduce(study).samples['Ar']['A_eps']:.1f}")
    4.2
    """
    columns = [[float(number) for number in column] for column in (temperatures, pressures, permittivities)]
    if len({*map(len, columns)}) > 1 or not columns[0]:
        raise InputError("give as many temperatures as pressures and permittivities, and at least one")
    for key in sorted(settings.keys() - {*_SECTIONS}):
        raise InputError(f"{key}: unknown setting; those here are {', '.join(_SECTIONS)}")
    middle = min(columns[0], key=lambda kelvin: abs(kelvin - median(columns[0][:99])))
    temperature = {"value": middle, "u": u_temperature, "unit": "K"}
    table = {"gases": [gas], "temperature": temperature, "tables": {"isotherms": ""}, **settings}
    described = validate(
        StudyFile, table | {"readings": readings or {}, "fit": fit or {}}, "permittivity_study"
    )
    points = [(t, p, eps, Source("points", n)) for n, (t, p, eps) in enumerate(zip(*columns, strict=True), 1)]
    study = Study(
        described.gases,
        described.temperature,
        series=(PermittivityIsotherm.of(described.gases[0], points),),
        **{key: getattr(described, key) for key in _SECTIONS},
    )
    return at_temperatures(study, [study.temperature])
