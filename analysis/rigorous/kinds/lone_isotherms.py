"""What lets isotherms stand alone, and take permittivities as their readings.

With a measured density, as at PTB, the terms of the virial series from C_p on are all fitted, each held within the size
that it could have; so the choice of order is a line in the budget. With a reference density, as at NIST, the gas's
equation of state stands for the series, and B_eps and C_eps are fitted in its place.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from virialab.analysis.fitted_gas import DENSITY_ERRORS
from virialab.analysis.fitting import Array
from virialab.analysis.physics.equation_of_state import ExpectedGas
from virialab.analysis.physics.reference_density import U_DENSITY, U_DENSITY_OF_OTHERS, reference_state
from virialab.analysis.rigorous.influences.inputs import expected_coefficients, from_literature
from virialab.analysis.rigorous.kinds.base import Builds, ByModel, FurtherTerms
from virialab.analysis.rigorous.kinds.burnett.terms import expected_terms
from virialab.analysis.rigorous.measurement.expectations import Reference
from virialab.analysis.rigorous.measurement.modelled_gas import ModelledGas, State, Values
from virialab.analysis.rigorous.measurement.readings import ISOTHERMS, Readings
from virialab.analysis.rigorous.measurement.relations import Numbers, power_series
from virialab.analysis.uncertain import LITERATURE, Influence, Uncertain
from virialab.config.fields import Estimate
from virialab.config.gases import REFERENCE_TEMPERATURE, constants_of
from virialab.core.errors import InputError
from virialab.core.units import CM3, GAS_CONSTANT
from virialab.records.series.isotherm import UNIT_C0
from virialab.records.study import Study

Misfit = Callable[[Values, State, Reference], Numbers]

# Its line in a budget.
REFERENCE_EQUATION = "reference equation"
# Given as known, it asks for the laws in temperature. With τ = T0/T − 1, each coefficient gains these times τ, τ².
DEBYE = "A_eps_debye"
LAWS = {"B_eps": ("B_eps_tau", "B_eps_tau2"), "C_eps": ("C_eps_tau",)}
# What a permittivity is corrected for already.
_OF_THE_CAPACITOR = ("compressibility", "stray_capacitance", "stray_share")
# In K. Readings that are further from their study's temperature are carried to it by the whole equation of state.
_NEAR = 0.02
# In K: over this, the equation's error may change by its own size.
_ERROR_CHANGES_OVER = 100.0
# The term in 1/T of B_eps, by Schmidt & Moldover (2003), who found none for the other gases.
_B_EPS_TIMES_KELVIN = {"CO2": 114.21 * 273.16}
_Z_TERMS = ("B_p", "C_p", "D_p", "tail")


def takes_reference_density(study: Study, sample: str) -> bool:
    """A mixture's equation is only an estimate, so its density is always measured."""
    return study.fit.density == "reference" and study.pure_gas(sample) is not None


def _permittivities(study: Study, sample: str, readings: Readings) -> Array:
    """Return 1 for each cell and step that is a permittivity, and 0 for a capacitance."""
    sides = [side for side in study.isotherms if side.reads_permittivity and side.sample == sample]
    if not sides:
        return np.zeros(readings.present.shape)
    return np.where(readings.values["c0"] == UNIT_C0, 1.0, 0.0)


def _reference_fields(study: Study, gas: str, readings: Readings) -> dict[str, Array]:
    """Return the reference equation, linearised at each reading. Raises ValueError with the first that is no gas."""
    pressures, kelvins = readings.values["pressure"], readings.values["temperature"]
    pairs = list(zip(kelvins.ravel().tolist(), pressures.ravel().tolist(), strict=True))
    states = {pair: reference_state(gas, *pair, study.constants) for pair in dict.fromkeys(pairs)}
    density, by_density, by_kelvin = np.array([states[pair] for pair in pairs]).T.reshape(3, *pressures.shape)
    return {
        "at_pressure": pressures,
        "at_kelvin": kelvins,
        "at_density": density * CM3,
        "by_density": by_density / CM3,
        "by_kelvin": by_kelvin,
    }


def _change_of_z(study: Study, gas: str, readings: Readings) -> dict[str, Array]:
    """Return how much higher Z is at each reading's temperature than at the study's, if the gas's equation tells."""
    bath = ExpectedGas((gas,), 0.0, study.temperature.value, study.constants)
    try:
        fields = _reference_fields(study, gas, readings)
    except ValueError:
        return {}
    densities = fields["at_density"] / CM3
    z = fields["at_pressure"] / (densities * GAS_CONSTANT * fields["at_kelvin"])
    return {"warmer_z": z - np.vectorize(bath.compressibility)(densities)}


def _equation_fields(study: Study, sample: str, readings: ByModel) -> dict[str, Array]:
    own, gas = readings[ISOTHERMS], study.pure_gas(sample)
    has_equation = bool(gas and constants_of(gas, study.constants).fluid)
    if gas and takes_reference_density(study, sample):
        if not has_equation:
            raise InputError(
                f'fit.density = "reference" needs a reference equation of state, and {gas} has none'
            )
        try:
            return _reference_fields(study, gas, own)
        except ValueError as error:
            raise InputError(
                f"{sample}: {error}, so it has no reference density; exclude that reading"
            ) from None
    is_spread = abs(own.values["temperature"] - study.temperature.value).max() > _NEAR
    return _change_of_z(study, gas, own) if gas and has_equation and is_spread and len(readings) == 1 else {}


def prepared(study: Study, sample: str, readings: ByModel, builds: Builds) -> ByModel:
    """Return the readings, with each isotherm's told whether it is a permittivity, and its reference state."""
    own, fields = readings[ISOTHERMS], _equation_fields(study, sample, readings)
    if (is_permittivity := _permittivities(study, sample, own)).any():
        noise = (own.stated(name, study.readings) for name in ("u_permittivity", "u_capacitance"))
        own = replace(own, u_bridge=np.where(is_permittivity[0], UNIT_C0 * next(noise), next(noise)))
        linear = is_permittivity * (not study.cells.is_stated("bridge_nonlinearity"))
        fields |= {"is_permittivity": is_permittivity, "is_linear": linear}
    return readings | {ISOTHERMS: replace(own, values=own.values | fields)} if fields else readings


def _at_own_temperature(state: State, reference: Reference, kelvin: Numbers) -> State:
    """Return the state with the dielectric coefficients' change from the study's temperature to each reading's."""
    tau, warming = reference.temperature / kelvin - 1, kelvin - reference.temperature
    changes = {
        name: tau * power_series(tau, [state.get(term, 0.0) for term in terms])
        for name, terms in LAWS.items()
        if terms[0] in state
    }
    if DEBYE in state:
        drift = state["A_eps_drift"] - reference.a_eps_per_kelvin
        changes["A_eps"] = state[DEBYE] * tau / reference.temperature + drift * warming
    return {**state, **{name: state[name] + change for name, change in changes.items()}}


def _by_reference(values: Values, state: State, density: Numbers, b_p: float) -> Numbers:
    """Return the pressure that the reference equation gives for this density."""
    ideal = density / (1 + power_series(density, [state[name] for name in DENSITY_ERRORS]))
    warming = values["temperature"] + state["temperature_error"] - values["at_kelvin"]
    of_impurities = state.get("impurity_B_p", 0.0) - 2 * state.get("impurity", 0.0) * b_p
    return (
        values["at_pressure"] * (1 + state.get("scale_excess", 0.0) / values["at_kelvin"])
        + values["by_density"] * (ideal - values["at_density"])
        + values["by_kelvin"] * warming
        + of_impurities * density**2 * GAS_CONSTANT * values["at_kelvin"] / CM3
    )


def as_read(values: Values, state: State, reference: Reference) -> tuple[Values, State]:
    """Return the values and the state of each reading: at its own temperature, and with no capacitor for an ε."""
    state = _at_own_temperature(state, reference, values["temperature"])
    if "is_permittivity" not in values:
        return values, state
    is_permittivity, is_linear = (np.real(values[name]) > 0 for name in ("is_permittivity", "is_linear"))
    return {**values, "c0": np.where(is_permittivity, UNIT_C0, values["c0"])}, {
        **state,
        **{name: np.where(is_permittivity, 0.0, state[name]) for name in _OF_THE_CAPACITOR},
        "bridge_nonlinearity": np.where(is_linear, 0.0, state["bridge_nonlinearity"]),
    }


def standing_alone(misfit: Misfit) -> Misfit:
    """Return an isotherm's misfit, extended to whichever fields `prepared` has given its readings."""

    def extended(values: Values, state: State, reference: Reference) -> Numbers:
        kelvin, (values, state) = values["temperature"], as_read(values, state, reference)
        if "at_density" in values:
            expected = {"D_p": 0.0, "tail": 1.0, **reference.coefficients}
            state = {**state, **{name: expected[name] for name in _Z_TERMS}}
        elif "warmer_z" not in values:
            return misfit(values, state, reference)
        gas = ModelledGas(ISOTHERMS, state, reference, kelvin)
        density = gas.density(values["capacitance"], values["c0"], values["pressure"])
        if "at_density" in values:
            more = _by_reference(values, state, density, state["B_p"]) - gas.pressure(density)
        else:
            beyond_b_p = (
                values["warmer_z"] - reference.b_p_per_kelvin * (kelvin - reference.temperature) * density
            )
            more = beyond_b_p * density * GAS_CONSTANT * kelvin / CM3
        return misfit(values, state, reference) + more

    return extended


def _density_errors(study: Study, gas: str, readings: Readings) -> dict[str, Uncertain]:
    """Return an error that has the equation's u at every density, and may change by as much over the range."""
    u = study.fit.u_density or U_DENSITY.get(gas, U_DENSITY_OF_OTHERS)
    top = float(readings.values["at_density"].max())
    warmth = (study.temperature.value - REFERENCE_TEMPERATURE) / _ERROR_CHANGES_OVER
    parts = [[1, 0, 0], [0, 1 / top, warmth / top], [-0.5 / top**2, 0, 0]]
    influence = Influence(REFERENCE_EQUATION, (gas,))
    return {
        name: Uncertain(0.0, {influence: u * np.array(row)})
        for name, row in zip(DENSITY_ERRORS, parts, strict=True)
    }


def _known_c_eps(study: Study, gas: str | None) -> dict[str, Uncertain]:
    """Return the gas's C_eps. Theory gives that of He, Ne and Ar at any temperature; another's may go as 1/T²."""
    known, kelvin = constants_of(gas, study.constants) if gas else None, study.temperature.value
    if not (gas and known and known.C_eps):
        return {}
    drift = 0.0 if known.C_eps_slope else 2 * known.C_eps.value * (REFERENCE_TEMPERATURE / kelvin - 1)
    value = known.C_eps.value + known.C_eps_slope * (kelvin - REFERENCE_TEMPERATURE)
    return {
        "C_eps": Uncertain.stated(Estimate(value, math.hypot(known.C_eps.u, drift)), LITERATURE, gas, "C_eps")
    }


def _known_b_eps(study: Study, gas: str | None) -> dict[str, Uncertain]:
    """Return the shipped B_eps moved to the study's temperature, where its source gives the law."""
    if not (gas in _B_EPS_TIMES_KELVIN and (known := from_literature(study, gas, "B_eps"))):
        return {}
    if known.value != getattr(constants_of(gas).B_eps, "value", None):  # the user has stated it
        return {}
    change = _B_EPS_TIMES_KELVIN[gas] * (1 / study.temperature.value - 1 / REFERENCE_TEMPERATURE)
    return {"B_eps": known + Uncertain(change)}


def _laws(sample: str, expected: Mapping[str, Uncertain]) -> dict[str, Uncertain]:
    """Return the terms in τ of B_eps and C_eps. CO2's are the steepest known, at under twice the coefficient."""
    return {
        term: Uncertain.stated(
            Estimate(0.0, 2 * (abs(expected[name].value) + expected[name].u)), LITERATURE, sample, term
        )
        for name, terms in LAWS.items()
        for term in terms
    }


def lone_terms(
    study: Study, sample: str, readings: ByModel, reference: Reference, known: Mapping[str, Uncertain]
) -> FurtherTerms:
    """Return what isotherms add to a sample's fit: nothing beside other kinds, or for a gas whose C_p is `known`."""
    gas, by_reference = study.pure_gas(sample), "at_density" in readings[ISOTHERMS].values
    if not by_reference and (len(readings) > 1 or "C_p" in known):
        return FurtherTerms({}, [], {}, {})
    inputs = _known_b_eps(study, gas) | _known_c_eps(study, gas)
    laws = _laws(sample, expected_coefficients(study, sample, reference) | inputs)
    # Readings at different temperatures are weighed with the doubt of carrying them to one.
    spread = laws if np.ptp(readings[ISOTHERMS].values["temperature"]) > _NEAR else {}
    if not (gas and by_reference):
        priors = expected_terms(study, sample, reference, reference.coefficients["B_p"]) | spread
        inputs |= laws | priors | {"tail": Uncertain(float(reference.is_identified))}
        return FurtherTerms(inputs, [*priors], {}, priors)
    inputs |= laws | _density_errors(study, gas, readings[ISOTHERMS])
    if DEBYE not in known:
        return FurtherTerms(inputs, ["B_eps", "C_eps", *spread], {}, spread)
    drift = Uncertain(constants_of(gas, study.constants).A_eps_slope)
    inputs |= {"A_eps_slope": Uncertain(0.0), "A_eps_drift": drift}
    return FurtherTerms(inputs, ["B_eps", "C_eps", DEBYE, *laws], {}, laws)
