"""Baths. Each takes a set-point only as a plain decimal."""

from typing import ClassVar

from virialab.core.units import ZERO_CELSIUS
from virialab.sim.devices.firmware import SILENCE, Firmware, HartFirmware

_DEGREES = r"(-?\d{1,3}(?:\.\d{0,2})?)"
_SECOND_SETPOINT = ZERO_CELSIUS + 90


class BathFirmware(Firmware):
    in_fahrenheit, decimals = False, 2

    def _shown(self, kelvin: float) -> str:
        celsius = kelvin - ZERO_CELSIUS
        return f"{1.8 * celsius + 32 if self.in_fahrenheit else celsius:.{self.decimals}f}"

    def temperature(self) -> str:
        return self._shown(self.sensed(self.world.sensors().bath_temperature))

    def setpoint(self) -> str:
        return self._shown(self.world.state.bath_setpoint)

    def set_setpoint(self, text: str) -> str:
        degrees = round(float(text)) if self.suffers("rounded_setpoint") else float(text)
        self._hold(((degrees - 32) / 1.8 if self.in_fahrenheit else degrees) + ZERO_CELSIUS)
        return SILENCE

    def _hold(self, kelvin: float) -> None:
        self.world.set_bath(kelvin)


class Fluke7341(HartFirmware, BathFirmware):
    commands: ClassVar = {
        "t": "temperature",
        "s": "setpoint",
        r"s=(-?\d{1,3}\.?\d*)": "set_setpoint",
        "u=([cf])": "set_unit",
        **HartFirmware.line_commands,
    }
    panels = ("fahrenheit", "sampling", "linefeed_off")

    def power_on(self) -> None:
        super().power_on()
        self.in_fahrenheit = "fahrenheit" in self.left

    def set_unit(self, letter: str) -> str:
        self.in_fahrenheit = letter.lower() == "f"
        return SILENCE

    def temperature(self) -> str:
        return f"t: {super().temperature()} {'CF'[self.in_fahrenheit]}"

    def setpoint(self) -> str:
        return f"set: {super().setpoint()} {'CF'[self.in_fahrenheit]}"


class Julabo(BathFirmware):
    commands: ClassVar = {
        "in_pv_00": "temperature",
        "in_sp_00": "setpoint",
        f"out_sp_00 {_DEGREES}": "set_setpoint",
        "in_mode_01": "show_selection",
        "out_mode_01 ([01])": "select",
        "status": "status",
    }
    # With "one_setpoint" it is a cooler, such as an FL. Otherwise its second set-point is 90 degC.
    panels = ("fahrenheit", "manual", "warning", "tenths", "second_setpoint", "one_setpoint")

    def power_on(self) -> None:
        self.decimals, self._error = 1 if "tenths" in self.left else 2, ""
        self._is_on_second = "second_setpoint" in self.left and "one_setpoint" not in self.left
        self._first_setpoint = self.world.state.bath_setpoint

    def setpoint(self) -> str:
        return self._shown(self._first_setpoint) if self._is_on_second else super().setpoint()

    def _hold(self, kelvin: float) -> None:
        self._first_setpoint = kelvin
        super()._hold(_SECOND_SETPOINT if self._is_on_second else kelvin)

    def show_selection(self) -> str:
        return self.refuse("in_mode_01") if "one_setpoint" in self.left else str(int(self._is_on_second))

    def select(self, number: str) -> str:
        if "one_setpoint" in self.left:
            return self.refuse("out_mode_01")
        self._is_on_second = number == "1"
        self._hold(self._first_setpoint)
        return SILENCE

    def answer(self, command: str) -> str | None:
        self.in_fahrenheit = "fahrenheit" in self.world.faults.panel(self.role)
        return super().answer(command)

    def refuse(self, command: str) -> str:
        self._error = "-08 INVALID COMMAND"
        return SILENCE

    def set_setpoint(self, text: str) -> str:
        if "manual" in self.left:
            self._error = "-09 COMMAND NOT ALLOWED IN CURRENT OPERATING MODE"
            return SILENCE
        return (
            self.refuse(text) if len(text.partition(".")[2]) > self.decimals else super().set_setpoint(text)
        )

    def status(self) -> str:
        error, self._error = self._error, ""
        if self.world.faults.is_active("bath_trip"):
            return "-01 LOW LEVEL ALARM"
        if "warning" in self.world.faults.panel(self.role):
            return error or "-20 WARNING: CLEAN CONDENSOR"
        return error or ("01 MANUAL START" if "manual" in self.left else "03 REMOTE START")


class Lauda(BathFirmware):
    commands: ClassVar = {
        "IN_PV_00": "temperature",
        "IN_SP_00": "setpoint",
        f"OUT_SP_00[_ ]{_DEGREES}": "set_setpoint",
        "STATUS": "status",
        "VERSION": "version",
    }
    panels = ("no_version",)

    def set_setpoint(self, text: str) -> str:
        return super().set_setpoint(text) or "OK"

    def status(self) -> str:
        return "-1" if self.world.faults.is_active("bath_trip") else "0"

    def version(self) -> str:
        return "ERR_3" if self.left else "SIMULATED"

    def refuse(self, command: str) -> str:
        return "ERR_5" if command.upper().startswith("OUT_SP_00") else "ERR_3"
