"""The step that a live run takes next, and the agenda that it logs."""

from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest
from made_up_steps import BAR, GIVEN, HOUR, BenchWork, conditions, measurement

from virialab.core.clock import SimulatedClock
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.safety.evidence import Evidence
from virialab.procedures.sequencing.attendance import demands
from virialab.procedures.sequencing.next_step import StepChooser

OFFICE, MONDAY = "Mon-Fri 09:00-17:00", datetime(2026, 1, 5, tzinfo=UTC)


class Run:
    """As much of a station as the choice depends on. It is its own log."""

    path = Path("never-written.jsonl")

    def __init__(self, steps, hour=9):
        self.bench, self.clock = GIVEN().bench, SimulatedClock(MONDAY + timedelta(hours=hour))
        self.conditions, self.recorder = steps[0].conditions, Recorder(self.clock)
        self.recorder.begin(self, "start", plan=[step.as_json() for step in steps])
        self.evidence = Evidence(self.conditions, self.bench, self.clock)
        self.temperature = self.conditions.temperature
        self.gas, self.guard = self.evidence.gas, self.evidence.guard
        self.chooser, self.demands = StepChooser(self, steps), demands(steps, self.bench)

    def append(self, record):
        pass

    def sync(self):
        pass

    @property
    def agenda(self):
        return self.recorder.progress.agenda

    @property
    def calls(self):
        return [(call["step"], call["work"]) for call in self.agenda["calls"]]

    @property
    def seconds_to_the_end(self):
        return (datetime.fromisoformat(self.agenda["ends"]) - self.clock.utc()).total_seconds()

    def connect(self, sample, bar):
        self.evidence.gas_connected(self.evidence.expected_gas(GIVEN().campaign.sample(sample)))
        self.evidence.gas_identified(4e-6)
        self.evidence.regulator_set(bar * BAR)

    def ask(self, action, step):
        self.recorder.write("steer", action=action, about=step)

    def attempt(self, slot):
        step = self.chooser.steps[slot.demand.step]
        self.chooser.begin(slot)
        return self.recorder.step(step.kind, step.sample, step.number)

    def do_next(self, seconds=None):
        slot = self.chooser.next_slot()
        self.clock.sleep(slot.begins - self.chooser.now)
        with self.attempt(slot):
            self.clock.sleep(seconds or slot.ends - slot.begins)
        return slot.demand.step


def cylinders(under, *samples):
    return [measurement(under, number, sample) for sample in samples for number in (1, 2)]


def test_without_hours_the_steps_go_as_planned_and_the_next_three_calls_are_logged():
    run = Run(cylinders(conditions(), "Ar", "M33", "M66", "N2O"), hour=2)
    change = run.demands[0].gas_change
    assert run.chooser.next_slot().begins == run.chooser.now
    assert [step for step, _ in run.calls] == ["fill Ar 1", "fill M33 1", "fill M66 1"]
    assert (run.agenda["next"], run.agenda["seconds"], run.agenda["reordered"]) == (
        "fill Ar 1",
        2 * HOUR + change,
        False,
    )
    assert run.agenda["seconds_left"] == run.seconds_to_the_end == 16 * HOUR + 4 * change
    assert [run.do_next() for _ in range(8)] == list(run.chooser.steps) and run.chooser.next_slot() is None


def test_the_cylinder_in_use_is_finished_before_an_earlier_step_is_repeated():
    run = Run(cylinders(conditions(), "Ar", "M33", "M66"))
    for _ in range(3):
        run.do_next()
    run.ask("redo", "fill Ar 1")
    assert [run.do_next() for _ in range(3)] == ["fill M33 2", "fill Ar 1", "fill M66 1"]


def test_the_gas_is_there_only_if_it_is_this_cylinder_identified_at_this_temperature():
    steps = [measurement(conditions()), measurement(conditions(), 1, "M33"), BenchWork(conditions(), "")]
    run = Run([*steps, measurement(conditions(kelvin=320), 2)])
    assert not any(map(run.chooser.has_gas, run.demands))
    run.connect("Ar", 10)
    assert list(map(run.chooser.has_gas, run.demands)) == [True, False, False, False]
    assert run.chooser.next_slot().needs == ()


def a_night_and_an_hour(under):
    return [measurement(under, 1, "Ar", hours=14), measurement(under, 1, "M33", hours=1)]


@pytest.mark.parametrize(("keep_order", "first"), [(False, "fill M33 1"), (True, "fill Ar 1")])
def test_with_hours_the_cylinders_are_reordered_unless_the_order_is_to_be_kept(keep_order, first):
    run = Run(a_night_and_an_hour(conditions(OFFICE, keep_order=keep_order)))
    assert run.do_next() == first and run.agenda["reordered"]
    assert {first, run.do_next()} == set(run.chooser.steps)
    run.ask("redo", first)
    assert run.do_next() == first


def test_the_order_of_cylinders_is_kept_from_one_choice_to_the_next():
    under = conditions(OFFICE)
    steps = a_night_and_an_hour(under)
    run = Run([*steps, measurement(under, 2, "M33", hours=1), measurement(under, 1, "M66", hours=1)])
    run.do_next()
    planned = [step for step, _ in run.calls[1:]]
    run.connect("M33", 10)
    assert run.do_next() == "fill M33 2" and [step for step, _ in run.calls] == planned == [
        "fill M66 1",
        "fill Ar 1",
    ]


def test_a_cylinder_is_not_left_half_done_for_another_that_would_fit_the_day_better():
    under = conditions(OFFICE)
    run = Run([measurement(under, 2, hours=1), *a_night_and_an_hour(under)])
    run.ask("skip", "fill M33 1")
    run.do_next()
    run.ask("redo", "fill M33 1")
    assert run.do_next() == "fill Ar 1"


@pytest.mark.parametrize(("hours", "first"), [(None, "fill Ar 1"), (OFFICE, "fill Ar 2")])
def test_with_hours_the_night_goes_to_a_step_that_needs_nobody(hours, first):
    under = conditions(hours)
    run = Run([measurement(under, 1, bar=70), measurement(under, 2)], hour=20)
    run.connect("Ar", 10)
    assert run.do_next() == first


def test_when_nobody_comes_a_step_is_found_that_needs_no_cylinder_setting_or_work():
    under = conditions()
    needy = [
        measurement(under, 1, "M33"),
        measurement(under, 1, at_compressor=60),
        measurement(under, 2, bar=70),
    ]
    run = Run([*needy, measurement(under, 3)])
    run.connect("Ar", 10)
    slot, now = run.chooser.without_a_person(), run.chooser.now
    assert (slot.demand.step, slot.begins, slot.ends, slot.attended) == ("fill Ar 3", now, now + 2 * HOUR, 0)
    run.ask("skip", "fill Ar 3")
    assert run.chooser.without_a_person() is None


def test_a_slow_bench_stretches_the_calendar_and_the_calls_but_not_the_usual_times():
    under = conditions()
    run = Run([measurement(under, 1, hours=12), measurement(under, 2, at_compressor=600)])
    run.connect("Ar", 10)
    run.do_next(18 * HOUR)
    slot = run.chooser.next_slot()
    assert (run.seconds_to_the_end, slot.attended) == (2.5 * HOUR, 1.25 * run.demands[1].attended)
    assert run.agenda["seconds"] == run.agenda["seconds_left"] == 2 * HOUR


@pytest.mark.parametrize(("spent", "left"), [(0.5, 3.5), (5, 2)])
def test_after_a_request_the_agenda_counts_from_when_the_step_really_began(spent, left):
    run = Run([measurement(conditions(), number) for number in (1, 2, 3)])
    run.connect("Ar", 10)
    slot = run.chooser.next_slot()
    run.clock.sleep(HOUR)
    with run.attempt(slot):
        run.clock.sleep(spent * HOUR)
        run.ask("skip", "fill Ar 2")
        run.chooser.announce_from(slot)
    assert (run.agenda["next"], run.seconds_to_the_end, run.calls) == ("fill Ar 1", left * HOUR, [])


def test_the_agenda_from_a_chosen_step_keeps_its_cylinder_and_its_setting_for_those_that_follow():
    run = Run(cylinders(conditions(), "M33", "Ar"))
    run.connect("Ar", 10)
    slot = run.chooser.without_a_person()
    run.chooser.announce_from(slot)
    assert run.calls == [("fill M33 1", "connect its cylinder, set the regulator")]
    run.chooser.announce_from(slot._replace(ahead=5 * BAR))
    assert run.calls[0] == ("fill Ar 2", "set the regulator")
    run.ask("skip", "fill Ar 2")
    run.chooser.announce_from(slot)
    assert run.calls == [("fill M33 1", "connect its cylinder, set the regulator")]


def test_the_last_step_is_announced_alone_and_a_skipped_one_not_at_all():
    run = Run([measurement(conditions())])
    slot = run.chooser.next_slot()
    run.chooser.announce_from(slot)
    logged = run.agenda
    run.ask("skip", "fill Ar 1")
    run.chooser.announce_from(slot)
    assert run.agenda is logged and logged["seconds_left"] == logged["seconds"]
