"""The simulator as the operator: it does each task to the model, taking a person's time over it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from virialab.core.errors import InputError
from virialab.core.hours import Hours
from virialab.core.tasks import Operator, Task, one_by_one, takes_checklists
from virialab.sim.manual import MANUAL_TASKS, TaskAction
from virialab.sim.piston import TESTER_TASKS
from virialab.sim.world import World

# On a slowed clock, the real seconds between two looks for requests.
_REAL_NAP = 0.2


def _connect_gas(world: World, details: dict[str, Any]) -> None:
    wrong = world.faults.wrong_x(details["sample"])
    world.state.cylinder_x = world.true_x(details["sample"], details["x"]) if wrong is None else wrong
    world.state.regulator = 0.0


def _set_regulator(world: World, details: dict[str, Any]) -> None:
    world.apparatus()
    world.state.regulator = details["pressure"]


def _compress(world: World, details: dict[str, Any]) -> None:
    world.apparatus().compress(details["strokes"])


_TASKS: dict[str, tuple[float, TaskAction]] = {
    "connect_gas": (600.0, _connect_gas),
    "set_regulator": (60.0, _set_regulator),
    "compress": (180.0, _compress),
    **MANUAL_TASKS,
    **TESTER_TASKS,
}


class SimulatedOperator:
    """With `hours`, it begins a task only within them. It also keeps away during the simulation's `absences`."""

    takes_checklists = True

    def __init__(self, world: World, hours: Hours | None = None) -> None:
        self._world, self._hours = world, hours

    def _seconds_away(self, task: Task) -> float:
        clock = self._world.clock
        for absence in self._world.settings.absences:
            if 0 < (left := absence.at + absence.duration - clock.now()) <= absence.duration:
                return left
        if self._hours is None:
            return 0.0
        now, stay = clock.utc().timestamp(), task.details.get("seconds", 0.0)
        return self._hours.next_visit(now, stay) - now

    def _pass(self, seconds: float, task: Task) -> None:
        while seconds > 0:
            nap = min(seconds, task.meanwhile() if task.meanwhile and task.wait else seconds)
            if speed := getattr(self._world.clock, "speed", None):
                nap = min(nap, _REAL_NAP * speed)
            self._world.clock.sleep(nap)
            seconds -= nap
            if task.elsewhere and task.wait:
                task.elsewhere()

    def perform(self, task: Task) -> str:
        while task.wait and (away := self._seconds_away(task)) > 0:
            self._pass(away + 1e-3, task)
        return one_by_one(self._do, task) if task.parts else self._do(task)

    def _do(self, task: Task) -> str:
        if task.action not in _TASKS:
            raise InputError(f"The simulated operator cannot do the task {task.action!r}: {task.text}")
        seconds, effect = _TASKS[task.action]
        self._pass(seconds, task)
        answer = effect(self._world, task.details)
        self._world.keep_state()
        return answer or ""


class AssistedOperator:
    """A person practising on the simulated bench: the simulator does each task and shows each display."""

    def __init__(self, person: Operator, simulated: SimulatedOperator) -> None:
        self._person, self._simulated = person, simulated
        self.takes_checklists = takes_checklists(person)
        # Told what the displays show, for a person who is not at the terminal.
        self.on_display: Callable[[str], None] = lambda shown: None

    def perform(self, task: Task) -> str:
        shown = self._simulated.perform(replace(task, elsewhere=None))
        if shown:
            self.on_display(shown)
        hint = f"[simulated bench{f', showing {shown}' if shown else ''}]"
        return self._person.perform(replace(task, meanwhile=None, text=f"{hint} {task.text}"))
