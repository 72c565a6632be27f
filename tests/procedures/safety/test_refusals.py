"""Each refusal of the guard, beside the nearest act that it allows."""

import math
import re

import pytest
from CoolProp.CoolProp import PropsSI
from guards import BAR, campaign_of, gas_of, guard_with, limits, valves

from virialab.config.plumbing import Plumbing, Valve, Volume
from virialab.core.clock import SimulatedClock
from virialab.core.errors import GuardRefusal
from virialab.procedures.safety.guard import Guard

DELICATE = [(Valve.GAUGE, 14), (Valve.TESTER, 40), (Valve.PUMP, 3)]
COMPRESSING = "compressor A B"
ARGON, N2O = campaign_of("Ar"), campaign_of("N2O")


def refused(words):
    return pytest.raises(GuardRefusal, match=re.escape(words))


@pytest.mark.parametrize(("first", "second"), [("supply", Valve.VENT), ("vent", Valve.SUPPLY)])
def test_the_supply_and_the_vent_never_open_together(first, second):
    alone, together = guard_with(), guard_with(first)
    alone.regulator = together.regulator = 2 * BAR
    alone.check_opening(second)
    with refused(f"The guard refuses to open valve {second}: the cylinder would empty through the vent."):
        together.check_opening(second)


@pytest.mark.parametrize(("shield", "rating"), DELICATE)
def test_a_delicate_part_is_not_opened_to_a_line_above_its_rating(shield, rating):
    guard_with(bar={"line": rating, "A": 150}).check_opening(shield)
    with refused(f"the {shield} bears {rating} bar and could see up to {rating + 0.1} bar"):
        guard_with(bar={"line": rating + 0.1}).check_opening(shield)


@pytest.mark.parametrize(("shield", "rating"), DELICATE)
def test_a_delicate_part_is_not_opened_to_a_line_of_which_nothing_is_known(shield, rating):
    with refused(f"the {shield} bears {rating} bar and could see a high or unknown pressure"):
        Guard(limits(), SimulatedClock(), frozenset()).check_opening(shield)


@pytest.mark.parametrize(("shield", "rating"), DELICATE)
@pytest.mark.parametrize("full", ["A", "B", "compressor"])
def test_a_full_volume_is_not_opened_to_a_delicate_part(shield, rating, full):
    guard_with(shield, {full: rating}).check_opening(Valve(full))
    with refused(f"the {shield} bears"):
        guard_with(shield, {full: rating + 0.1}).check_opening(Valve(full))


def test_gas_does_not_reach_the_gauge_by_way_of_the_other_cell():
    guard_with("gauge", {"B": 100}).check_opening(Valve.AB)
    with refused("the gauge bears"):
        guard_with("gauge A", {"B": 100}).check_opening(Valve.AB)
    guard = guard_with("gauge AB")
    guard.open -= {Valve.AB}
    guard.observe({Volume.B: 100 * BAR})
    guard.open |= {Valve.AB}
    with refused("the gauge bears"):
        guard.check_opening(Valve.A)


def test_one_delicate_part_is_not_emptied_into_a_weaker_one():
    with refused("the pump bears 3 bar and could see up to 10 bar"):
        guard_with("pump", {"gauge": 10}).check_opening(Valve.GAUGE)


@pytest.mark.parametrize(("shield", "rating"), DELICATE)
def test_the_supply_never_meets_a_delicate_part_whatever_the_regulator_says(shield, rating):
    guard = guard_with(shield)
    guard.regulator = 2 * BAR
    with refused(f"the {shield} bears"):
        guard.check_opening(Valve.SUPPLY)
    with refused(f"the {shield} bears"):
        guard_with("supply").check_opening(shield)


def test_a_gauge_that_bears_the_cells_rating_needs_no_shield():
    guard = guard_with("gauge", {"A": 190}, gauge="200 bar")
    guard.regulator = 100 * BAR
    guard.check_opening(Valve.A)
    guard.check_opening(Valve.SUPPLY)


def test_the_supply_stays_shut_while_the_regulators_setting_is_unknown():
    with refused("the regulator's setting is unknown"):
        guard_with().check_opening(Valve.SUPPLY)


@pytest.mark.parametrize(("shield", "rating"), DELICATE)
@pytest.mark.parametrize("source", [Valve.SUPPLY, Valve.A])
def test_high_pressure_enters_the_line_only_behind_valves_that_are_proven_shut(shield, rating, source):
    def opening(bar, unproven):
        guard = guard_with(bar={source: bar}, unproven=unproven)
        guard.regulator = bar * BAR
        guard.check_opening(source)

    opening(150, "")
    opening(rating, shield)
    with refused(f"the {shield}'s valve has not been proven shut"):
        opening(rating + 0.1, shield)


def test_a_part_that_holds_too_much_may_be_let_into_an_empty_line():
    guard_with(bar={"gauge": 15}, unproven="gauge").check_opening(Valve.GAUGE)


def test_the_vent_opens_on_a_bench_of_which_nothing_is_known():
    Guard(limits(), SimulatedClock(), frozenset()).check_opening(Valve.VENT)


def test_the_regulator_is_not_set_with_the_supply_open():
    with refused("set the regulator to 2 bar: the supply valve is open"):
        guard_with("supply").check_regulator(2 * BAR, gas_of(ARGON))


def test_the_regulator_is_not_set_with_no_gas_connected():
    with refused("no gas is connected"):
        guard_with().check_regulator(2 * BAR, None)


def test_the_regulator_stays_within_the_cells_rating():
    guard_with().check_regulator(200 * BAR, gas_of(ARGON))
    with refused("Ar may go to 200 bar, by the cells' rating"):
        guard_with().check_regulator(200.1 * BAR, gas_of(ARGON))


def test_the_regulator_stays_below_saturation():
    saturated = PropsSI("P", "T", 303.25, "Q", 1, "N2O")
    guard_with().check_regulator(0.89 * saturated, gas_of(N2O))
    with refused("by its saturation in the cells"):
        guard_with().check_regulator(0.91 * saturated, gas_of(N2O))


def test_an_unidentified_gas_stays_within_the_gauges_range():
    guard_with().check_regulator(14 * BAR, gas_of(ARGON, identified=False))
    with refused("the gas has not been identified"):
        guard_with().check_regulator(14.1 * BAR, gas_of(ARGON, identified=False))


@pytest.mark.parametrize(("shield", "rating"), DELICATE)
def test_the_regulator_is_raised_only_behind_valves_that_are_proven_shut(shield, rating):
    guard_with(unproven=shield).check_regulator(rating * BAR, gas_of(ARGON))
    with refused(f"the {shield}'s valve has not been proven shut"):
        guard_with(unproven=shield).check_regulator((rating + 0.1) * BAR, gas_of(ARGON))


def test_a_fill_for_the_gauge_leaves_it_room_and_the_advice_is_allowed():
    guard_with().check_gauge_pressure(13.39 * BAR)
    with refused("fill to 13.4 bar: that is too near the gauge's rating; stay below 13.3 bar"):
        guard_with().check_gauge_pressure(13.4 * BAR)


@pytest.mark.parametrize(("campaign", "cause"), [(ARGON, "the cells' rating"), (N2O, "its saturation")])
def test_a_fill_stays_below_the_highest_density_and_the_advice_is_allowed(campaign, cause):
    gas = gas_of(campaign)
    guard_with().check_density(gas.highest_density, gas)
    with pytest.raises(GuardRefusal, match=f"fill to 9 mol/L: .* by {cause}") as refusal:
        guard_with().check_density(9000, gas)
    advised = 1000 * float(re.search(r"may go to (\S+) mol/L", str(refusal.value))[1])
    guard_with().check_density(advised, gas)
    with refused("may go to"):
        guard_with().check_density(advised + 10, gas)


@pytest.mark.parametrize("opened", ["A B", "compressor A", "compressor B", "compressor AB"])
def test_the_compressor_works_only_into_every_cell(opened):
    guard_with("compressor A AB").check_compression(3000, gas_of(ARGON))
    with refused("work the compressor: it must be joined to every cell"):
        guard_with(opened).check_compression(3000, gas_of(ARGON))


@pytest.mark.parametrize("outlet", ["supply", "pump", "vent", "gauge", "tester"])
def test_the_compressor_is_not_worked_with_an_outlet_open(outlet):
    with refused(f"valve {outlet} is open"):
        guard_with(f"{COMPRESSING} {outlet}", pump="200 bar").check_compression(3000, gas_of(ARGON))


@pytest.mark.parametrize("shield", ["gauge", "tester", "pump"])
def test_the_compressor_works_only_behind_valves_that_are_proven_shut(shield):
    with refused(f"the {shield}'s valve has not been proven shut"):
        guard_with(COMPRESSING, unproven=shield).check_compression(10, gas_of(ARGON))


def test_the_compressor_stops_short_of_saturation():
    gas = gas_of(N2O)
    guard_with(COMPRESSING).check_compression(gas.density_limit, gas)
    with refused("N2O would come too near saturation"):
        guard_with(COMPRESSING).check_compression(gas.density_limit + 1, gas)


def test_the_compressor_stops_short_of_the_cells_rating():
    at_175, at_200 = (PropsSI("Dmolar", "T", 303.25, "P", bar * BAR, "Ar") for bar in (175, 200))
    guard_with(COMPRESSING).check_compression(at_175, gas_of(ARGON))
    with refused("the cells could pass their rating of 200 bar"):
        guard_with(COMPRESSING).check_compression(at_200, gas_of(ARGON))


@pytest.mark.parametrize("joined", ["A", "B", "pump"])
def test_the_testers_gas_reaches_neither_a_cell_nor_the_pump(joined):
    guard_with("tester gauge").check_tester(2 * BAR)
    guard_with(joined).check_tester(2 * BAR)
    with refused("bring the tester to 2 bar: it is joined to a cell or to the pump"):
        guard_with(f"tester {joined}").check_tester(2 * BAR)


@pytest.mark.parametrize("weakest", ["gauge", "tester", "cells"])
def test_the_tester_stays_within_the_lowest_rating_even_behind_a_shut_valve(weakest):
    guard = guard_with(**{weakest: "10 bar"})
    guard.check_tester(10 * BAR)
    with refused("the gauge and the tester bear 10 bar"):
        guard.check_tester(10.1 * BAR)


def test_the_tester_passes_the_pumps_rating_only_once_its_valve_is_proven_shut():
    guard_with(unproven="pump").check_tester(3 * BAR)
    with refused("the pump's valve has not been proven shut"):
        guard_with(unproven="pump").check_tester(3.1 * BAR)


@pytest.mark.parametrize(("allowed", "beyond"), [(233.15, 233.1), (423.15, 423.2), (300, math.nan)])
def test_the_bath_is_set_only_within_its_range(allowed, beyond):
    guard = guard_with(bar={"A": 0, "B": 0})
    guard.check_setpoint(allowed, 300)
    with refused("the bath's range is 233.15 to 423.15 K"):
        guard.check_setpoint(beyond, beyond)


@pytest.mark.parametrize("cell", ["A", "B"])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_bath_is_moved_only_under_empty_cells(cell, sign):
    guard_with(bar={"A": 0.2, "B": 0.2, "line": 100}).check_setpoint(300 + sign * 50, 300)
    guard = guard_with(bar={"A": 0, "B": 0, cell: 0.21})
    guard.check_setpoint(300 + sign * 0.5, 300)
    with refused(f"cell {cell} may hold gas, which could burst it or condense"):
        guard.check_setpoint(300 + sign * 0.6, 300)


def test_the_bath_waits_for_every_volume_in_it_and_for_none_that_the_bench_lacks():
    in_bath = (Volume.A, Volume.B, Volume.LINE)
    one_cell = Plumbing(tuple(valves("supply pump A")), 200 * BAR, {}, in_bath=in_bath)
    guard = Guard(limits(), SimulatedClock(), frozenset(), one_cell)
    guard.observe({Volume.A: 0})
    with refused("the line may hold gas"):
        guard.check_setpoint(350, 300)
    guard.observe({Volume.LINE: 0})
    guard.check_setpoint(350, 300)


def test_the_regulator_is_not_raised_with_the_pump_open_although_its_proof_lasts():
    guard = guard_with()
    guard.moved(Valve.PUMP, valves("pump"))
    with refused("the pump's valve has not been proven shut"):
        guard.check_regulator(100 * BAR, gas_of(ARGON))


def test_a_gauge_for_vacuum_is_kept_from_the_rooms_air():
    guard = guard_with("gauge", {"gauge": 0, "line": 0}, gauge="0.2 bar")
    with refused("the gauge bears 0.2 bar and could see up to 1.3"):
        guard.check_opening(Valve.VENT)


def test_asking_whether_a_valve_may_open_raises_nothing():
    guard = guard_with(bar={"line": 20})
    assert guard.allows(Valve.TESTER) and not guard.allows(Valve.GAUGE)


@pytest.mark.parametrize(
    "check",
    [
        lambda guard, gas: guard.check_regulator(math.nan, gas),
        lambda guard, gas: guard.check_gauge_pressure(math.nan),
        lambda guard, gas: guard.check_density(math.nan, gas),
        lambda guard, gas: guard.check_compression(math.nan, gas),
        lambda guard, gas: guard.check_tester(math.nan),
    ],
    ids=["regulator", "gauge", "density", "compression", "tester"],
)
def test_nan_is_refused(check):
    with pytest.raises(GuardRefusal):
        check(guard_with(COMPRESSING), gas_of(ARGON))


def test_small_steps_of_the_bath_do_not_add_up_under_full_cells():
    guard = guard_with(bar={"A": 0, "B": 0})
    guard.check_setpoint(350, 300)
    guard.observe({Volume.A: 100 * BAR})
    guard.check_setpoint(350.4, 350)
    with refused("cell A may hold gas"):
        guard.check_setpoint(350.8, 350.4)


def test_a_cell_that_cannot_be_told_from_empty_does_not_hold_the_bath():
    guard_with().check_setpoint(350, 300, seem_empty=[Volume.A, Volume.B])
    with refused("cell B may hold gas"):
        guard_with().check_setpoint(350, 300, seem_empty=[Volume.A])


@pytest.mark.parametrize("cell", ["A", "B"])
def test_the_campaigns_temperature_changes_only_under_empty_cells(cell):
    guard_with(bar={"A": 0.2, "B": 0.2}).check_empty("go on to 350 K")
    with refused(f"go on to 350 K: cell {cell} may hold gas"):
        guard_with(bar={"A": 0, "B": 0, cell: 0.21}).check_empty("go on to 350 K")


def test_a_gas_with_an_estimated_equation_leaves_the_gauge_more_room():
    own = {"A_eps": {"value": 4.1, "u": 0.1}, "critical_temperature": "151 K", "critical_pressure": "49 bar"}
    vague = gas_of(campaign_of("mine", constants={"mine": own}), cells="13 bar")
    guard_with().check_gauge_pressure(13.39 * BAR, gas_of(ARGON))
    guard_with().check_gauge_pressure(12.6 * BAR, vague)
    with refused("stay below 12.6 bar"):
        guard_with().check_gauge_pressure(13 * BAR, vague)


def test_the_gauges_check_asks_no_equation_about_a_vacuum_or_a_liquid():
    guard_with().check_gauge_pressure(0, gas_of(N2O))
    with refused("too near the gauge's rating"):
        guard_with().check_gauge_pressure(100 * BAR, gas_of(N2O))
