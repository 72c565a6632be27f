"""Where a run stands after its records: the requests, the pace, the agenda and the dialogue."""

import random
from datetime import UTC, datetime, timedelta

import pytest

from virialab.core.errors import InputError
from virialab.records.log.file import LOG_NAME, LogWriter
from virialab.records.log.progress import Progress, read_progress

START, HOUR = datetime(2026, 1, 5, 9, tzinfo=UTC), 3600


def at(hours):
    return START + timedelta(hours=hours)


def planned(name, hours=12, **more):
    return {"id": name, "kind": "isotherm", "sample": "Ar", "seconds": hours * HOUR, **more}


def call(step, begins, ends):
    return {"step": step, "begins": at(begins).isoformat(), "ends": at(ends).isoformat(), "work": "connect"}


class Run(Progress):
    """Steps a, b and c, of 12 h each."""

    def __init__(self):
        super().__init__()
        self.hours = 0.0
        plan = [planned("a"), planned("b", temperature=310.0), planned("c")]
        self.log(
            "start", plan=plan, configuration={"campaign": {"title": "first"}, "bench": {"name": "first"}}
        )

    def log(self, kind, **fields):
        self.apply({"kind": kind, "time": at(self.hours), **fields})

    def step(self, name, status, sample="Ar", attempt=1):
        self.log("step", step=name, status=status, attempt=attempt, procedure="isotherm", sample=sample)

    def do(self, name, hours=12, status="done", sample="Ar"):
        self.step(name, "started", sample)
        self.hours += hours
        self.step(name, status, sample)

    def ask(self, action, about=None):
        self.log("steer", action=action, about=about)

    def announce(self, step, calls=(), **seconds):
        self.log("agenda", next=step, calls=list(calls), ends=at(30).isoformat(), **seconds)


@pytest.fixture
def run():
    return Run()


# What becomes of a step in each state. Steering refuses whatever is not listed.
FATES = {
    "left": {"skip": "skipped", "do": "done", "spoil": "left"},
    "skipped": {"redo": "left", "do": "done"},
    "done": {"redo": "to repeat"},
    "to repeat": {"skip": "done", "do": "done", "spoil": "to repeat"},
}


def test_any_series_of_requests_and_attempts_leaves_each_step_in_its_one_state():
    draw = random.Random(0)
    for _ in range(10):
        run, states, asked = Run(), dict.fromkeys("abc", "left"), {}
        for step in draw.choices("abc", k=15):
            event = draw.choice(list(FATES[states[step]]))
            states[step] = FATES[states[step]][event]
            if event in ("skip", "redo"):
                run.ask(event, step)
                asked[step] = event
            else:
                run.do(step, status="done" if event == "do" else "spoilt")
                asked = {name: action for name, action in asked.items() if (name, event) != (step, "do")}
            run.ask("note", step)
            having = {state: {name for name in states if states[name] == state} for state in FATES}
            assert (run.done, run.skipped, run.repeats) == (
                having["done"],
                having["skipped"],
                having["to repeat"],
            )
            assert run.next_step == min(having["left"] | having["to repeat"], default=None)
            assert {name: request["action"] for name, request in run.requests.items()} == asked
            assert run.steps_done == len(having["done"])


@pytest.mark.parametrize("ending", ["continue", "end", "resume"])
def test_a_pause_stands_until_continue_or_the_end_of_the_session(run, ending):
    run.announce("a")
    run.ask("pause")
    assert run.pause and not run.paused
    run.log("paused")
    assert run.paused and not run.agenda
    run.ask(ending) if ending == "continue" else run.log(ending, status="failed")
    assert not run.pause and not run.paused


def test_the_pace_starts_at_one_and_weighs_the_steps_against_twelve_hours_at_that(run):
    assert (run.pace, run.seconds_left) == (1, 36 * HOUR)
    run.do("a", 15)
    assert run.pace == pytest.approx(27 / 24) and run.seconds_left == pytest.approx(27 * HOUR)
    run.do("b", 3)
    assert run.pace == pytest.approx(30 / 36)


def test_a_step_that_was_held_up_counts_as_half_as_slow_again_as_the_bench(run):
    run.do("a", 100)
    assert run.pace == pytest.approx(30 / 24)
    run.do("b", 100)
    assert run.pace == pytest.approx((30 + 1.5 * 15) / 36)


def test_only_a_whole_planned_measurement_tells_of_the_pace(run):
    run.do("a", 1, status="spoilt")
    run.step("a", "done")
    run.do("b", 1, sample=None)
    run.do("unplanned", 1)
    assert run.pace == 1 and run.steps_done == 2 and set(run.kinds) == {"a", "b", "c", "unplanned"}


@pytest.mark.parametrize(("spent", "left"), [(5, 22), (20, 13.5)])
def test_the_step_under_way_counts_down_to_nothing_and_no_further(run, spent, left):
    run.do("a", 15)
    run.step("b", "started")
    run.hours += spent
    run.log("note")
    assert run.seconds_left == pytest.approx(left * HOUR)


def test_the_time_left_is_never_negative_and_leaves_out_skipped_and_unplanned_steps(run):
    run.ask("skip", "b")
    run.step("unplanned", "started")
    assert run.seconds_left == 24 * HOUR
    run.do("a")
    run.step("c", "started")
    run.hours += 1
    run.ask("skip", "c")
    assert run.seconds_left == 0


def test_the_agenda_overrules_the_plans_order_and_times(run):
    run.announce("c", seconds=4 * HOUR, seconds_left=20 * HOUR)
    assert (run.next_step, run.seconds_left) == ("c", 20 * HOUR)
    run.do("c", 4)
    assert (run.pace, run.next_step, run.seconds_left) == (1, "a", 16 * HOUR)
    run.do("a", 12)
    run.announce("b")  # as earlier releases logged it
    run.do("b", 12)
    assert (run.pace, run.seconds_left) == (1, 0)


def test_the_next_call_is_the_first_that_is_neither_over_nor_skipped(run):
    assert run.next_call(START) is None and run.outlook(START) == {}
    run.announce("a", [call("a", 1, 2), call("b", 3, 4), call("c", 5, 6)])
    run.ask("skip", "b")
    assert [run.next_call(at(hours))["step"] for hours in (0, 1.5, 2)] == ["a", "a", "c"]
    assert run.next_call(at(1.5), not_begun=True)["step"] == "c"
    assert run.outlook(START) == {
        "ends": "Tue 06 Jan 15:00",
        "needed": "Mon 05 Jan 10:00",
        "for": "a: connect",
    }
    assert run.outlook(at(1))["needed"] == "now" and list(run.outlook(at(6))) == ["ends"]


def test_the_expected_end_moves_on_while_a_step_overruns_and_is_unknown_in_a_pause(run):
    assert run.expected_end is None
    run.announce("a", seconds=12 * HOUR, seconds_left=28 * HOUR)
    run.step("a", "started")
    assert run.expected_end == at(30)
    run.hours += 20
    run.log("note")
    assert run.expected_end == at(36)
    run.ask("pause")
    assert run.expected_end is None


def test_a_prompt_stands_until_it_is_answered_or_withdrawn_or_the_session_ends(run):
    for ending in ("answer", "withdrawn", "end"):
        run.log("idle")
        assert run.idle
        run.log("prompt", action="read_gauge", text="Read it.")
        assert run.prompt and not run.idle and not run.display
        run.log("display", shown="1.5")
        run.log(ending)
        assert not run.prompt and run.display == "1.5"
    assert run.times_asked == {"Read it.": 3}
    run.step("a", "started")
    assert not run.times_asked


def test_an_order_stands_once_until_someone_answers(run):
    for _ in range(2):
        run.log("prompt", action="shut_all", text="Shut them.")
        run.log("prompt", action="other", text="Vent it.", wait=False)
        run.log("event", level="alarm", message="Heater off.", order=True)
        run.log("event", level="warning", message="No order.")
        run.log("note", order=True)
    assert run.orders == ["Shut them.", "Vent it.", "Heater off."] and not run.prompt and not run.alarms
    run.log("answer")
    assert not run.orders


def test_the_last_six_alarms_stand_until_a_step_succeeds(run):
    for message in "12345678":
        run.log("event", level="alarm", message=message)
    run.do("a", status="spoilt")
    assert run.alarms == list("345678")
    run.do("a")
    assert not run.alarms


def test_the_temperature_is_that_of_the_latest_step_or_conditions(run):
    run.step("b", "abandoned")
    assert run.temperature is None
    run.do("b")
    run.do("c")
    assert run.temperature == 310
    run.log("conditions", temperature=320.0)
    assert run.temperature == run.conditions["temperature"] == 320


def test_attempts_are_counted_even_where_a_steps_record_is_lost(run):
    run.step("a", "started", attempt=2)
    run.log("reading", step="b", attempt=3)
    run.log("reading")
    assert run.attempts == {"a": 2, "b": 3} and set(run.kinds) == set("abc")


def test_a_resume_reopens_the_run_with_its_own_bench_and_extension(run):
    run.log("end", status="failed")
    assert not run.finished and (run.bench, run.campaign) == ({"name": "first"}, {"title": "first"})
    run.log("resume")
    assert not run.end and not run.finished and run.bench == {"name": "first"}
    run.log("resume", bench={"name": "new"}, extension={"campaign": {"title": "new"}, "plan": [planned("d")]})
    assert (run.bench, run.campaign, run.next_step) == ({"name": "new"}, {"title": "new"}, "d")
    run.log("end", status="finished")
    assert run.finished
    run.step("d", "started")  # its session's first record is lost
    assert not run.finished


def test_a_folder_is_read_to_its_last_record(tmp_path):
    with pytest.raises(InputError, match="not a run's folder"):
        read_progress(tmp_path)
    writer = LogWriter(tmp_path / LOG_NAME)
    writer.append({"kind": "start", "time": START, "format": 1, "configuration": {}, "plan": [planned("a")]})
    writer.append({"kind": "end", "time": at(1), "status": "finished"})
    writer.close()
    progress = read_progress(tmp_path)
    assert (progress.finished, progress.next_seq, progress.last_time, list(progress.plan)) == (
        True,
        2,
        at(1),
        ["a"],
    )
