"""Offering the simulated bench on loopback sockets."""

from pathlib import Path

import tomli_w

from virialab.config.configuration import Configuration
from virialab.core.clock import SimulatedClock
from virialab.core.errors import InputError
from virialab.records.saving import save_bytes
from virialab.sim.server import CONTROL, BenchServer
from virialab.sim.world import World


def make_server(configuration: Configuration, first_port: int = 0, speed: float = 1.0) -> BenchServer:
    """A server that is listening; call its `serve`. With `first_port` 0 the system chooses the ports."""
    if configuration.simulation is None:
        raise InputError("bench.toml: no link is simulated, so there is nothing to serve")
    world = World(configuration.simulation, configuration.campaign, SimulatedClock())
    return BenchServer(world, configuration.bench, first_port, speed)


def write_client_files(configuration: Configuration, server: BenchServer, folder: Path) -> Path:
    """Write a campaign.toml and a bench.toml that reach `server` through pyvisa-py; returns the first."""
    bench = configuration.bench.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    bench.pop("operator", None)
    bench["simulator_port"] = server.ports[CONTROL]
    for role in server.ports.keys() - {CONTROL}:
        bench[role] |= {"link": "visa", "visa_library": "@py", "address": server.address(role)}
    campaign = configuration.campaign.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    contents = {folder / "campaign.toml": campaign | {"bench": "bench.toml"}, folder / "bench.toml": bench}
    if taken := [path for path in contents if path.exists()]:
        raise InputError(f"{taken[0]}: exists already; choose another --out")
    for path, table in contents.items():
        save_bytes(path, tomli_w.dumps(table).encode("utf-8"))
    return folder / "campaign.toml"
