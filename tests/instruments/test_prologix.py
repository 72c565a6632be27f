"""Instruments behind a Prologix adapter, which is played on a loopback socket."""

import socket
import threading
from contextlib import ExitStack, suppress
from dataclasses import replace

import pytest
from wires import simulated

from virialab.config.bench import InstrumentSettings, ThermometerSettings
from virialab.instruments import prologix
from virialab.instruments.registry import build_instrument
from virialab.sim.devices.device import ModelDevice
from virialab.sim.devices.prologix import PrologixAdapter


class Adapter:
    """Its instruments talk only when told to. The next reads give at most `portions` bytes each."""

    def __init__(self, devices):
        self.firmware, self.portions, self.client = PrologixAdapter(devices), [], None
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
        most = self.portions.pop(0) if self.portions and line.startswith(b"++read eoi") else 999
        self.client.sendall(self.firmware.hear(line, most))


@pytest.fixture
def rig(monkeypatch):
    monkeypatch.setattr(prologix, "_POLL", 0.1)
    rig = simulated("bridge", "AH2550A")
    thermometer = ThermometerSettings(link="simulated", model="Fluke1502A")
    rig.bench = rig.bench.model_copy(update={"thermometer": thermometer})
    with ExitStack() as cleanup:

        def behind_an_adapter(secondary=(), **numbers):
            adapter = Adapter(
                {
                    (n, *secondary[1:]): ModelDevice(rig.world, rig.bench, role, "bus")
                    for role, n in numbers.items()
                }
            )
            cleanup.enter_context(adapter.listener)
            drivers = []
            for role, number in numbers.items():
                link = {
                    "link": "visa",
                    "timeout": 0.5,
                    "adapter": adapter.name,
                    "address": f"GPIB::{number}{f'::{secondary[0]}' if secondary else ''}::INSTR",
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


def test_the_adapters_eeprom_is_never_written_even_after_a_power_cut(rig):
    adapter, gauge = rig.behind_an_adapter(gauge=4)
    gauge.read_pressure()
    adapter.client.shutdown(socket.SHUT_RDWR)
    adapter.firmware.power_on()
    gauge.read_pressure()
    assert adapter.firmware.eeprom_writes == 0
    adapter.firmware.power_on()
    adapter.firmware.hear(b"++addr 4\n")
    assert adapter.firmware.eeprom_writes == 1


def test_a_command_keeps_the_ending_that_a_1502a_needs(rig):
    adapter, thermometer = rig.behind_an_adapter(thermometer=22)
    assert thermometer.read_temperature().value == pytest.approx(295.15, abs=0.02) and rig.notices == []
    assert adapter.firmware.hear(b"*IDN?\n++read eoi\n") == b""


@pytest.mark.parametrize("written_and_on_the_bus", [(2, 98), (0, 96), (98, 98)])
def test_a_secondary_address_counts_from_96(rig, written_and_on_the_bus):
    _, gauge = rig.behind_an_adapter(written_and_on_the_bus, gauge=4)
    assert gauge.connect().startswith("RUSKA")


@pytest.mark.parametrize("address", ["GPIB::31::INSTR", "GPIB::4::31::INSTR", "GPIB::4::127::INSTR"])
def test_an_address_beyond_the_bus_is_refused(address):
    with pytest.raises(ValueError, match="from 0 to 30"):
        InstrumentSettings(link="visa", model="Ruska7250", adapter="PRLGX-ASRL::3::INTFC", address=address)


@pytest.mark.parametrize(
    ("adapter", "address"),
    [("PRLGX-USB::3::INTFC", "GPIB::4::INSTR"), ("PRLGX-ASRL::3::INTFC", "GPIB::four::INSTR")],
)
def test_an_ill_formed_address_is_refused(adapter, address):
    with pytest.raises(ValueError, match="adapter is such as"):
        InstrumentSettings(link="visa", model="Ruska7250", adapter=adapter, address=address)
