"""The order of steps and of cylinders, against a search of every order with a calendar of its own."""

import random
from datetime import UTC, datetime
from itertools import chain, groupby, permutations

import pytest

from virialab.core.hours import ALWAYS, Hours, parse_shifts
from virialab.procedures.sequencing.ordering import Demand, in_best_sequence, placed

HOUR, DAY, LOW, HIGH = 3600, 86400, 13e5, 70e5
MONDAY = datetime(2026, 1, 5, tzinfo=UTC).timestamp()
OFFICE = Hours(parse_shifts("Mon-Fri 09:00-17:00"), UTC)


def at(hours):
    return MONDAY + hours * HOUR


def someone_can_stay(now, seconds):
    """The earliest from `now` that leaves three minutes to spare within the office's hours."""
    day = (now - MONDAY) // DAY
    while day % 7 > 4 or max(now, at(24 * day + 9)) + seconds + 180 > at(24 * day + 17):
        day += 1
    return max(now, at(24 * day + 9))


def every_end(order, now, regulator, has_gas):
    """Yield when these steps end, in this order, for each way of turning the regulator down after a high fill."""
    if not order:
        yield now
        return
    step, *later = order
    change = 0 if has_gas else step.gas_change
    for turns_down in {False, step.is_high and any(not other.is_high for other in later)}:
        turns = turns_down or step.regulator != regulator
        needed = change + max(step.attended, step.setting if turns else 0)
        begins = someone_can_stay(now, needed) if needed else now
        yield from every_end(
            later, begins + change + step.seconds, LOW if turns_down else step.regulator, True
        )


def alike(steps):
    """The names of the steps that ask the same of a person, in their order."""
    kinds = {(step.regulator, bool(step.attended)) for step in steps}
    return {kind: [s.step for s in steps if (s.regulator, bool(s.attended)) == kind] for kind in kinds}


def soonest_end(steps, now, regulator=None, has_gas=False):
    orders = [order for order in permutations(steps) if alike(order) == alike(steps)]
    return min(end for order in orders for end in every_end(order, now, regulator, has_gas))


def end_of(blocks, now):
    for block in blocks:
        now = soonest_end(block, now)
    return now


def chosen_end(blocks, now):
    """The end of the best order of cylinders if that saves over an hour, or else of the given one."""
    best, given = min(end_of(order, now) for order in permutations(blocks)), end_of(blocks, now)
    return best if best < given - HOUR else given


def step(name, hours, regulator=LOW, block=0, attended=0.0, **more):
    usual = {"gas_change": HOUR, "regulator": regulator, "setting": 600, "is_high": regulator != LOW}
    return Demand(name, block, hours * HOUR, attended=attended * HOUR, **usual | more)


def any_block(draw, size, block=0, settings=(LOW, HIGH, 2 * HIGH)):
    return [
        step(
            f"{block}.{n}", draw.randint(8, 40) / 4, draw.choice(settings), block, draw.choice([0, 0, 0.5, 2])
        )
        for n in range(size)
    ]


def names(slots):
    return [slot.demand.step for slot in slots]


@pytest.mark.parametrize("seed", range(8))
def test_one_cylinders_steps_end_as_soon_as_in_any_order(seed):
    draw = random.Random(seed)
    for size in (2, 3, 4, 5, 5):
        steps, now = any_block(draw, size), at(draw.randrange(7 * 96) / 4)
        bench = draw.choice([{}, {"regulator": draw.choice([LOW, HIGH]), "has_gas": True}])
        slots = placed(steps, OFFICE, now, **bench)
        assert slots[-1].ends == soonest_end(steps, now, **bench)
        assert alike([slot.demand for slot in slots]) == alike(steps)
        for slot in slots:
            assert slot.begins == (someone_can_stay(now, slot.attended) if slot.needs else now)
            now = slot.ends


@pytest.mark.parametrize("seed", range(8))
def test_cylinders_take_the_best_of_all_orders_if_that_saves_over_an_hour(seed):
    draw = random.Random(seed)
    blocks = [any_block(draw, draw.randint(1, 2), block, [draw.choice([LOW, HIGH])]) for block in range(4)]
    now = at(draw.randrange(7 * 96) / 4)
    given = list(chain(*blocks))
    chosen = in_best_sequence(given, OFFICE, now)
    assert sorted(chosen, key=given.index) == given
    assert placed(chosen, OFFICE, now)[-1].ends == chosen_end(blocks, now)
    assert (chosen == given) == (chosen_end(blocks, now) == end_of(blocks, now))


@pytest.mark.parametrize("seed", [0, 1])
def test_among_too_many_cylinders_to_try_every_order_the_end_is_still_the_soonest(seed):
    draw = random.Random(seed)
    steps = []
    for n in range(12):
        hours = draw.randint(4, 60) / 4
        steps.append(step(str(n), hours, block=n, attended=draw.choice([0, 0, min(hours, 5)])))
    ends = {frozenset(): at(9)}  # by the set of those that are done
    for _ in steps:
        before, ends = ends, {}
        for done, now in before.items():
            for last in set(range(12)) - done:
                end = min(every_end([steps[last]], now, None, False))
                ends[done | {last}] = min(end, ends.get(done | {last}, end))
    assert [placed(in_best_sequence(steps, OFFICE, at(9)), OFFICE, at(9))[-1].ends] == list(ends.values())


@pytest.mark.parametrize(("saved", "order"), [(1, ["night", "short"]), (1.01, ["short", "night"])])
def test_the_given_order_of_cylinders_stands_unless_another_saves_over_an_hour(saved, order):
    # Connected first, the long step ends `saved` hours before anyone comes the next morning.
    steps = [step("night", 23 - saved, block=0), step("short", 0.25, block=1)]
    assert [demand.step for demand in in_best_sequence(steps, OFFICE, at(9))] == order


def test_no_cylinder_is_moved_past_a_step_of_the_whole_bench():
    leak_check, bath = Demand("leak check", 2, 2 * HOUR, attended=HOUR), Demand("bath", 1, 14 * HOUR)
    steps = [
        step("first", 14, block=0),
        bath,
        leak_check,
        step("short", 1, block=3),
        step("night", 14, block=4),
    ]
    assert in_best_sequence(steps, OFFICE, at(9))[:3] == steps[:3]
    # Those steps end at 15:00, which leaves time to connect one cylinder for the night.
    chosen = [demand.step for demand in in_best_sequence(steps[1:], OFFICE, at(23))]
    assert chosen == ["bath", "leak check", "night", "short"]


def test_a_slot_says_what_a_person_does_and_for_how_long():
    steps = [step("a", 2), step("b", 2), step("c", 2, attended=1), step("d", 2, HIGH), step("e", 2, HIGH, 1)]
    slots = placed(steps, ALWAYS, at(0), reorder=False)
    assert [(slot.needs, slot.attended, (slot.ends - slot.begins) / HOUR) for slot in slots] == [
        (("gas", "regulator"), HOUR + 600, 3),
        ((), 0, 2),
        (("work",), HOUR, 2),
        (("regulator",), 600, 2),
        (("gas", "regulator"), HOUR + 600, 3),
    ]


def test_a_step_that_takes_no_gas_needs_nobody_at_the_regulator():
    [slot] = placed([Demand("bath", 0, HOUR, setting=600)], OFFICE, at(0), regulator=HIGH)
    assert (slot.needs, slot.begins) == ((), at(0))


def test_of_orders_that_end_together_that_with_fewest_settings_is_taken():
    steps = [step("a", 1), step("b", 1, HIGH, is_high=False), step("c", 1, attended=0.5)]
    assert names(placed(steps, ALWAYS, at(0), regulator=HIGH, has_gas=True))[0] == "b"
    assert names(placed(steps, ALWAYS, at(0), regulator=HIGH, has_gas=True, reorder=False)) == list("abc")


def test_the_regulator_is_turned_down_before_the_operator_leaves_so_that_the_night_is_used():
    slots = placed([step("low", 8), step("high", 4, HIGH, attended=1)], OFFICE, at(15), has_gas=True)
    assert [(slot.demand.step, slot.ahead) for slot in slots] == [("high", LOW), ("low", None)]
    assert slots[-1].ends == at(27)


@pytest.mark.parametrize(
    ("now", "has_gas", "begins", "more"),
    [(10, True, 10, 0), (8, True, 9, 900), (8, False, 9, HOUR), (16.5, True, 33, 900)],
)
def test_a_step_that_had_to_wait_begins_with_a_pump_down_unless_its_gas_is_changed(
    now, has_gas, begins, more
):
    [slot] = placed([step("a", 2, attended=1, repump=900)], OFFICE, at(now), has_gas=has_gas)
    assert (slot.begins, slot.attended, slot.ends) == (at(begins), HOUR + more, at(begins + 2) + more)


@pytest.mark.parametrize(("spare", "begins"), [(180, 9), (179, 13)])
def test_a_call_needs_a_stay_with_three_minutes_to_spare_also_with_its_pump_down(spare, begins):
    hours = Hours(parse_shifts("Mon-Fri 09:00-10:00, 13:00-17:00"), UTC)
    for repump in (0, 900):
        demand = Demand("a", 0, HOUR, attended=HOUR - repump - spare, repump=repump)
        assert placed([demand], hours, at(8))[0].begins == at(begins)


def visits(demands):
    return ["".join(demand.step for demand in block) for _, block in groupby(demands, lambda d: d.block)]


def test_a_cylinder_is_connected_twice_only_if_that_saves_three_hours():
    draw, splits = random.Random(1), 0
    for _ in range(60):
        both = [step(name, draw.randint(8, 64) / 4, HIGH if name < "a" else LOW) for name in "aA"]
        others = [
            [step(name, draw.randint(8, 28) / 4, block=n, attended=2)] for n, name in enumerate("xy", 1)
        ]
        now = at(draw.randint(9, 16))

        once, twice = chosen_end([both, *others], now), chosen_end([both[:1], both[1:], *others], now)
        chosen = in_best_sequence([*both, *chain(*others)], OFFICE, now)
        assert placed(chosen, OFFICE, now)[-1].ends == (twice if twice < once - 3 * HOUR else once)
        assert len(visits(chosen)) == 3 + (twice < once - 3 * HOUR)
        splits += len(visits(chosen)) - 3
    assert 3 < splits < 57


def test_the_regulator_is_never_turned_down_during_a_step_that_may_need_it_again():
    steps = [step("low", 8), step("high", 4, HIGH, attended=1, is_high=False)]
    assert not any(slot.ahead for slot in placed(steps, OFFICE, at(15), has_gas=True))


def test_steps_of_the_whole_bench_keep_their_order_even_if_another_would_save_a_night():
    steps = [Demand("bath", 0, 14 * HOUR), Demand("calibration", 1, 5 * HOUR, attended=5 * HOUR)]
    assert in_best_sequence(steps, OFFICE, at(9)) == steps


def two_sided(name, block, low, high, **more):
    return [step(name, low, block=block), step(name.upper(), high, HIGH, block, **more)]


def split_cylinders(chosen):
    return {name for name in "abc" if {name, name.upper()} <= set(visits(chosen))}


@pytest.mark.parametrize("needs_a_person", [False, True])
def test_of_several_cylinders_the_one_with_most_work_for_two_nights_is_connected_twice(needs_a_person):
    longest = two_sided("c", 2, 15, 15, attended=0.1 * needs_a_person)
    steps = [
        *two_sided("a", 0, 11, 11),
        *two_sided("b", 1, 14, 14),
        *longest,
        step("x", 3, block=3, attended=2),
    ]
    assert ("c" in split_cylinders(in_best_sequence(steps, OFFICE, at(9)))) != needs_a_person
