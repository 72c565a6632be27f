"""The simulator as the operator: it does each task to the model, taking a person's time over it."""

from dataclasses import replace
from typing import Any

from virialab.core.errors import InputError
from virialab.core.tasks import Operator, Task
from virialab.sim.manual import MANUAL_TASKS, Effect
from virialab.sim.piston import TESTER_TASKS
from virialab.sim.world import World


def _connect_gas(world: World, details: dict[str, Any]) -> None:
    world.state.cylinder_x = world.true_x(details["sample"], details["x"])
    world.state.regulator = 0.0


def _set_regulator(world: World, details: dict[str, Any]) -> None:
    world.apparatus()
    world.state.regulator = details["pressure"]


def _compress(world: World, details: dict[str, Any]) -> None:
    world.apparatus().compress(details["strokes"])


_TASKS: dict[str, tuple[float, Effect]] = {
    "connect_gas": (600.0, _connect_gas),
    "set_regulator": (60.0, _set_regulator),
    "compress": (180.0, _compress),
    **MANUAL_TASKS,
    **TESTER_TASKS,
}


class SimulatedOperator:
    def __init__(self, world: World) -> None:
        self._world = world

    def perform(self, task: Task) -> str:
        if task.action not in _TASKS:
            raise InputError(f"The simulated operator cannot do the task {task.action!r}: {task.text}")
        seconds, effect = _TASKS[task.action]
        while seconds > 0:
            nap = min(seconds, task.meanwhile() if task.meanwhile and task.wait else seconds)
            self._world.clock.sleep(nap)
            seconds -= nap
        answer = effect(self._world, task.details)
        self._world.keep_state()
        return answer or ""


class AssistedOperator:
    """A person practising on the simulated bench: the simulator does each task and shows each display."""

    def __init__(self, person: Operator, simulated: SimulatedOperator) -> None:
        self._person, self._simulated = person, simulated

    def perform(self, task: Task) -> str:
        shown = self._simulated.perform(task)
        hint = f"[simulated bench{f', showing {shown}' if shown else ''}]"
        return self._person.perform(replace(task, meanwhile=None, text=f"{hint} {task.text}"))
