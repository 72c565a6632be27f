"""The two kinds of uncertain number at their simplest, against GTC and by hand."""

import operator

import GTC
import numpy as np
import pytest

from virialab import InputError, Quantity
from virialab.analysis.quantity import correlate
from virialab.analysis.results import MANY_DOF
from virialab.analysis.uncertain import Influence, Uncertain, covariance
from virialab.config.fields import Estimate

ARITHMETIC = [operator.add, operator.sub, operator.mul, operator.truediv]


def correlated_pair():
    """Ours and GTC's. The second number holds the first's error too."""
    a, own = Uncertain.stated(Estimate(3.0, 0.1), "bridge"), Uncertain.stated(Estimate(4.0, 0.3), "gauge")
    theirs = GTC.ureal(3.0, 0.1)
    return (a, a + own), (theirs, theirs + GTC.ureal(4.0, 0.3))


@pytest.mark.parametrize("operation", ARITHMETIC)
def test_an_uncertain_carries_a_shared_error_through_arithmetic(operation):
    ours, theirs = correlated_pair()
    numbers, expected = [*ours, operation(*ours)], [*theirs, operation(*theirs)]
    assert (numbers[2].value, numbers[2].u) == pytest.approx((expected[2].x, expected[2].u))
    matrix = [[GTC.get_covariance(row, column) for column in expected] for row in expected]
    assert covariance(numbers) == pytest.approx(np.array(matrix))


@pytest.mark.parametrize("operation", ARITHMETIC)
def test_a_quantity_carries_a_correlation_through_arithmetic(operation):
    ours, theirs = correlated_pair()
    pair = [number.quantity("1") for number in ours]
    correlate(pair, lambda: covariance(ours))
    found, expected = operation(*pair), operation(*theirs)
    assert (found.value, found.u) == pytest.approx((expected.x, expected.u))
    assert found.correlation(pair[0]) == pytest.approx(GTC.get_correlation(expected, theirs[0]), abs=1e-9)


def test_the_covariance_of_many_numbers_holds_the_influences_that_few_share():
    users = {"all": range(80), "half": range(0, 80, 2), "pair": (3, 70), "trio": (3, 4, 70), "own": (79,)}
    dense = np.random.default_rng(1).normal(size=(80, len(users), 2))
    dense *= np.array([[row in rows for rows in users.values()] for row in range(80)])[:, :, None]
    numbers = [
        Uncertain(0.0, {Influence(name): part for name, part in zip(users, row, strict=True) if part.any()})
        for row in dense
    ]
    assert covariance(numbers) == pytest.approx(np.einsum("aij,bij->ab", dense, dense))


def test_an_influence_of_no_size_takes_no_degrees_of_freedom():
    assert Uncertain(1.0, {Influence("scatter", dof=3): np.zeros(2)}).dof == pytest.approx(MANY_DOF)


def test_equal_values_stay_separate_numbers_that_cannot_be_changed():
    one, other = Uncertain(1.0), Uncertain(1.0)
    assert len({one, other}) == 2
    with pytest.raises(AttributeError):
        one.value = 2.0


def test_a_budget_sums_each_source_and_lists_the_largest_first():
    parts = {("a", "1"): 0.3, ("z", "1"): 0.0, ("b", "1"): 1.2, ("a", "2"): 0.4, ("c", "1"): 0.1}
    number = Uncertain(1.0, {Influence(source, (n,)): np.array([u]) for (source, n), u in parts.items()})
    budget = number.quantity("1").budget
    assert list(budget) == ["b", "a", "c"] and list(budget.values()) == pytest.approx([1.2, 0.5, 0.1])


def test_stated_and_exact_numbers_have_many_degrees_of_freedom():
    assert Uncertain(1.0).dof == correlated_pair()[0][0].dof == pytest.approx(MANY_DOF)


def test_an_exact_quantity_is_correlated_with_nothing():
    exact, other = Quantity(2.0, 0.0, "1"), Quantity(3.0, 0.1, "1")
    assert exact.correlation(other) == other.correlation(exact) == 0
    correlate([exact, other], None)
    assert exact.covariance(other) == 0 and (exact * other).u == pytest.approx(0.2)


@pytest.mark.parametrize("compare", [operator.lt, operator.le, operator.gt, operator.ge])
def test_quantities_compare_as_their_values(compare):
    for value in (1.0, 2.0, 3.0):
        assert compare(Quantity(2.0, 5.0, "K"), value) == compare(2.0, value)


def test_powers_and_signs_at_zero():
    zero, half = Quantity(0.0, 0.1, "1"), Quantity(0.5, 0.1, "1")
    assert (zero**0).u == 0 and (Quantity(0.0, 0.0, "1") ** 0.5).value == 0
    assert abs(half).value == abs(-half).value == 0.5 and abs(zero).correlation(zero) == pytest.approx(1)


def test_what_has_no_meaning_is_refused():
    kelvin = Quantity(2.0, 0.1, "K")
    with pytest.raises(TypeError, match="not with str"):
        kelvin * "2"
    with pytest.raises(TypeError, match="unsupported operand"):
        kelvin**kelvin
    with pytest.raises(InputError, match="cannot be added"):
        kelvin - Quantity(2.0, 0.1, "mol")
    with pytest.raises(AttributeError):
        kelvin.u = 0.0
