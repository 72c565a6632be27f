"""The platinum probe in the bath, which a thermometer reads."""

import random

from virialab.sim.world import World


def probe_temperature(world: World) -> float:
    """What a readout that converts for itself would show."""
    probe, bath = world.settings.thermometer, world.apparatus().bath
    kelvin = world.settings.bath.start if world.faults.is_active("probe_out") else bath.temperature()
    return random.Random(f"probe {world.settings.seed} {world.state.time}").gauss(
        kelvin + probe.offset, probe.noise
    )


def probe_resistance(world: World) -> float:
    return world.settings.thermometer.true_certificate.resistance_at(probe_temperature(world))
