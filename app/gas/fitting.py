"""Progressive condensation fitted to a user's table, or to a run or study of helium."""

from pathlib import Path

import numpy as np

from virialab.analysis.gas.condensation import AMAGAT
from virialab.analysis.gas.condensation_fit import (
    MeasuredIsotherm,
    fit_condensation,
    helium_isotherm,
    measured_isotherm,
)
from virialab.analysis.gas.states import gas_states
from virialab.analysis.gas.table import GasColumn, GasTable
from virialab.core.errors import InputError
from virialab.gas.tables import (
    RECONSTRUCTION,
    density_series,
    keeping_warnings,
    pressure_series,
    temperature_series,
)
from virialab.records.findings import Code, Finding
from virialab.records.tables import InputColumn, InputTable, read_table
from virialab.records.tables.grids import InputCell
from virialab.reducing.reprocessing import prepare_study

_DENSITY = InputColumn("density", "mol/m^3", aliases=("molar density", "rho", "ρ", "densite", "dichte"))


class _DensityInAmagat(InputColumn):
    """An amagat depends on the gas, so the reader knows no such unit and takes these as plain numbers."""

    def suffix(self, title: InputCell) -> str | None:
        return "" if (_DENSITY.suffix(title) or "").casefold() in ("amagat", "amagats", "amg") else None


def _read_points(path: Path) -> InputTable:
    columns = [
        InputColumn("pressure", "Pa", aliases=("p", "pression", "druck"), absolute=True),
        InputColumn("temperature", "K", required=False, aliases=("t", "temp", "temperatur")),
    ]
    if "density" not in read_table(path, [*columns, _DensityInAmagat("density", "", required=False)]).units:
        return read_table(path, [*columns, _DENSITY])
    table = read_table(path, [*columns, _DensityInAmagat("density", "")])
    for row in table.rows:
        amagats = row.numbers["density"]
        row.numbers["density"] = amagats and amagats * AMAGAT
    return table


def _from_table(path: Path, temperature: float | None) -> tuple[MeasuredIsotherm, list[Finding], list[str]]:
    table = _read_points(path)
    has_temperatures = any(row.numbers.get("temperature") is not None for row in table.rows)
    if table.rows and has_temperatures == (temperature is not None):
        raise InputError(f"{path}: give either --temperature or a column such as temperature_K.")
    points, findings = [], list(table.findings)
    for row in table.rows:
        numbers = row.numbers if has_temperatures else row.numbers | {"temperature": temperature}
        point = [
            value for name in ("temperature", "pressure", "density") if (value := numbers[name]) is not None
        ]
        if len(point) == 3 and min(point) > 0:
            points.append(point)
        elif len(point) == 3:
            findings.append(
                Finding(
                    *row.source,
                    "the temperature, pressure and density must be above zero",
                    True,
                    code=Code.IMPOSSIBLE_VALUE,
                )
            )
        elif not any(finding.line == row.source.line for finding in findings):
            findings.append(
                Finding(*row.source, "temperature: the cell is blank", True, code=Code.BLANK_CELL)
            )
    if not points:
        raise InputError("\n".join([f"{path}: has no usable point.", *map(str, findings[:5])]))
    return measured_isotherm(*np.transpose(points)), findings, table.notes


@keeping_warnings
def condensation_fit_table(
    source: Path | str, *, temperature: float | None = None, fit_b: bool = False, b: float | None = None
) -> GasTable:
    """`source` is a table with columns pressure_<unit> and density_<unit>, a run folder or a study.toml."""
    source = Path(source)
    if not source.exists():
        raise InputError(f"{source}: no such file or folder")
    if source.is_dir() or source.suffix in (".toml", ".jsonl"):
        if temperature is not None:
            raise InputError(f"--temperature: {source} has its own temperatures.")
        study = prepare_study(source)
        try:
            isotherm, findings = helium_isotherm(study), list(study.findings)
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        told = list(study.table_notes)
        basis = (
            "the bridge, the gauge, the bath and the capacitor's compression, widened by any excess scatter"
        )
    else:
        (isotherm, findings, told), basis = (
            _from_table(source, temperature),
            "the scatter of the points alone",
        )
    reference = gas_states("He", isotherm.temperature, density=isotherm.density).compressibility
    fit = fit_condensation(isotherm, fit_b=fit_b, b=b)
    u_z = None if isotherm.covariance is None else isotherm.z * np.sqrt(np.diag(isotherm.covariance))
    series = [
        temperature_series(isotherm.temperature),
        pressure_series(isotherm.pressure),
        GasColumn("Z_measured", "measured Z", isotherm.z, digits=".5f", panel="Z", baseline=True, u=u_z),
        GasColumn("Z", "fitted Z", fit.z, digits=".5f", panel="Z"),
        GasColumn("deviation", "fit's deviation", fit.deviations, "1", "%", 0.01, "+.3f"),
        GasColumn("Z_reference", "reference Z", reference, digits=".5f", panel="Z"),
    ]
    off = 100 * abs(fit.deviations)
    notes = [
        f"The fit is {off.mean():.3f} % from the {len(off)} points on average, and {off.max():.3f} % at most.",
        f"± is one standard uncertainty, from {basis}. It does not cover the model being wrong.",
        *([] if fit_b else ["B was held fixed."]),
        RECONSTRUCTION,
        *told,
    ]
    return GasTable(
        f"Progressive condensation (reconstructed) fitted to {source.resolve().name}",
        "He",
        [density_series(isotherm.density, amagat=True)],
        series,
        measured=True,
        fitted={"A": fit.a, "B": fit.b, "B_p": fit.b_p},
        notes=notes,
        warnings=[str(finding) for finding in findings],
    )
