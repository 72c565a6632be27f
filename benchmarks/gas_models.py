"""How far the gas models are from CoolProp. Prints the tables of docs/gas-models.md."""

import warnings
from itertools import product

import numpy as np
from CoolProp.CoolProp import PropsSI, get_global_param_string

from virialab.analysis.gas import condensation, enskog
from virialab.analysis.gas.condensation_fit import fit_condensation, measured_isotherm
from virialab.analysis.gas.salmon_valton import PARAMETERS, LennardJones, dilute_viscosity
from virialab.analysis.gas.states import gas_states
from virialab.analysis.gas.validity import OutsideRange
from virialab.analysis.gas.viscosity import dilute_formula_holds, viscosity
from virialab.config.gases import shipped_gases
from virialab.core.units import ATMOSPHERE, BAR, ZERO_CELSIUS

# Temperatures in K by pressures in bar. The "table" grids are the nodes of Salmon and Valton's tables.
GRIDS = {
    ("Ar", "fine"): (range(200, 501, 10), [1, *range(25, 501, 25)]),
    ("Ar", "table"): (range(200, 501, 50), [1, 10, 50, 100, 200, 300, 500]),
    ("N2", "fine"): ([*range(250, 551, 10), 555], [1, *range(25, 351, 25)]),
    ("N2", "table"): (
        [250, 277.78, 305.56, 333.33, 388.89, 444.44, 500, 555.56],
        [1.01325, 10.342, 51.71, 103.421, 206.842, 275.789, 344.737],
    ),
}
# The temperatures of Duclaux's isotherms, in °C.
HELIUM_ISOTHERMS = (
    *(-258.78, -256.04, -252.6, -249.3, -235.91, -225.01, -201.51),
    *(-183.3, -183, -142.01, -103.62, -70.32, -37.40, 0),
)


def viscosity_deviations(gas, grid):
    """In %, for each row of the table."""
    kelvin, bar = np.array(list(product(*GRIDS[gas, grid])), dtype=float).T
    states, parameters = gas_states(gas, kelvin, pressure=bar * BAR), PARAMETERS[gas]
    fluid = shipped_gases()[gas].fluid
    reference = PropsSI("V", "T", kelvin, "P", bar * BAR, fluid)
    rarefied = PropsSI("V", "T", kelvin, "Dmolar", 1e-6, fluid)
    papers_dilute = dilute_viscosity(parameters, kelvin)

    def off(model, **inputs):
        with warnings.catch_warnings(action="ignore", category=OutsideRange):
            return 100 * (viscosity(states, model, **inputs) / reference - 1)

    plain, modified = off("enskog"), off("modified-enskog")
    x = enskog.reduced_density(parameters.mass, rarefied, kelvin, states.density)
    rows = {
        "dense": off("dense"),
        "dilute, against zero density": 100 * (papers_dilute / rarefied - 1),
        "dilute, within its limit": off("dilute")[dilute_formula_holds(states)],
        "integral": off("integral"),
        "enskog": plain,
        "enskog, within its limit": plain[x <= enskog.ENSKOG_LIMIT],
        "enskog, from the dilute formula": off("enskog", dilute=papers_dilute),
        "modified-enskog": modified,
        "modified-enskog, within its limit": modified[
            states.covolume * states.density <= enskog.MODIFIED_ENSKOG_LIMIT
        ],
        "modified-enskog, from the dilute formula": off("modified-enskog", dilute=papers_dilute),
    }
    if (gas, grid) == ("Ar", "table"):
        rows["integral, σ = 3.405 Å and 119.8 K"] = off("integral", potential=LennardJones(3.405e-10, 119.8))
    return rows


def other_gas_deviations():
    """In %, at 300 K and 50 bar, from the reference's own viscosity at zero density."""
    rows = {}
    for gas in ("He", "CH4", "CO2"):
        fluid, states = shipped_gases()[gas].fluid, gas_states(gas, 300.0, pressure=50 * BAR)
        dilute, reference = (
            PropsSI("V", "T", 300.0, *state, fluid) for state in (("Dmolar", 1e-6), ("P", 50 * BAR))
        )
        with warnings.catch_warnings(action="ignore", category=OutsideRange):
            found = [viscosity(states, model, dilute=dilute) for model in ("enskog", "modified-enskog")]
        rows[gas] = [100 * (value / reference - 1) for value in found]
    return rows


def helium_fit(celsius, atmospheres=60, amagats=390):
    """Twenty equal steps up to the lower of the two limits."""
    kelvin = celsius + ZERO_CELSIUS
    densest = PropsSI("P", "T", kelvin, "Dmolar", amagats * condensation.AMAGAT, "Helium")
    pressure = np.arange(1, 21) / 20 * min(atmospheres * ATMOSPHERE, densest)
    isotherm = measured_isotherm(kelvin, pressure, PropsSI("Dmolar", "T", kelvin, "P", pressure, "Helium"))
    return isotherm, fit_condensation(isotherm)


def _with_default_a(isotherm):
    a, b = condensation.default_a(isotherm.temperature), condensation.default_b(isotherm.temperature)
    return condensation.clusters(isotherm.density, a, b).z / isotherm.z - 1


def condensation_deviations():
    """In %, for each row of the table; one array an isotherm."""
    fits = [helium_fit(celsius) for celsius in HELIUM_ISOTHERMS]
    rows = {
        "A fitted, to 60 atm and 390 amagat": [fit.deviations for _, fit in fits],
        "A fitted, to 100 atm and 390 amagat": [helium_fit(t, 100)[1].deviations for t in HELIUM_ISOTHERMS],
        "A fitted, to 60 atm and 150 amagat": [
            helium_fit(t, 60, 150)[1].deviations for t in HELIUM_ISOTHERMS
        ],
        "Default A, to 60 atm and 390 amagat": [_with_default_a(isotherm) for isotherm, _ in fits],
    }
    return {name: 100 * np.array(deviations) for name, deviations in rows.items()}


def _summary(deviations, digits):
    worst = deviations.flat[np.argmax(abs(deviations))]
    return f"{abs(deviations).mean():.{digits}f} / {worst:+.{digits}f}"


def _markdown(header, rows):
    return "\n".join(f"| {' | '.join(cells)} |" for cells in [header, ["---"] * len(header), *rows])


def viscosity_markdown(columns):
    names = dict.fromkeys(name for rows in columns.values() for name in rows)
    return _markdown(
        ["Model", *(f"{gas}, {grid}" for gas, grid in columns)],
        [[name, *(_summary(c[name], 2) if name in c else "" for c in columns.values())] for name in names],
    )


def other_gas_markdown(rows):
    return _markdown(
        ["Gas", "enskog", "modified-enskog"],
        [[gas, *(f"{off:+.1f}" for off in found)] for gas, found in rows.items()],
    )


def condensation_markdown(rows):
    warm = np.array(HELIUM_ISOTHERMS) + ZERO_CELSIUS > 48
    return _markdown(
        ["States", "14 to 273 K", "48 to 273 K"],
        [[name, _summary(found, 3), _summary(found[warm], 3)] for name, found in rows.items()],
    )


if __name__ == "__main__":
    print(f"Deviations from CoolProp {get_global_param_string('version')}, in %: mean size / largest.\n")
    print(viscosity_markdown({key: viscosity_deviations(*key) for key in GRIDS}), end="\n\n")
    print(other_gas_markdown(other_gas_deviations()), end="\n\n")
    print(condensation_markdown(condensation_deviations()))
