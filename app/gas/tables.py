"""Each model over a grid of temperatures by pressures or densities. Arguments are in SI."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from typing import ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from virialab.analysis.fitting import Array
from virialab.analysis.gas import condensation
from virialab.analysis.gas.condensation import AMAGAT
from virialab.analysis.gas.salmon_valton import PairPotential
from virialab.analysis.gas.states import States, gas_states
from virialab.analysis.gas.table import GasColumn, GasTable
from virialab.analysis.gas.validity import OutsideRange, gas_name, warn_where
from virialab.analysis.gas.virial import lennard_jones_virials, reference_b_p
from virialab.analysis.gas.viscosity import DEFAULT_MODEL, DEVIATIONS, MODELS, viscosity
from virialab.config.gases import REFERENCE_TEMPERATURE, constants_of
from virialab.core.errors import InputError
from virialab.core.rounding import with_uncertainty
from virialab.core.units import ATMOSPHERE, BAR, CM3

MOST_STATES = 20_000
RECONSTRUCTION = (
    "The equations are a reconstruction of Duclaux's. His claimed accuracy (0.03 % on average, 0.26 % at worst) "
    "is met from 48 K upward, but not below, where Z is off by up to 1.8 %."
)
_Arguments = ParamSpec("_Arguments")


def keeping_warnings(tabulate: Callable[_Arguments, GasTable]) -> Callable[_Arguments, GasTable]:
    """The models' warnings go into the table, so that they reach whoever reads it."""

    @wraps(tabulate)
    def kept(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> GasTable:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", OutsideRange)
            table = tabulate(*arguments, **options)
        table.warnings = list(dict.fromkeys([*table.warnings, *(str(each.message) for each in caught)]))
        return table

    return kept


def temperature_series(values: Array) -> GasColumn:
    return GasColumn("temperature", "T", values, "K", "K", digits=".6g")


def pressure_series(values: Array) -> GasColumn:
    return GasColumn("pressure", "p", values, "Pa", "bar", BAR, ".6g")


def density_series(values: Array, *, amagat: bool = False) -> GasColumn:
    shown_unit, scale = ("amagat", AMAGAT) if amagat else ("mol/L", 1e3)
    return GasColumn("density", "density", values, "mol/m3", shown_unit, scale)


def _check_count(states: int) -> None:
    if states > MOST_STATES:
        raise InputError(f"That is {states} states, and the most is {MOST_STATES}; ask for fewer --points.")


def _grid(
    gas: str, temperature: ArrayLike, pressure: ArrayLike | None, density: ArrayLike | None, *, amagat: bool
) -> tuple[States, list[GasColumn], GasColumn]:
    """The states, the two axes, and the variable that the reference equation gave."""
    given_values = [values for values in (pressure, density) if values is not None]
    if len(given_values) != 1:
        raise InputError("Give either --pressure or --density.")
    column, row = np.reshape(temperature, (-1, 1)), np.ravel(given_values[0])
    _check_count(column.size * row.size)
    states = gas_states(gas, column, **{"density" if pressure is None else "pressure": row})
    given, derived = pressure_series(states.pressure), density_series(states.density, amagat=amagat)
    if pressure is None:
        given, derived = derived, given
    return states, [temperature_series(states.temperature), given], derived


def _accuracy(gas: str, model: str, own_inputs: bool) -> str:
    if own_inputs or gas not in DEVIATIONS:
        return f"{MODELS[model]}: its accuracy with these inputs is not known."
    mean, most = DEVIATIONS[gas][model]
    return f"{MODELS[model]}: within its range, {mean:.2f} % from the reference on average and {most:.1f} % at most."


@keeping_warnings
def viscosity_table(
    gas: str,
    temperature: ArrayLike,
    *,
    pressure: ArrayLike | None = None,
    density: ArrayLike | None = None,
    models: Sequence[str] = (DEFAULT_MODEL,),
    dilute: float | None = None,
    potential: PairPotential | None = None,
) -> GasTable:
    """The first of `models` is the baseline, and is the JSON form's `viscosity`."""
    states, axes, derived = _grid(gas, temperature, pressure, density, amagat=False)
    if dilute is not None and np.size(temperature) > 1:
        raise InputError("--dilute-viscosity holds for one temperature, but several are given.")
    table = GasTable(f"Viscosity of {states.gas}", states.gas, axes, [derived])
    for model in dict.fromkeys(models):
        values = viscosity(states, model, dilute=dilute, potential=potential)
        key, first = f"viscosity_{model.replace('-', '_')}", model == models[0]
        table.series.append(
            GasColumn(key, MODELS[model], values, "Pa s", "µPa s", 1e-6, panel="viscosity", baseline=first)
        )
        own = potential if model == "integral" else dilute if "enskog" in model else None
        table.notes.append(_accuracy(states.gas, model, own is not None))
    table.extras = {"model": models[0], "viscosity": table.series[1].as_json()}
    return table


def _share_series(found: condensation.Clusters) -> list[GasColumn]:
    shares = {str(n): share for n, share in enumerate(np.moveaxis(found.shares, -1, 0), 1)}
    shares["more"] = (1 - found.shares.sum(axis=-1)).clip(min=0)
    return [
        GasColumn(
            f"share_{n}",
            f"n={n}" if n.isdigit() else "larger",
            share,
            "1",
            "%",
            0.01,
            ".3f",
            "share of atoms",
        )
        for n, share in shares.items()
    ]


@keeping_warnings
def condensation_table(
    temperature: ArrayLike,
    *,
    pressure: ArrayLike | None = None,
    density: ArrayLike | None = None,
    a: float | None = None,
    b: float | None = None,
    sizes: int = 3,
) -> GasTable:
    """Helium's Z, second virial coefficient and `sizes` smallest clusters, beside the reference equation."""
    states, axes, derived = _grid("He", temperature, pressure, density, amagat=True)
    kelvin = states.temperature
    a_values = condensation.default_a(kelvin) if a is None else np.full(kelvin.shape, a)
    b_values = condensation.default_b(kelvin) if b is None else np.full(kelvin.shape, b)
    found = condensation.clusters(states.density, a_values, b_values, sizes=sizes)
    warn_where(
        (states.pressure > 60.0001 * ATMOSPHERE) | (states.density > 390.0001 * AMAGAT),
        "The model has been compared with helium only up to 60 atm and 390 amagat",
    )
    b_p = condensation.second_virial(a_values, b_values) / CM3
    series = [
        derived,
        GasColumn("A", "A", a_values / AMAGAT, "amagat", "amagat"),
        GasColumn("B", "B", b_values, digits=".4g"),
        GasColumn("Z", "Z", found.z, digits=".5f", panel="Z"),
        GasColumn(
            "Z_reference", "reference Z", states.compressibility, digits=".5f", panel="Z", baseline=True
        ),
        GasColumn("B_p", "B_p", b_p, "cm3/mol", "cm³/mol", digits=".2f"),
        GasColumn(
            "B_p_reference",
            "reference B_p",
            reference_b_p("He", "He", kelvin),
            "cm3/mol",
            "cm³/mol",
            digits=".2f",
        ),
        *_share_series(found),
    ]
    notes = ["Columns in % give the share of the atoms in clusters of n.", RECONSTRUCTION]
    if a is None:
        notes.append("A comes from fits to the reference equation, so agreement with it is no prediction.")
    return GasTable("Progressive condensation of He (reconstructed)", "He", axes, series, notes=notes)


@keeping_warnings
def virial_table(gases: Sequence[str], temperature: ArrayLike) -> GasTable:
    """Lennard-Jones B_p and B_ind of one gas, or the cross coefficients of two."""
    if len(gases) not in (1, 2):
        raise InputError("--gas: name one gas or two.")
    first, second, kelvin = gas_name(gases[0]), gas_name(gases[-1]), np.ravel(temperature).astype(float)
    _check_count(kelvin.size)
    reference = reference_b_p(first, second, kelvin)
    series = [
        GasColumn("B_p_reference", "reference B_p", reference, "cm3/mol", "cm³/mol", 1.0, ".2f", "B_p", True)
    ]
    if lacking := [gas for gas in dict.fromkeys((first, second)) if constants_of(gas).molecule is None]:
        notes = [
            f"No Lennard-Jones parameters are shipped for {' or '.join(lacking)}, so there is no theory."
        ]
        series = [replace(series[0], baseline=False)]
    else:
        theory = lennard_jones_virials(first, second, kelvin)
        series = [
            GasColumn(
                "B_p", "Lennard-Jones B_p", theory.b_p, "cm3/mol", "cm³/mol", digits=".2f", panel="B_p"
            ),
            *series,
            GasColumn(
                "B_ind", "Lennard-Jones B_ind", theory.b_ind, "cm6/mol2", "cm⁶/mol²", 1.0, ".4g", "B_ind"
            ),
        ]
        notes = ["Classical theory of spherical molecules: judge its B_p by the reference beside it."]
    if first != second:
        notes.append(
            "These are cross coefficients: B_p multiplies 2x(1-x), but B_ind x(1-x), with no factor 2."
        )
    elif not lacking and (known := constants_of(first).B_eps):
        notes.append(
            f"B_ind is only the point-dipole part of B_eps, whose best value at {REFERENCE_TEMPERATURE} K is "
            f"{with_uncertainty(known.value, known.u)} cm⁶/mol²."
        )
    name = first if first == second else f"{first}-{second}"
    return GasTable(
        f"Second virial coefficients of {name}", name, [temperature_series(kelvin)], series, notes=notes
    )
