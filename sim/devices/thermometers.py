"""Thermometers. Two measure by themselves, and so repeat a reading when asked too soon."""

import math
from datetime import datetime, timedelta
from typing import ClassVar

from virialab.core.units import ZERO_CELSIUS
from virialab.sim.devices.firmware import SILENCE, Firmware, HartFirmware
from virialab.sim.probe import probe_temperature

_UNITS = {"fahrenheit": "F", "kelvin": "K", "ohms": "O", "ratio": "R"}


class ThermometerFirmware(Firmware):
    # Seconds between the measurements that it takes by itself.
    period = 1.0
    _held = (-1, 0.0, 0.0)

    def stored_unit(self) -> str:
        return min((_UNITS[name] for name in self.left if name in _UNITS), default="C")

    def turn(self) -> int:
        return math.floor(self.world.clock.now() / self.period)

    def latest(self, unit: str) -> float:
        if self._held[0] != self.turn():
            self._held = self.turn(), *self._probe()
        _, kelvin, ohms = self._held
        celsius = kelvin - ZERO_CELSIUS
        return {"C": celsius, "F": 1.8 * celsius + 32, "K": kelvin, "O": ohms, "R": ohms / 100}[unit]

    def resistance(self) -> float:
        self.world.clock.sleep(self.period)
        return self._probe()[1]

    def _probe(self) -> tuple[float, float]:
        """Its temperature and its resistance."""
        kelvin = self.sensed(lambda: probe_temperature(self.world))
        return kelvin, self.world.settings.thermometer.true_certificate.resistance_at(kelvin)


class Fluke1502A(HartFirmware, ThermometerFirmware):
    commands: ClassVar = {"T": "measurement", "U=([CFKO])": "set_unit", **HartFirmware.line_commands}
    panels = ("fahrenheit", "kelvin", "ohms", "time_stamp", "sampling", "linefeed_off")
    ignores_eoi = True

    def power_on(self) -> None:
        super().power_on()
        self.unit = self.stored_unit()

    def set_unit(self, unit: str) -> str:
        self.unit = unit.upper()
        return SILENCE

    def measurement(self) -> str:
        stamp = f" {self.world.clock.utc():%H:%M:%S}" if "time_stamp" in self.left else ""
        return f"t: {self.latest(self.unit):8.3f} {self.unit}{stamp}"


class Fluke1594A(ThermometerFirmware):
    commands: ClassVar = {
        r"STAT:OPER\?": "news",
        r"FETCH?\? ([1-4])": "fetch",
        r"STAT:QUES:COND\?": "status",
        "INIT:CONT 1": "start",
        "CALC[1-4]:TYPE RES": "show_ohms",
    }
    panels = (
        *("fahrenheit", "kelvin", "ohms", "ratio", "stopped", "channel_off", "stale", "questionable"),
        # Another channel takes every second measurement. With no probe, each of those is questionable.
        *("other_channel", "other_channel_open"),
    )
    has_bus, period = True, 2.0

    def power_on(self) -> None:
        self.unit, self.running, self._told = self.stored_unit(), "stopped" not in self.left, -1

    def start(self) -> str:
        self.running = True
        return SILENCE

    def show_ohms(self) -> str:
        self.unit = "O"
        return SILENCE

    def news(self) -> str:
        told, self._told = self._told, self.turn()
        return "16" if self.running and told != self._told else "0"

    def _turns_since_ours(self) -> int:
        return self.turn() % 2 if self.left & {"other_channel", "other_channel_open"} else 0

    def status(self) -> str:
        """Of the newest measurement, on whichever channel."""
        flaw = "other_channel_open" if self._turns_since_ours() else "questionable"
        return "16" if flaw in self.left else "0"

    def fetch(self, channel: str) -> str:
        if not self.running or "channel_off" in self.left:
            return SILENCE
        self._told = self.turn()
        # A stale channel was switched off after its last measurement, and another is being measured.
        taken = datetime(2009, 3, 23) + timedelta(
            seconds=0 if "stale" in self.left else self.period * (self._told - self._turns_since_ours())
        )
        return f"{self.latest(self.unit):.6f},{self.unit},{channel},{taken}"


class IsotechMilliK(ThermometerFirmware):
    commands: ClassVar = {
        "MILLIK:(REMOTE|LOCAL)": "set_mode",
        r"SENSE:CHANNEL [12];SENSE:FUNCTION RESISTANCE;SENSE:RESISTANCE:RANGE (\d{1,6});"
        r"SENSE:RESISTANCE:WIRES 4;SENSE:CURRENT NORMAL;READ\?": "measure",
    }

    def power_on(self) -> None:
        self.is_remote = False

    def set_mode(self, mode: str) -> str:
        self.is_remote = mode.upper() == "REMOTE"
        return SILENCE

    def measure(self, highest: str) -> str:
        ohms = self.resistance()
        end_of_range = min((end for end in (115, 460, 500_000) if end >= int(highest)), default=0)
        return f"{ohms:.6f}" if self.is_remote and ohms <= end_of_range else SILENCE


class ScpiMultimeter(ThermometerFirmware):
    commands: ClassVar = {
        r'(:SENS:FUNC "FRES";)?:READ\?': "measure",
        r"\*IDN\?": "identity",
        "SYST:REM": "go_remote",
    }
    # It is a 34461A, unless it is one of the two older models.
    panels = ("several_samples", "open_lead", "34401A", "8845A")
    has_bus = True

    def power_on(self) -> None:
        self.is_local = self.on_serial and bool(self.left & {"34401A", "8845A"})

    def identity(self) -> str:
        if "34401A" in self.left:
            return "HEWLETT-PACKARD,34401A,SIMULATED,1.0"
        return (
            "FLUKE,8845A,SIMULATED,1.0"
            if "8845A" in self.left
            else "Keysight Technologies,34461A,SIMULATED,A.03.03"
        )

    def go_remote(self) -> str | None:
        self.is_local = False
        return None if "34401A" in self.left and not self.on_serial else SILENCE

    def measure(self, four_wires: str | None) -> str:
        if self.is_local:
            return SILENCE
        leads = 0.0 if four_wires else 0.2  # ohms, which two wires measure along with the probe
        reply = f"{9.9e37 if 'open_lead' in self.left else self.resistance() + leads:+.8E}"
        return ",".join([reply] * (3 if "several_samples" in self.left else 1))
