"""What a step asks of a person, by the bench and by the steps that share its cylinder."""

from functools import cache

import pytest
from bench_family import on_bench
from benches import short_configuration
from made_up_steps import BAR, GIVEN, HOUR, BenchWork, conditions, measurement

from virialab.procedures.sequencing.attendance import demands, works_alone
from virialab.procedures.step import Sharing

OFFICE, MANUAL = "Mon-Fri 09:00-17:00", {"link": "manual"}
BENCHES = {
    "wired": {},
    "bridge": {"bridge": MANUAL},
    "gauge": {"gauge": MANUAL},
    "bridge and gauge": {"bridge": MANUAL, "gauge": MANUAL},
    "bath": {"bath": MANUAL},
    "tester's valve": {"valves": {"channels": {"tester": "manual"}}},
    "vent": {"valves": {"channels": {"vent": "manual"}}},
    "leads": {"valves": {"selector": "manual"}},
}


@cache
def bench(by_hand="wired"):
    return short_configuration(None, BENCHES[by_hand]).bench


@pytest.mark.parametrize("by_hand", BENCHES)
def test_a_bench_works_alone_if_only_its_tester_needs_a_person(by_hand):
    assert works_alone(bench(by_hand)) == (by_hand in ("wired", "tester's valve"))


def test_one_cell_needs_no_selector_but_no_bench_works_alone_without_a_vent():
    single = on_bench("single cell").bench
    single = single.model_copy(update={"valves": single.valves.model_copy(update={"selector": "manual"})})
    assert works_alone(single) and not works_alone(on_bench("no vent").bench)


def test_on_relays_a_person_is_needed_for_the_cylinder_the_regulator_and_the_compressor():
    plain, compressed = measurement(conditions()), measurement(conditions(), 2, bar=70, at_compressor=500)
    (first, second), timing = demands([plain, compressed], bench()), plain.timing
    assert (first.step, first.seconds, first.attended, first.repump) == ("fill Ar 1", 2 * HOUR, 0, 0)
    assert (first.gas_change, first.regulator, first.setting) == (
        timing.gas_change,
        10 * BAR,
        timing.pump_down + 60,
    )
    assert (second.attended, second.regulator) == (timing.pump_down + 500, 70 * BAR)


def test_with_working_hours_a_step_pumps_no_longer_than_it_must():
    step = measurement(conditions(OFFICE), at_compressor=500)
    [demand], timing = demands([step], bench()), step.timing
    assert (demand.seconds, demand.repump, demand.gas_change) == (
        2 * HOUR - 450,
        300,
        timing.gas_change - 900,
    )
    assert demand.attended == timing.pump_down - 300 + 500


@pytest.mark.parametrize(
    ("by_hand", "slower", "change_slower"),
    [("vent", 1, 1), ("bridge", 1.5, 1.3), ("gauge", 1.25, 1.3), ("bridge and gauge", 1.75, 1.6)],
)
def test_by_hand_a_step_is_slower_and_needs_a_person_throughout_with_time_to_spare(
    by_hand, slower, change_slower
):
    step = measurement(conditions(), bar=70)
    work, fill = demands([BenchWork(conditions(), ""), step], bench(by_hand))
    for demand in (work, fill):
        assert (demand.seconds, demand.attended) == pytest.approx((2 * HOUR * slower, 2.1 * HOUR * slower))
    assert fill.gas_change == pytest.approx(change_slower * step.timing.gas_change) and not fill.is_high


def test_work_on_the_bench_needs_a_person_for_all_of_its_time_or_none():
    steps = [BenchWork(conditions(OFFICE), "", 2, needs, number=n) for n, needs in enumerate([False, True])]
    asked = demands(steps, bench())
    assert [(d.attended, d.regulator, d.gas_change) for d in asked] == [(0, None, 0), (2 * HOUR, None, 0)]
    assert [demand.block for demand in asked] == [0, 1]


def test_only_a_fill_above_the_gauges_rating_that_is_done_with_the_supply_frees_the_regulator():
    rating = GIVEN().bench.limits.gauge / BAR
    fills = [{"bar": rating}, {"bar": rating + 1}, {"bar": rating + 1, "frees": False}]
    asked = demands([measurement(conditions(), **fill) for fill in fills], bench())
    assert [demand.is_high for demand in asked] == [False, True, False]


def settings(under, fills, by_hand="wired"):
    steps = [measurement(under, n, **fill) for n, fill in enumerate(fills)]
    together = demands(steps, bench(by_hand))
    for step, demand in zip(steps, together, strict=True):
        [alone] = demands([step], bench(by_hand))
        assert demand.seconds - alone.seconds == 120 * (demand.regulator != alone.regulator)
    return [demand.regulator / BAR for demand in together]


def test_fills_of_one_cylinder_share_the_highest_setting_on_their_side_of_the_gauges_rating():
    rating = GIVEN().bench.limits.gauge / BAR
    fills = [{"bar": bar} for bar in (1.9, 2, rating, 30, 70)] + [{"bar": 40, "sample": "M33"}]
    assert settings(conditions(OFFICE), fills) == [1.9, rating, rating, 70, 70, 40]
    alone = [fill["bar"] for fill in fills]
    assert settings(conditions(), fills) == settings(conditions(OFFICE), fills, "vent") == alone


@pytest.mark.parametrize(
    ("one_setting", "expected"), [(False, [10, 10, 50, 70, 60]), (True, [70, 10, 50, 70, 60])]
)
def test_only_one_setting_lets_a_low_fill_come_from_a_high_regulator(one_setting, expected):
    fills = [{"bar": 5, "shares": Sharing.ANY_IF_ALLOWED}, {"bar": 10}, {"bar": 50, "shares": Sharing.NONE}]
    fills += [{"bar": 70}, {"bar": 60, "shares": Sharing.NONE}]
    assert settings(conditions(OFFICE, one_setting=one_setting), fills) == expected
