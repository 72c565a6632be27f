"""Instruments behind a Prologix adapter, which is played on a loopback socket."""

import socket
import threading
from contextlib import ExitStack, suppress
from dataclasses import replace

import pytest
from wires import simulated

from virialab.config.bench import InstrumentSettings
from virialab.instruments import prologix
from virialab.instruments.registry import build_instrument
from virialab.sim.devices.device import ModelDevice


class Adapter:
    """Its instruments talk only when told to. The next reads give at most `portions` bytes each."""

    def __init__(self, devices):
        self.devices, self.portions, self.client = devices, [], None
        self.listener = socket.create_server(("127.0.0.1", 0))
        self.name = f"PRLGX-TCPIP::127.0.0.1::{self.listener.getsockname()[1]}::INTFC"
        threading.Thread(target=self._serve, daemon=True).start()

    def _serve(self):
        with suppress(OSError):
            while True:
                self.client = self.listener.accept()[0]
                self.client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                with suppress(ConnectionError), self.client, self.client.makefile("rb") as lines:
                    for line in lines:
                        self._obey(line)

    def _obey(self, line):
        if line.startswith(b"++addr"):
            self.device = self.devices[int(line.split()[1])]
        elif line.startswith(b"++read eoi"):
            self.client.sendall(self.device.take(self.portions.pop(0) if self.portions else 999))
        elif not line.startswith(b"++"):
            self.device.write(line.replace(b"\033", b""))


@pytest.fixture
def rig(monkeypatch):
    monkeypatch.setattr(prologix, "_POLL", 0.1)
    rig = simulated("bridge", "AH2550A")
    with ExitStack() as cleanup:

        def behind_an_adapter(**numbers):
            adapter = Adapter(
                {n: ModelDevice(rig.world, rig.bench, role, "bus") for role, n in numbers.items()}
            )
            cleanup.enter_context(adapter.listener)
            drivers = []
            for role, number in numbers.items():
                link = {
                    "link": "visa",
                    "timeout": 0.5,
                    "adapter": adapter.name,
                    "address": f"GPIB::{number}::INSTR",
                }
                settings = rig.bench.instruments[role].model_copy(update=link)
                drivers.append(build_instrument(settings, replace(rig.surroundings, role=role)))
                cleanup.callback(drivers[-1].close)
            return adapter, *drivers

        rig.behind_an_adapter = behind_an_adapter
        yield rig


def test_two_instruments_share_one_adapter_and_a_slow_one_is_waited_for(rig):
    adapter, bridge, gauge = rig.behind_an_adapter(bridge=28, gauge=4)
    assert bridge.connect().endswith("SIMULATED, 1.0") and gauge.connect().startswith("RUSKA")
    adapter.portions = [0, 0]
    assert bridge.read_capacitance().value == pytest.approx(1e-10, rel=0.01)
    bridge.close()
    assert gauge.read_pressure().value == pytest.approx(1e5, rel=0.05) and rig.notices == []


def test_a_reply_that_pauses_midway_is_read_whole(rig):
    adapter, gauge = rig.behind_an_adapter(gauge=4)
    gauge.connect()
    adapter.portions = [5]
    assert gauge.read_pressure().value == pytest.approx(1e5, rel=0.05) and rig.notices == []


def test_an_adapter_that_hangs_up_is_called_again(rig):
    adapter, gauge, valves = rig.behind_an_adapter(gauge=4, valves=9)
    assert gauge.connect() and valves.connect()
    adapter.client.shutdown(socket.SHUT_RDWR)
    assert gauge.read_pressure().value == pytest.approx(1e5, rel=0.05)
    assert valves.open_valves() == set() and "the link is down" in rig.notices[0]


def test_each_instrument_is_reached_through_its_own_adapter(rig):
    _, gauge, valves = rig.behind_an_adapter(gauge=4, valves=9)
    _, bridge = rig.behind_an_adapter(bridge=9)
    assert gauge.connect() and bridge.connect() and "34970A" in valves.connect()


@pytest.mark.parametrize(
    ("adapter", "address"),
    [("PRLGX-USB::3::INTFC", "GPIB::4::INSTR"), ("PRLGX-ASRL::3::INTFC", "GPIB::four::INSTR")],
)
def test_an_ill_formed_address_is_refused(adapter, address):
    with pytest.raises(ValueError, match="adapter is such as"):
        InstrumentSettings(link="visa", model="Ruska7250", adapter=adapter, address=address)
