"""The simulated operator at the deadweight tester."""

from typing import Any

from virialab.sim.world import World


def float_piston(world: World, details: dict[str, Any]) -> None:
    stated = details["pressure"]
    world.state.piston_display = stated
    world.apparatus().float_piston(stated * (1 + world.settings.tester.scale_error))


def lower_piston(world: World, details: dict[str, Any]) -> None:
    apparatus = world.apparatus()
    apparatus.float_piston(details["pressure"])
    apparatus.float_piston(None)


# By action: the seconds it takes, and its effect, which may return what the operator types.
TESTER_TASKS = {"float_piston": (180.0, float_piston), "lower_piston": (60.0, lower_piston)}
