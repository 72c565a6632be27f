import pint
import pytest
from hypothesis import given
from hypothesis import strategies as st

from virialab.config.units import COMMON_UNITS, parse_quantity, to_si


def test_the_quick_table_agrees_with_pint():
    registry = pint.UnitRegistry()
    for si_unit, units in COMMON_UNITS.items():
        for unit in units:
            assert to_si(3.5, unit, si_unit) / registry.Quantity(3.5, unit).to(si_unit).m == pytest.approx(
                1, rel=1e-13
            )


def test_other_units_go_to_pint():
    assert parse_quantity("760 torr", "Pa") == pytest.approx(101325)
    assert parse_quantity("86 degF", "K") == pytest.approx(303.15)
    assert parse_quantity("0.5 degC", "K", difference=True) == 0.5


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_an_si_value_survives_being_written(value):
    assert parse_quantity(f"{value!r} Pa", "Pa") == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("12", "no unit"),
        ("1,5 bar", "comma"),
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
