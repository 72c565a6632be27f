"""Each effect of the apparatus as an input of the fit, and its term in the measurement equation."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from virialab.analysis.rigorous.influences import effects
from virialab.analysis.rigorous.measurement.modelled_gas import ModelledGas
from virialab.analysis.uncertain import covariance
from virialab.config.assumptions import CellProperties, Vacuum
from virialab.config.fields import Estimate
from virialab.config.measured_cells import MeasuredCells

CM3, R = 1e-6, 8.314462618e6  # Pa cm³/(mol K)
SIZES = np.array([1e-13, 2e-12, 3e-5])
CORRELATIONS = np.array([[1, 0.2, 0.6], [0.2, 1, -0.3], [0.6, -0.3, 1]])


def inputs(vacuum=None, **cells):
    return effects.apparatus_inputs(CellProperties().model_copy(update=cells), vacuum or Vacuum())


def close(expected):
    return pytest.approx(expected, rel=1e-9, abs=0)


def pair(number):
    return number.value, number.u


def measured_cells(scale_origin):
    stored = {
        "compressibility": {"value": -3e-12, "u": SIZES[0], "unit": "1/Pa"},
        "dilation": {"value": 4e-11, "u": SIZES[1], "unit": "1/Pa"},
        "A_eps_scale": {"value": 0.999, "u": SIZES[2], "unit": "1", "origin": scale_origin},
    }
    stored["covariance"] = {
        "quantities": [*stored],
        "matrix": (CORRELATIONS * np.outer(SIZES, SIZES)).tolist(),
    }
    cells = CellProperties().model_copy(update={"stray_capacitance": Estimate(2e-14, 1e-15)})
    return effects.apparatus_inputs(cells.as_measured(MeasuredCells.model_validate(stored)), Vacuum())


def test_an_effect_that_is_not_stated_is_zero_with_the_documented_doubt():
    doubts = {
        "stray_share": 1e-4,
        "stray_capacitance": 0,
        "dead_share": 0.003,
        "adsorption": 1.5e-8,
        "gas_head": 0.3,
        "bridge_nonlinearity": 1.5e-6 / math.sqrt(3),
        "at_zero": 10,
        "between_stages": 10,
    }
    given = inputs()
    assert {name: pair(given[name]) for name in doubts} == {name: close((0, u)) for name, u in doubts.items()}
    assert pair(given["dead_temperature"]) == (295.15, 0) and pair(given["dilation"]) == close((2e-11, 4e-12))
    assert covariance([given["dilation"], given["compressibility"]])[0, 1] == 0


@pytest.mark.parametrize("key", ["gas_head", "bridge_nonlinearity", "stray_capacitance", "dead_temperature"])
def test_a_stated_effect_is_taken_as_stated(key):
    given = inputs(**{key: Estimate(3e-4, 1e-5)})
    assert pair(given[key]) == close((3e-4, 1e-5))
    assert pair(given["stray_share"]) == close((0, 0 if key == "stray_capacitance" else 1e-4))


def test_what_is_stated_for_each_cell_carries_the_doubt_about_an_unstated_volume():
    stated = {"dead_volume": Estimate(2 * CM3, 0.08 * CM3), "adsorption": Estimate(4e-6, 5e-7)}
    known, unknown = inputs(**stated, volume=50 * CM3), inputs(**stated)
    assert pair(known["dead_share"]) == close((0.04, 0.0016)) and pair(known["adsorption"]) == close(
        (8e-8, 1e-8)
    )
    assert pair(unknown["dead_share"]) == close((0.02, math.hypot(0.0008, 0.006)))
    assert pair(unknown["adsorption"]) == close((4e-8, 1.3e-8))
    assert pair(known["dead_temperature"]) == (295.15, 2.0)


def test_the_stray_share_falls_as_the_measured_scale_rises():
    given = measured_cells("measured")
    numbers = [given[name] for name in ("compressibility", "dilation", "stray_share")]
    assert [number.value for number in numbers] == close([-3e-12, 4e-11, 0.001])
    expected = [[1, 0.2, -0.6], [0.2, 1, 0.3], [-0.6, 0.3, 1]]
    assert covariance(numbers) / np.outer(SIZES, SIZES) == pytest.approx(np.array(expected))
    assert pair(given["stray_capacitance"]) == (0, 0)


def test_a_scale_that_was_not_measured_leaves_the_stated_stray():
    given = measured_cells("stated")
    assert pair(given["stray_capacitance"]) == close((2e-14, 1e-15)) and pair(given["stray_share"]) == (0, 0)
    assert covariance([given["compressibility"], given["dilation"]])[0, 1] == close(0.2 * SIZES[0] * SIZES[1])


@pytest.mark.parametrize(
    ("stated", "is_measured"),
    [
        (None, True),
        ((50, 4), True),
        ((50, 2), False),
        ((75, 2), False),
        ((95, 2), True),
        ((25, 2), False),
        ((5, 2), True),
    ],
)
def test_a_stated_vacuum_stands_only_if_it_is_more_precise_and_agrees(stated, is_measured):
    """The bench saw 20 ± 12 and 30 ± 4 Pa more. With a u of 2, the gap has one of 12.8. Between these, both count."""
    given = {"at_zero": Estimate(20, 12), "measured_excess": Estimate(30, 4)}
    vacuum = Vacuum().model_copy(update=given | ({"between_stages": Estimate(*stated)} if stated else {}))
    found = inputs(vacuum)
    assert pair(found["between_stages"]) == close((50, math.hypot(12, 4)) if is_measured else stated)
    assert covariance([found["between_stages"], found["at_zero"]])[0, 1] == close(144 if is_measured else 0)


# Far larger than any real ones, so that every term shows.
STATE = {
    **{"A_eps": 8.0, "B_eps": 30.0, "C_eps": -1500.0, "D_eps": 2e4, "B_p": -120.0, "C_p": 5000.0, "D_p": 1e5},
    **{
        "E_p": 2e6,
        "tail": 0.7,
        "dense_C_p": 400.0,
        "A_eps_slope": 0.002,
        "B_p_slope": 0.1,
        "temperature_error": 0.5,
    },
    **{"impurity": 0.01, "impurity_A_eps": 0.05, "impurity_B_eps": 0.2, "impurity_B_p": -0.8},
    **{"compressibility": -2e-12, "dilation": 2e-10, "stray_capacitance": 1e-12, "stray_share": 0.003},
    **{
        "at_zero": 500.0,
        "between_stages": 900.0,
        "gas_head": 2.0,
        "dead_share": 0.02,
        "dead_temperature": 290.0,
    },
    **{
        "line_share": 0.03,
        "adsorption": 1e-6,
        "log_half_coverage": math.log(1e6),
        "bridge_nonlinearity": 1e-5,
    },
}
EXPECTED = SimpleNamespace(
    temperature=300.0,
    a_eps_per_kelvin=-0.003,
    b_p_per_kelvin=0.9,
    coefficients={"C_p": 4000.0},
    molar_mass=0.044,
    tail=lambda kind, density: -3e4,
    tubes=SimpleNamespace(temperature=295.0, density_ratio=lambda density, bath, room: 1.1 * bath / room),
)
# At 302 K, and with the impurity.
A_EPS, B_P = 0.99 * (8 - 0.002) + 0.05, 0.99**2 * -118 - 0.8
D, C0, IN_ROOM = 2e-3, 1e-10, 1.1 * 302 / 290


def read_capacitance(pressure):
    f = A_EPS * D + (0.99**2 * 30 + 0.2) * D**2 - 0.99**3 * 1500 * D**3 + 2e4 * D**4
    stray = 1e-12 + 0.003 * C0
    empty = (C0 - stray) / (1 + 3 * A_EPS * 500 / (R * 302))
    true = empty * (1 + 2 * f) / (1 - f) * (1 - 2e-12 * pressure) + stray
    rise = (true / C0 - 1) / 0.1
    return true + 4e-5 * C0 * rise * (1 - rise)


def test_the_measurement_equation_has_every_term():
    gas = ModelledGas("any", STATE, EXPECTED, 301.5)
    pressure = D * R * 302 * (1 + B_P * D + 5000 * D**2 + (1e5 - 2.1e4) * D**3 + 2e6 * D**4)
    assert gas.pressure(D) == close(pressure)
    assert gas.gauge_pressure(D) == close(pressure - 9.81 * 0.044 * D * IN_ROOM / CM3 * 2 - 500)
    assert gas.capacitance(D, C0, 4e6) == close(read_capacitance(4e6))
    assert gas.density(read_capacitance(4e6), C0, 4e6) == pytest.approx(D, rel=1e-7)
    assert gas.amount_at(D, 4e6) == close(D * 1.0008 + 0.02 * D * IN_ROOM + 0.8e-6)
    assert gas.surplus_in_line(D) == close(0.03 * 0.1 * D * 302 / 290)
    assert gas.residual == close(900 / (R * 302))


def test_a_capacitance_alone_gives_the_amount_at_the_expected_pressure():
    gas = ModelledGas("any", STATE, EXPECTED, 301.5)
    pressure = D * R * 302 * (1 + B_P * D + 4400 * D**2 - 3e4 * D**3)
    whole, in_cell = gas.amounts(read_capacitance(pressure), C0)
    assert (whole, in_cell) == pytest.approx(
        (gas.amount_at(D, pressure), D * (1 + 2e-10 * pressure)), rel=5e-8, abs=0
    )
    assert gas.amount(read_capacitance(pressure), C0) == whole


def test_an_effect_that_the_state_lacks_is_absent():
    bare = {name: STATE[name] for name in ("A_eps", "B_eps", "C_eps", "D_eps", "B_p", "temperature_error")}
    assert ModelledGas("any", bare | {"dilation": 0.0}, EXPECTED, 300.0).amount_at(D, 4e6) == D
