"""The simulated deadweight tester, the room it stands in, and the operator who works it."""

import math
from collections.abc import Callable
from typing import Any

from virialab.config.plumbing import Volume
from virialab.config.sim_metrology import SimTester
from virialab.core.units import GAS_CONSTANT, ZERO_CELSIUS, conversion
from virialab.sim.manual import Details, TaskAction
from virialab.sim.sensors import room_pressure
from virialab.sim.world import World

_DAY = 86400.0
_PISTON_WARMTH = 0.4  # above the room, from its drive


def _room_temperature(tester: SimTester, time: float) -> float:
    return tester.room_temperature + 0.15 * math.sin(2 * math.pi * time / _DAY)


def balanced_pressure(tester: SimTester, stated: dict[str, Any], time: float) -> float:
    """The absolute pressure at the gauge while the piston floats. `stated` holds the certificate's figures."""
    kelvin, room = _room_temperature(tester, time), room_pressure(tester, time)
    gravity, head = stated["gravity"] * (1 + tester.gravity_error), stated["head"] + tester.head_error
    air, above = 0.0, tester.bell_jar
    if stated["mode"] == "gauge":
        # The short formula of OIML R 111, and not the one that the analysis uses.
        air = (0.0034848 * room - 0.9 * tester.humidity * math.exp(0.061 * (kelvin - ZERO_CELSIUS))) / kelvin
        above = room + air * gravity * head
    force = stated["surface_force"]
    for mass, density in stated["pieces"]:
        displaced = air * mass / (density * (1 + tester.density_error))
        force += gravity * (mass * (1 + tester.mass_error) - displaced)
    warming = kelvin + _PISTON_WARMTH - stated["reference_temperature"]
    area = stated["area"] / (1 + tester.scale_error)
    area *= 1 + (stated["expansion"] + tester.expansion_error) * warming
    across = 0.0
    for _ in range(6):
        across = force / (area * (1 + (stated["distortion"] + tester.distortion_error) * across))
    return (above + across) * math.exp(-stated["molar_mass"] * gravity * head / (GAS_CONSTANT * kelvin))


def float_piston(world: World, details: Details) -> None:
    tester, time = world.settings.tester, world.clock.now()
    world.state.piston_display = balanced_pressure(tester.perfect(), details["piston"], time)
    world.apparatus().float_piston(balanced_pressure(tester, details["piston"], time))


def lower_piston(world: World, details: Details) -> None:
    apparatus = world.apparatus()
    apparatus.float_piston(details["pressure"])
    apparatus.float_piston(None)


def open_tester(world: World, details: Details) -> None:
    lower_piston(world, {"pressure": room_pressure(world.settings.tester, world.clock.now())})


def adjust_gauge(world: World, details: Details) -> None:
    """Turn the gauge's zero, or its span, until it shows the pressure that it is at."""
    target = details["shows"]
    error = world.sensors().gauge_error(target)
    if target:
        world.state.gauge_span_trim -= error / target
    else:
        world.state.gauge_zero_trim -= error


def read_residual(world: World, details: Details) -> str:
    """A vacuum gauge beside the gauge."""
    shown = world.apparatus().pressure(Volume.GAUGE) + world.settings.tester.vacuum_gauge_offset
    return f"{max(shown, 0.0) / conversion(details['unit'], 'Pa')[0]:.3f}"


def _display(shown: Callable[[SimTester, float], float], si_unit: str) -> tuple[float, TaskAction]:
    def read(world: World, details: Details) -> str:
        scale, offset = conversion(details["unit"], si_unit) if si_unit else (1.0, 0.0)
        return f"{(shown(world.settings.tester, world.clock.now()) - offset) / scale:.3f}"

    return 5.0, read


# By action: the seconds it takes, and its effect, which may return what the operator types.
TESTER_TASKS: dict[str, tuple[float, TaskAction]] = {
    "float_piston": (120.0, float_piston),
    "lower_piston": (60.0, lower_piston),
    "open_tester": (60.0, open_tester),
    "adjust_gauge": (300.0, adjust_gauge),
    "read_residual": (5.0, read_residual),
    "remount_gauge": (900.0, lambda world, details: None),
    "read_room_temperature": _display(_room_temperature, "K"),
    "read_piston_temperature": _display(
        lambda tester, time: _room_temperature(tester, time) + _PISTON_WARMTH + tester.thermometer_offset, "K"
    ),
    "read_barometer": _display(
        lambda tester, time: room_pressure(tester, time) + tester.barometer_offset, "Pa"
    ),
    "read_humidity": _display(lambda tester, time: 100 * tester.humidity, ""),
    "read_bell_jar": _display(lambda tester, time: max(tester.bell_jar + tester.bell_jar_offset, 0.0), "Pa"),
}
