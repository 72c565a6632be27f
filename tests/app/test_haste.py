"""At a terminal, no key answers a question that it was not meant for."""

import os
import select
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest

from virialab.terminal.haste import Haste

DELAYS = [n / 10 for n in range(21)]
ASKING = """
import sys, time
from virialab.core import system
from virialab.core.tasks import Task
from virialab.instruments.typed_numbers import ask_number
from virialab.procedures.engine.stopping import StopRequest
from virialab.terminal import haste
from virialab.terminal.operator import ConsoleOperator
from virialab.terminal.screen import say, wait_until_shown
system.TERMINAL_IS_A_FILE = sys.argv[1] == "polled"
haste.AFTER_THE_LAST, haste.QUIET = 0.8, 0.4
person = ConsoleOperator(StopRequest())
{}
wait_until_shown()
"""
on_both_kinds_of_terminal = pytest.mark.parametrize("kind", ["polled", "read as on Windows"])


def after(typed, gap=0.0):
    """A question appears `gap` seconds after the last one ended, at time 0, with this answer."""
    haste = Haste()
    haste.question_ended(0.0, typed)
    haste.question_shown(gap)
    return haste


@pytest.mark.parametrize(
    ("first", "second"), [("", ""), ("y", ""), ("y", "Y"), ("12.5", ""), (None, "y"), (None, "2.5")]
)
def test_a_second_or_late_line_is_too_soon_for_two_seconds(first, second):
    assert all(after(first).is_too_soon(second, delay) for delay in DELAYS)
    assert not after(first).is_too_soon(second, 3.0)


def test_a_deliberate_answer_and_stop_count_at_once():
    assert not after("12.5").is_too_soon("y", 0.1) and not after(None).is_too_soon("stop", 0.0)


def test_enter_does_not_count_as_a_question_appears_nor_while_it_is_held():
    haste = after("", gap=60.0)
    for now in (60 + n / 2 for n in range(1, 40)):
        assert haste.is_too_soon("", now)
        haste.refused(now)
    assert not haste.is_too_soon("", now + 1.1)


class Terminal:
    def __init__(self, descriptor):
        self._descriptor, self.shown = descriptor, ""

    def type(self, keys):
        os.write(self._descriptor, keys.encode())

    def sees(self, mark, within=60.0):
        deadline = time.monotonic() + within
        while mark not in self.shown:
            if not select.select([self._descriptor], [], [], max(deadline - time.monotonic(), 0))[0]:
                return False
            self.shown += os.read(self._descriptor, 4096).decode()
        self.shown = self.shown.partition(mark)[2]
        return True


@contextmanager
def terminal(kind, *lines):
    if os.name != "posix":
        pytest.skip("needs a pseudo-terminal")
    screen, device = os.openpty()
    script = ASKING.format("\n".join(lines))
    process = subprocess.Popen(
        [sys.executable, "-c", script, kind], stdin=device, stdout=device, stderr=device
    )
    try:
        yield Terminal(screen)
    finally:
        process.kill()
        process.wait()
        os.close(screen)
        os.close(device)


@on_both_kinds_of_terminal
def test_a_double_press_confirms_one_task_and_a_read_back_needs_a_yes(kind):
    with terminal(
        kind,
        "person.perform(Task('move_valve', 'OPEN A.'))",
        # The second press waits in the keyboard while the bench is read, for longer than any guard.
        "person.perform(Task('move_valve', 'OPEN B.', meanwhile=lambda: time.sleep(1.0) or 99))",
        "say('got ' + ask_number(person, 'read_gauge', 'Type it.', 'psi', 'Pa', 0, 14e5).raw)",
    ) as person:
        assert person.sees("OPEN A.")
        person.type("\n")
        assert person.sees("OPEN B.")
        person.type("\n")
        assert person.sees("OPEN B.") and not person.sees("Type it.", 0.8)
        person.type("\n")
        assert person.sees("Type it.")
        person.type("125\n")
        assert person.sees("125 psi: type y") and not person.sees("got", 1.2)
        person.type("\n")
        assert person.sees("125 psi: type y")
        person.type("12.5\n")
        assert person.sees("12.5 psi: type y")
        person.type("y\n")
        assert person.sees("got 12.5")


@on_both_kinds_of_terminal
def test_a_number_begun_for_a_question_that_was_answered_elsewhere_is_not_taken(kind, tmp_path):
    answered = tmp_path / "answered"
    with terminal(
        kind,
        f"import os; elsewhere = lambda: '7' if os.path.exists({str(answered)!r}) else None",
        "person.perform(Task('read_gauge', 'The gauge?', typed=True, elsewhere=elsewhere))",
        "say('got ' + person.perform(Task('read_bath', 'The bath?', typed=True)) + '!')",
    ) as person:
        assert person.sees("The gauge?")
        person.type("12")
        answered.touch()
        assert person.sees("The bath?")
        person.type("3.4\n")
        assert person.sees("The bath?") and not person.sees("got", 1.2)
        person.type("25\n")
        assert person.sees("got 25!")


def test_a_key_that_is_held_from_the_start_confirms_nothing():
    with terminal("polled", "person.perform(Task('move_valve', 'OPEN A.'))", "say('done!')") as person:
        while not person.sees("OPEN A.", 0.03):
            person.type("\n")
        for _ in range(30):
            person.type("\n")
            assert not person.sees("done!", 0.03)
        person.type("yes\n")
        assert person.sees("done!")


def test_piped_lines_answer_as_they_come_and_an_empty_one_accepts_a_read_back():
    script = ASKING.format(
        "[person.perform(Task('move_valve', 'OPEN A.')) for _ in 'AB']\n"
        "say('got ' + ask_number(person, 'read_gauge', 'Type it.', 'psi', 'Pa', 0, 14e5).raw)"
    )
    kind = "polled" if os.name == "posix" else ""
    done = subprocess.run(
        [sys.executable, "-c", script, kind], input=b"\n\n12\n\n", capture_output=True, timeout=60
    )
    assert b"got 12" in done.stderr
