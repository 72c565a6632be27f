"""Steering on its own: which requests it takes, when a step is given up, and how long a call waits."""

from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from virialab.config.plumbing import Valve
from virialab.core.clock import SimulatedClock
from virialab.core.errors import Interrupted, SetAside, Spoilt
from virialab.core.tasks import Task
from virialab.procedures.engine import steering
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.steering import Steering, Unanswered
from virialab.procedures.engine.stopping import StopRequest
from virialab.records.log.file import moment
from virialab.records.requests import Request

FIRST, SECOND, BATH, CALIBRATION = "isotherm Ar 1", "isotherm Ar 2", "bath 1", "calibration 1"
STEPS = {
    BATH: SimpleNamespace(cannot_skip="No skip.", cannot_redo=None),
    CALIBRATION: SimpleNamespace(cannot_skip=None, cannot_redo="No redo."),
    **dict.fromkeys([FIRST, SECOND], SimpleNamespace(cannot_skip=None, cannot_redo=None)),
}
CALLS = ["attend", "connect_gas", "set_regulator", "compress"]


class Desk:
    """A run with no bench. It is its own log and inbox, and `real_time` passes only when it is told to."""

    path = Path("never-written.jsonl")

    def __init__(self, monkeypatch, by_hand=(), **opening):
        self.records, self.waiting, self.replies, self.real_time, self.new_plans = [], [], [], 0.0, []
        monkeypatch.setattr(steering, "time", SimpleNamespace(monotonic=lambda: self.real_time))
        self.clock, self.stop = SimulatedClock(), StopRequest()
        self.recorder = Recorder(self.clock)
        self.recorder.begin(
            self, "start", plan=[{"id": id, "kind": "any", "seconds": 1} for id in STEPS], **opening
        )
        self.progress, self.steering = (
            self.recorder.progress,
            Steering(self.recorder, self.clock, self.stop, by_hand),
        )
        self.steering.listen(self, STEPS)

    def append(self, record):
        self.records.append(record)

    def sync(self):
        pass

    def take(self):
        waiting, self.waiting = self.waiting, []
        return enumerate(waiting)

    def reply(self, ticket, reply):
        self.replies.append(reply)

    def refuse_the_rest(self):
        return self.waiting

    def send(self, action, subject="", **more):
        """Return the reply. Only a request that is accepted may leave a record."""
        before = len(self.records)
        self.waiting.append(Request(action, subject, who="ada", via="terminal", **more))
        self.steering.look(at_once=True)
        reply = self.replies.pop()
        assert [record["kind"] for record in self.records[before:]] == ["steer"] * reply.accepted
        assert reply.message
        return reply

    def answer(self, text):
        return self.send("answer", moment(self.progress.prompt).isoformat(), text=text)

    def chosen(self, step):
        return self.steering.during(step, lambda: self.new_plans.append(set(self.progress.skipped)))

    @contextmanager
    def doing(self, step):
        kind, *sample, number = step.split()
        with self.chosen(step), self.recorder.step(kind, *sample or [None], int(number)):
            yield

    def finish(self, step):
        with self.doing(step):
            pass

    def asking(self, action, *parts, typed=False):
        self.recorder.write("prompt", action=action, text="The task.")
        return self.steering.asking(
            Task(action, "The task.", typed=typed, parts=tuple(Task(p, "") for p in parts))
        )

    def waits_on(self, seconds=0.0):
        self.clock.sleep(seconds)
        return self.steering.answer_from_elsewhere() is None


@pytest.fixture
def desk(monkeypatch):
    return Desk(monkeypatch)


GIVING_UP = {"pause": {"now": True}, "skip": {"subject": FIRST}, "redo": {"subject": FIRST}}


@pytest.mark.parametrize("action", GIVING_UP)
def test_a_request_about_the_step_under_way_gives_it_up_once_at_a_checkpoint(desk, action):
    with desk.doing(FIRST):
        desk.steering.check()
        reply = desk.send(action, **GIVING_UP[action])
        assert reply.accepted and "half done" not in reply.message and desk.steering.gives_up_step
        desk.steering.check(may_give_up=False)
        with pytest.raises(SetAside, match="ada"):
            desk.steering.check()
        desk.send("pause", now=True)  # the bench is being emptied, which must not be given up
        desk.steering.check()


def test_a_request_dies_with_its_step(desk):
    with desk.doing(FIRST):
        desk.send("pause", now=True)
    assert (
        not desk.steering.gives_up_step and desk.send("note").accepted and desk.records[-1]["about"] is None
    )


def test_a_request_about_another_step_or_a_later_pause_lets_this_one_finish(desk):
    desk.finish(BATH)
    with desk.doing(FIRST):
        assert desk.send("skip", SECOND).accepted and desk.send("redo", BATH).accepted
        assert FIRST in desk.send("pause").message and not desk.steering.gives_up_step
    assert [record["about"] for record in desk.records if record["kind"] == "steer"] == [SECOND, BATH, FIRST]
    assert desk.new_plans == [{SECOND}, {SECOND}] and desk.progress.pause


def test_a_pause_is_taken_once_and_lasts_until_continue(desk):
    assert not desk.send("continue").accepted
    assert desk.send("pause", now=True).accepted and not desk.steering.gives_up_step
    assert not desk.send("pause").accepted
    assert desk.send("continue").accepted and not desk.progress.pause
    with desk.chosen(FIRST):
        assert "before" in desk.send("pause").message


def test_continue_points_to_the_prompt_that_is_holding_the_run_up(desk):
    assert "answer" not in desk.send("continue").message
    with desk.asking("attend"):
        assert "answer" in desk.send("continue").message


def test_a_note_is_logged_with_its_step_and_sender(desk):
    with desk.doing(FIRST):
        desk.send("note", text="Door open.")
        logged = desk.records[-1]
    assert [logged[key] for key in ("about", "text", "who", "via")] == [
        FIRST,
        "Door open.",
        "ada",
        "terminal",
    ]


@pytest.mark.parametrize(
    ("done", "requests", "said"),
    [
        ([], [("skip", "lunch")], SECOND),
        ([], [("redo", "lunch")], SECOND),
        ([], [("skip", BATH)], "No skip."),
        ([CALIBRATION], [("redo", CALIBRATION)], "No redo."),
        ([FIRST], [("skip", FIRST)], "done"),
        ([], [("skip", FIRST), ("skip", FIRST)], "skipped"),
        ([], [("redo", FIRST)], "still"),
        ([FIRST], [("redo", FIRST), ("redo", FIRST)], "still"),
    ],
)
def test_a_request_that_cannot_take_effect_is_refused_with_its_reason(desk, done, requests, said):
    for step in done:
        desk.finish(step)
    *earlier, last = [desk.send(*request) for request in requests]
    assert all(reply.accepted for reply in earlier) and not last.accepted and said in last.message


def test_a_step_that_is_chosen_but_not_begun_cannot_be_started_again(desk):
    with desk.chosen(FIRST):
        assert not desk.send("redo", FIRST).accepted


def test_a_reply_says_whether_there_are_earlier_readings(desk):
    desk.finish(FIRST)
    with pytest.raises(Spoilt), desk.doing(SECOND):
        raise Spoilt("A leak.")
    requests = [("redo", FIRST), ("skip", FIRST), ("skip", SECOND), ("redo", SECOND)]
    replies = [desk.send(*request) for request in [*requests, ("skip", CALIBRATION), ("redo", CALIBRATION)]]
    assert all(reply.accepted for reply in replies)
    assert ["earlier readings" in reply.message for reply in replies] == [
        True,
        True,
        False,
        True,
        False,
        False,
    ]


def test_after_the_last_step_only_a_note_is_taken(desk):
    desk.finish(FIRST)
    desk.steering.take_no_more_steps()
    requests = [("pause",), ("skip", SECOND), ("redo", FIRST), ("note",)]
    assert [desk.send(*request).accepted for request in requests] == [False, False, False, True]


def test_a_request_that_cannot_be_read_or_comes_too_late_is_logged_as_a_warning(desk):
    desk.waiting = ["It is no request."]
    desk.steering.look()
    desk.waiting = [Request("skip", FIRST, who="ada"), Request("answer", "12:00", "1.5 bar")]
    desk.steering.stop_listening()
    desk.steering.look(at_once=True)
    desk.steering.stop_listening()
    unread, skip, answer = (record["message"] for record in desk.records[1:])
    assert [reply.accepted for reply in desk.replies] == [False] and unread == "It is no request."
    assert skip.endswith(f"skip {FIRST}.") and answer.endswith("answer: 1.5 bar")


def test_the_inbox_is_looked_at_five_times_a_second(desk):
    taken = []
    for desk.real_time in (0.0, 0.19, 0.2, 0.39, 0.41):
        desk.waiting.append(Request("note"))
        desk.steering.check()
        taken.append(not desk.waiting)
    assert taken == [True, False, True, False, True]


@pytest.mark.parametrize("action", GIVING_UP)
@pytest.mark.parametrize(
    "task",
    [
        *CALLS,
        "float_piston",
        "lower_piston",
        "open_tester",
        "confirm",
        "read_gauge",
        "list select_cell read_bridge",
    ],
)
def test_a_task_that_leaves_no_valve_in_doubt_is_taken_back(desk, action, task):
    with desk.doing(FIRST), pytest.raises(SetAside, match="ada"), desk.asking(*task.split()):
        assert desk.waits_on() and "half done" not in desk.send(action, **GIVING_UP[action]).message
        desk.steering.answer_from_elsewhere()
    assert [desk.steering.take_withdrawn() for _ in range(2)] == [task.split()[0], None]


@pytest.mark.parametrize("task", ["move_valve", "remount_gauge", "bleed", "list move_valve read_bridge"])
def test_a_task_that_cannot_be_left_half_done_is_finished_first(desk, task):
    with desk.doing(FIRST):
        desk.steering.be_patient_for(10)
        with desk.asking(*task.split()):
            assert "half done" not in desk.send("skip", SECOND).message
            assert "half done" in desk.send("pause", now=True).message
            assert "half done" not in desk.send("note").message
            desk.steering.check()
            assert desk.waits_on(1e6)
        with pytest.raises(SetAside):
            desk.steering.check()
    assert desk.steering.take_withdrawn() is None


def test_a_plain_pause_takes_back_only_the_call_before_a_step(desk):
    desk.send("pause")
    with desk.asking("attend"):
        assert desk.waits_on()
    with desk.chosen(FIRST):
        with desk.asking("connect_gas"):
            assert desk.waits_on()
        with pytest.raises(SetAside), desk.asking("attend"):
            desk.waits_on()


@pytest.mark.parametrize("call", CALLS)
def test_patience_runs_from_each_prompt(desk, call):
    with desk.doing(FIRST):
        desk.steering.be_patient_for(600)
        desk.clock.sleep(5000)
        with desk.asking(call):
            assert desk.waits_on(600)
            with pytest.raises(Unanswered):
                desk.waits_on(0.5)


def test_patience_for_a_planned_call_runs_from_the_time_of_that_call(desk):
    desk.clock.sleep(1000)
    with desk.chosen(FIRST):
        desk.steering.be_patient_for(600, after=8 * 3600)
        with desk.asking("attend"):
            assert desk.waits_on(8 * 3600 + 600)
            with pytest.raises(Unanswered):
                desk.waits_on(0.5)


def test_patience_is_endless_for_a_reading_and_for_a_step_that_sets_none(desk):
    with desk.doing(BATH), desk.asking("attend"):
        assert desk.waits_on(1e6)
    with desk.doing(FIRST), desk.asking("read_gauge"):
        desk.steering.be_patient_for(600)
        assert desk.waits_on(1e6)
    with desk.doing(SECOND), desk.asking("attend"):
        assert desk.waits_on(1e6)


def test_an_answer_is_given_once_and_counts_even_if_the_step_is_being_given_up(desk):
    with desk.doing(FIRST), desk.asking("compress"):
        assert not desk.answer("perhaps").accepted and desk.waits_on()
        desk.send("skip", FIRST)
        assert "The task." in desk.answer("yes").message and not desk.answer("stop").accepted
        assert desk.steering.answer_from_elsewhere() == "yes"
        with pytest.raises(SetAside):
            desk.waits_on()


def test_a_waiting_prompt_hears_an_answer_and_a_stop_request(desk):
    with desk.asking("read_gauge", typed=True):
        desk.waiting.append(Request("answer", moment(desk.progress.prompt).isoformat(), "1.5"))
        assert desk.steering.answer_from_elsewhere() == "1.5"
        desk.stop.request("Ctrl-C")
        with pytest.raises(Interrupted):
            desk.waits_on()


def test_an_answer_never_reaches_another_prompt_than_its_own(desk):
    with desk.asking("attend"):
        earlier = moment(desk.progress.prompt).isoformat()
        assert desk.answer("yes").accepted
    desk.clock.sleep(1)
    with desk.asking("compress"):
        assert desk.waits_on() and not desk.send("answer", earlier).accepted
    assert not desk.answer("yes").accepted
    desk.recorder.withdraw_prompt()
    with desk.steering.asking(Task("attend", "Not yet logged.")):
        assert not desk.send("answer", earlier).accepted


def test_nobody_answers_for_a_simulated_operator(monkeypatch):
    desk = Desk(monkeypatch, simulated_operator=True)
    with desk.asking("attend"):
        assert not desk.answer("yes").accepted


@pytest.mark.parametrize(
    ("by_hand", "said"), [((), "bench safe"), ((Valve.VENT, Valve.SUPPLY), ": supply, vent.")]
)
def test_whoever_stops_the_run_is_told_which_valves_to_shut(monkeypatch, by_hand, said):
    desk = Desk(monkeypatch, by_hand)
    with desk.asking("attend"):
        assert said in desk.answer("stop").message and desk.steering.answer_from_elsewhere() == "stop"


def naps_of(desk, seconds, *, simulated=True, speed=None, checkpoint_takes=0.0, listens=True):
    naps, passes = [], desk.clock.sleep

    def nap(seconds):
        naps.append(round(seconds, 6))
        passes(seconds)

    clock = SimpleNamespace(simulated=simulated, speed=speed, now=desk.clock.now, sleep=nap)
    waiter = Steering(desk.recorder, clock, desk.stop, ())
    if listens:
        waiter.listen(desk, STEPS)
    waiter.sleep(seconds, lambda: passes(checkpoint_takes))
    return naps


@pytest.mark.parametrize(
    ("seconds", "clock", "naps"),
    [
        (50, {}, [50]),
        (50, {"speed": 100, "listens": False}, [50]),
        (50, {"speed": 100}, [20, 20, 10]),
        (40, {"speed": 100}, [20, 20]),
        (0.5, {"simulated": False}, [0.2, 0.2, 0.1]),
        (70, {"speed": 100, "checkpoint_takes": 20}, [20, 20, 10]),
    ],
)
def test_a_wait_is_broken_five_times_in_each_real_second(desk, seconds, clock, naps):
    desk.clock.sleep(1000)
    assert naps_of(desk, seconds, **clock) == naps
