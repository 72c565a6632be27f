"""The simulated operator at manual instruments."""

from collections.abc import Callable
from typing import Any

from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import BenchFault
from virialab.core.units import ATMOSPHERE, conversion, in_bar
from virialab.sim.probe import probe_resistance, probe_temperature
from virialab.sim.sensors import Sensors
from virialab.sim.world import World

Details = dict[str, Any]
TaskAction = Callable[[World, Details], str | None]


def _reader(display: Callable[[Sensors], float], si_unit: str) -> TaskAction:
    def read(world: World, details: Details) -> str:
        scale, offset = conversion(details["unit"], si_unit)
        return f"{(display(world.sensors()) - offset) / scale:.10g}"

    return read


def _read_thermometer(world: World, details: Details) -> str:
    try:
        value, (scale, offset) = probe_temperature(world), conversion(details["unit"], "K")
    except ValueError:
        value, (scale, offset) = probe_resistance(world), conversion(details["unit"], "ohm")
    return f"{(value - offset) / scale:.10g}"


def _select_cell(world: World, details: Details) -> None:
    world.state.selected_cell = details["cell"]


def _shut_all(world: World, details: Details) -> None:
    for valve in Valve:
        world.move_valve(valve, False)


def _list_valves(world: World, details: Details) -> str:
    asked = details.get("valves", list(Valve))
    return " ".join(valve for valve in world.state.asked_open if valve in asked) or "none"


def _check_line(world: World, details: Details) -> None:
    """A person can tell a vent that has not opened, and gas that streams out or is sucked in."""
    apparatus = world.apparatus()
    world.state.regulator = 0.0
    if Valve.VENT in apparatus.plumbing.valves and Valve.VENT not in world.state.open_valves:
        raise BenchFault("The operator finds the vent stuck shut.")
    apparatus.let_off(ATMOSPHERE, letting_air_in=True)
    world.clock.sleep(10.0)
    if (found := world.apparatus().pressure(Volume.LINE)) < 0.9 * ATMOSPHERE:
        raise BenchFault(f"The operator finds the line at {in_bar(found)}: the pump's valve is stuck open.")


def _relieve(world: World, details: Details) -> None:
    opened = [Valve(volume) for volume in details["volumes"]]
    for valve in opened:
        world.move_valve(valve, True)
    world.apparatus().let_off(ATMOSPHERE)
    for valve in opened:
        world.move_valve(valve, False)


def _bleed(world: World, details: Details) -> None:
    if Valve.VENT not in world.apparatus().plumbing.valves:
        world.apparatus().let_off(details["pressure"])
        return
    world.move_valve(Valve.VENT, True)
    for _ in range(1500):  # five minutes
        if world.apparatus().pressure(Volume.GAUGE) <= details["pressure"]:
            break
        world.clock.sleep(0.2)
    world.move_valve(Valve.VENT, False)


# By action: the seconds it takes, and its effect, which may return what the operator types.
MANUAL_TASKS: dict[str, tuple[float, TaskAction]] = {
    "read_bridge": (30.0, _reader(Sensors.capacitance, "F")),
    "read_gauge": (10.0, _reader(Sensors.gauge_pressure, "Pa")),
    "read_line_transducer": (5.0, _reader(Sensors.line_pressure, "Pa")),
    "read_bath": (10.0, _reader(Sensors.bath_temperature, "K")),
    "read_bath_unit": (
        5.0,
        lambda world, details: "F" if "fahrenheit" in world.faults.panel("bath") else "C",
    ),
    "read_thermometer": (10.0, _read_thermometer),
    "read_piston": (5.0, lambda world, details: "yes" if world.piston_floats() else "no"),
    "attend": (5.0, lambda world, details: None),
    "wait": (0.0, lambda world, details: world.clock.sleep(details["seconds"])),
    "confirm": (2.0, lambda world, details: None),
    "set_bath": (30.0, lambda world, details: world.set_bath(details["temperature"])),
    "list_valves": (30.0, _list_valves),
    "move_valve": (5.0, lambda world, details: world.move_valve(Valve(details["valve"]), details["open"])),
    "shut_all": (30.0, _shut_all),
    "select_cell": (5.0, _select_cell),
    "bleed": (10.0, _bleed),
    "check_line": (60.0, _check_line),
    "let_off": (60.0, lambda world, details: world.apparatus().let_off(ATMOSPHERE)),
    "relieve": (60.0, _relieve),
}
