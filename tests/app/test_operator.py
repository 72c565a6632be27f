"""A task is done only when a person says so after being asked."""

import builtins
import os
import select
import subprocess
import sys
import time

import pytest
from benches import records, sample, short_configuration
from wires import Typist

from virialab.core import system
from virialab.core.errors import Interrupted
from virialab.core.tasks import InsistentOperator, Task
from virialab.instruments.typed_numbers import ask_number
from virialab.measuring.running import run_campaign
from virialab.procedures.engine.stopping import StopRequest
from virialab.terminal.keyboard import Keyboard
from virialab.terminal.operator import ConsoleOperator

pytestmark = pytest.mark.platform
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
ASKING = """
from virialab.core.tasks import Task
from virialab.procedures.engine.stopping import StopRequest
from virialab.terminal.operator import ConsoleOperator
from virialab.terminal.screen import say, wait_until_shown
person = ConsoleOperator(StopRequest(), scripted=False)
try:
    say("got " + person.perform(Task("connect", "Connect it.", meanwhile=lambda: say("watching") or 0.05)))
    person.perform(Task("shut_all", "SHUT EVERY VALVE.", wait=False))
except Exception as error:
    say(str(error))
say("over")
wait_until_shown()
"""


def read_until(descriptor, mark, times=1):
    shown = b""
    while shown.count(mark) < times:
        assert select.select([descriptor], [], [], 60)[0], shown
        shown += os.read(descriptor, 4096)
    return shown


@posix_only
@pytest.mark.parametrize("through", ["terminal", "pipe"])
def test_only_a_yes_given_after_the_question_counts(through):
    screen, output = os.openpty()
    typed_in, keys = (output, screen) if through == "terminal" else os.pipe()
    os.write(keys, b"\n\nye")
    process = subprocess.Popen([sys.executable, "-c", ASKING], stdin=typed_in, stdout=output, stderr=output)
    try:
        shown = read_until(screen, b"watching", 4)
        assert b"Connect it." in shown and b"got" not in shown
        os.write(keys, b"s\n")
        read_until(screen, b"'s' does not confirm")
        os.write(keys, b"Yes\n")
        shown = read_until(screen, b"over")
        assert shown.index(b"got Yes") < shown.index(b"SHUT EVERY VALVE.") < shown.index(b"over")
    finally:
        process.kill()
        process.wait()
        for descriptor in {screen, output, typed_in, keys}:
            os.close(descriptor)


@posix_only
def test_a_full_pipe_keeps_no_instruction_from_the_terminal():
    (screen, terminal), (unread, pipe) = os.openpty(), os.pipe()
    flooding = ASKING.replace("try:", "say('x' * 10**6)\ntry:")
    process = subprocess.Popen([sys.executable, "-c", flooding], stdin=terminal, stdout=terminal, stderr=pipe)
    try:
        read_until(screen, b"Connect it.")
        os.write(screen, b"\n")
        read_until(screen, b"SHUT EVERY VALVE.")
        assert process.wait(60) == 0
    finally:
        process.kill()
        for descriptor in (screen, terminal, unread, pipe):
            os.close(descriptor)


def test_a_file_of_answers_confirms_nothing_on_a_real_bench(tmp_path):
    (tmp_path / "answers").write_text("\n" * 9)
    with (tmp_path / "answers").open() as answers:
        done = subprocess.run([sys.executable, "-c", ASKING], stdin=answers, capture_output=True, timeout=60)
    assert b"before it was asked" in done.stderr and b"got" not in done.stderr


def test_lines_are_read_where_input_cannot_be_polled(monkeypatch):
    reading, writing = os.pipe()
    keyboard = Keyboard()
    with monkeypatch.context() as patch:
        patch.setattr(system, "TERMINAL_IS_A_FILE", False)
        patch.setattr(os, "device_encoding", lambda descriptor: "cp850")
        early = keyboard.line(reading, 0.01)
        os.write(writing, b"22 \xf8C\n")
        line = keyboard.line(reading, 30)
    assert (early, line) == (None, "22 °C")
    os.close(reading)
    os.close(writing)


def test_work_done_meanwhile_keeps_its_pace_and_its_error_ends_the_prompt(monkeypatch):
    monkeypatch.setattr(builtins, "input", lambda prompt: time.sleep(5))  # as a notebook replaces it
    calls = []

    def meanwhile():
        calls.append(time.monotonic())
        return 0.05 / (3 - len(calls))

    with pytest.raises(ZeroDivisionError):
        ConsoleOperator(StopRequest()).perform(Task("connect", "Connect it.", meanwhile=meanwhile))
    assert calls[1] - calls[0] >= 0.025 and calls[2] - calls[1] >= 0.05


@pytest.mark.parametrize(("last", "done"), [("stop", []), (" STOP!", []), ("yes", ["yes"])])
def test_a_programs_operator_is_held_to_the_same_rule(tmp_path, last, done):
    campaign = {"samples": [sample("Ar", 0, (3, 2))], "calibration": None, "volume_ratio": {"runs": 0}}
    typist = Typist("skip", "no - wait", last, "stop")
    with pytest.raises(Interrupted, match="Stopped by the operator"):
        run_campaign(short_configuration(campaign, {"operator": "console"}), tmp_path, operator=typist)
    assert [answer["answer"] for answer in records(tmp_path, "answer")] == done
    assert "'no - wait' does not confirm" in typist.prompts[2] and records(tmp_path)[-1]["safe"]


def test_stop_is_honoured_while_a_number_is_asked_for_and_refusals_are_bounded():
    def ask(*typed):
        return ask_number(InsistentOperator(Typist(*typed)), "read", "Type it.", "psi", "Pa", 0, 14e5)

    for typed in (["stop"], ["12", "stop"]):
        with pytest.raises(Interrupted):
            ask(*typed)
    assert ask("12", "yes").raw == "12"
    with pytest.raises(Interrupted, match="did not confirm"):
        InsistentOperator(Typist(*["no"] * 99)).perform(Task("connect", "Connect it."))
