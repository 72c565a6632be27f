"""A simulated run as it really went, noted beside its log and not from it."""

import shutil
from collections import defaultdict
from contextlib import contextmanager
from typing import NamedTuple
from unittest.mock import patch

from week import heard_at_once

from virialab.core.errors import Interrupted
from virialab.procedures.engine.station import Station
from virialab.procedures.step import Step
from virialab.records.log.file import LogWriter
from virialab.sim.world import World


class Attempt(NamedTuple):
    """One that reached its end. `kelvin` is where the simulated bath was set, and `lines` are those of the log."""

    step: Step
    kelvin: float
    seconds: float
    lines: range


class Killed(Interrupted):
    """Ends the run whose copy stands for it from here on."""


class Witness:
    """Sees each session of one run, and calls what is listed under an occasion in `at`.

    The occasions are "record", with the record once it is in the log; and, each with its step, "begin", "reading"
    (one that enters the analysis), "last moment" and "done".
    """

    def __init__(self, run):
        self.run, self.at = run, defaultdict(list)
        self.world = self.station = self.step = None
        # By step, its latest whole attempt.
        self.done = {}
        self.lines = 0
        self._is_dead, self._failures = False, []

    def tell(self, occasion, subject):
        for call in list(self.at[occasion]):
            if self._is_dead:
                return
            try:
                call(subject)
            except Killed:
                raise
            except Exception as failure:  # the run would take it for its own, and word it anew
                self._failures.append(failure)
                self._is_dead = True
                raise Killed("A check failed.") from None

    def kill(self):
        """Go on with a copy of the folder as it is now, which is all that a kill would leave."""
        self.run = shutil.copytree(self.run, self.run.with_name(f"{self.run.name}-killed"))
        self._is_dead = True
        raise Killed("Killed.")

    @contextmanager
    def session(self):
        make_world, append, run_step = World.__init__, LogWriter.append, Step.run
        give_up_if_asked, worlds = Station.give_up_if_asked, []

        def making_world(world, *arguments, **options):
            make_world(world, *arguments, **options)
            worlds.append(world)

        def appending(writer, record):
            append(writer, record)
            if writer.path.parent == self.run and not self._is_dead:
                self.world, self.lines = worlds[-1], self.lines + 1  # a rehearsal's world is made earlier
                self.tell("record", record)
                if "role" in record and self.step:
                    self.tell("reading", self.step)

        def running(step, station):
            if station.recorder.log is None or station.recorder.log.parent != self.run.resolve():
                return run_step(step, station)
            self.station, self.step, began, first = station, step, station.clock.now(), self.lines + 1
            try:
                self.tell("begin", step)
                run_step(step, station)
            finally:
                self.step = None
            seconds, lines = station.clock.now() - began, range(first, self.lines + 1)
            self.done[step.id] = Attempt(step, self.world.state.bath_setpoint, seconds, lines)
            self.tell("done", step)

        def at_last_moment(station):
            if self.step and station is self.station:
                self.tell("last moment", self.step)
            give_up_if_asked(station)

        self._is_dead = False
        with (
            heard_at_once(),
            patch.object(World, "__init__", making_world),
            patch.object(LogWriter, "append", appending),
            patch.object(Step, "run", running),
            patch.object(Station, "give_up_if_asked", at_last_moment),
        ):
            try:
                yield
            except Killed:
                if self._failures:
                    raise self._failures[0] from None
