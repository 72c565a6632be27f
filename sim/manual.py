"""The simulated operator at manual instruments."""

from collections.abc import Callable
from typing import Any

from virialab.config.plumbing import Valve, Volume
from virialab.core.units import conversion
from virialab.sim.sensors import Sensors
from virialab.sim.world import World

Details = dict[str, Any]
Effect = Callable[[World, Details], str | None]


def _reader(display: Callable[[Sensors], float], si_unit: str) -> Effect:
    def read(world: World, details: Details) -> str:
        scale, offset = conversion(details["unit"], si_unit)
        return f"{(display(world.sensors()) - offset) / scale:.10g}"

    return read


def _select_cell(world: World, details: Details) -> None:
    world.state.selected_cell = details["cell"]


def _shut_all(world: World, details: Details) -> None:
    for valve in Valve:
        world.move_valve(valve, False)


def _bleed(world: World, details: Details) -> None:
    world.move_valve(Valve.VENT, True)
    for _ in range(1500):  # five minutes
        if world.apparatus().pressure(Volume.GAUGE) <= details["pressure"]:
            break
        world.clock.sleep(0.2)
    world.move_valve(Valve.VENT, False)


# By action: the seconds it takes, and its effect, which may return what the operator types.
MANUAL_TASKS: dict[str, tuple[float, Effect]] = {
    "read_bridge": (30.0, _reader(Sensors.capacitance, "F")),
    "read_gauge": (10.0, _reader(Sensors.gauge_pressure, "Pa")),
    "read_line_transducer": (5.0, _reader(Sensors.line_pressure, "Pa")),
    "read_bath": (10.0, _reader(Sensors.bath_temperature, "K")),
    "read_piston": (5.0, lambda world, details: "yes" if world.piston_floats() else "no"),
    "confirm": (2.0, lambda world, details: None),
    "set_bath": (30.0, lambda world, details: world.set_bath(details["temperature"])),
    "list_valves": (30.0, lambda world, details: " ".join(world.state.asked_open) or "none"),
    "move_valve": (5.0, lambda world, details: world.move_valve(Valve(details["valve"]), details["open"])),
    "shut_all": (30.0, _shut_all),
    "select_cell": (5.0, _select_cell),
    "bleed": (10.0, _bleed),
}
