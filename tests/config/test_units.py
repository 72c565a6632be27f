import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from virialab.core.units import COMMON_UNITS, parse_quantity, to_si


def test_the_quick_table_agrees_with_pint():
    registry = pint.UnitRegistry()
    for si_unit, units in COMMON_UNITS.items():
        for unit in units:
            assert to_si(3.5, unit, si_unit) / registry.Quantity(3.5, unit.replace("Torr", "torr")).to(
                si_unit
            ).m == pytest.approx(1, rel=1e-13)


def test_other_units_go_to_pint():
    assert parse_quantity("760 torr", "Pa") == pytest.approx(101325)
    assert parse_quantity("86 degF", "K") == pytest.approx(303.15)
    assert parse_quantity("0.5 degC", "K", difference=True) == 0.5


@pytest.mark.parametrize(
    ("text", "si_unit", "value"),
    [
        ("1,5 bar", "Pa", 1.5e5),
        ("0,125\u00a0BAR", "Pa", 12500),
        ("1 250,5 kpa", "Pa", 1250500),
        ("2 mPa", "Pa", 0.002),
        ("2 MPa", "Pa", 2e6),
        ("100 PF", "F", 1e-10),
        ("−5,5 ℃", "K", 267.65),
        ("2e-11 1/Pa", "1/Pa", 2e-11),
    ],
)
def test_a_quantity_may_be_written_as_people_do(text, si_unit, value):
    assert parse_quantity(text, si_unit) == pytest.approx(value, rel=1e-12, abs=0)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_an_si_value_survives_being_written(value):
    assert parse_quantity(f"{value!r} Pa", "Pa") == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("12", "no unit"),
        ("1,500 bar", "comma in 1,500 is ambiguous; write 1.500 or 1500"),
        ("2 MPA", "milli or mega"),
        ("3 K", "not a unit"),
        ("9 psig", "not a unit"),
        ("bar", "not a number"),
        ("1e999 bar", "too large"),
        ("1 bar**9**9**9", "not a unit"),
    ],
)
def test_a_bad_quantity_names_its_cause(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_quantity(text, "Pa")
