"""Julabo circulators. They take a set-point only in remote mode, and their numbers carry no unit."""

import re
from typing import ClassVar

from virialab.config.bench import SerialPort
from virialab.core.errors import InputError
from virialab.core.tasks import Task
from virialab.core.units import conversion
from virialab.instruments.interfaces import Bath, Reading
from virialab.instruments.remote import NUMBER, RemoteInstrument
from virialab.instruments.transports import TransientFault

_STATUS = r"(-?[0-9]{2,4}) +[A-Z].*"  # 03 REMOTE START, or -01 LOW LEVEL ALARM
# A bath that stands in a room shows at least this in degF.
_COLDEST_ROOM = 57.0


def _is_like_a_room(celsius: float) -> bool:
    """Not 32, which is an ice bath in degF."""
    return 14 <= celsius <= 31


class Julabo(RemoteInstrument, Bath):
    landmark = ("status", f"^{_STATUS}")
    own_identity = r"JULABO|^V(?:ERSION)?[ .]*[0-9]"  # its manuals promise only a version number
    port = SerialPort(baud=4800, data_bits=7, parity="even", stop_bits=1, flow="rtscts")
    serial_ending = bus_ending = "CR"
    pause = 0.25
    unconfirmed: ClassVar = {"status": "7 data bits"}
    _unit: str | None = None
    _unit_is_confirmed = False
    _last_sent: float | None = None
    _has_one_setpoint = False

    def identify(self) -> str:
        return self.query("version")

    def connect(self) -> str:
        identity = super().connect()
        if "MANUAL" in self._status():
            self.refuse("is in manual mode, and takes no set-point: switch it to remote control on its panel")
        self._scale()
        return identity

    def read_temperature(self) -> Reading:
        def exchange() -> str:
            reply = self.expect("in_pv_00", NUMBER)[0]  # 55.5
            self._check_status()
            return reply

        reply = self.reliably(exchange)
        scale, offset = self._scale(float(reply))
        return Reading(float(reply) * scale + offset, reply)

    def set_temperature(self, kelvin: float) -> None:
        self._confirm_unit()
        scale, offset = self._scale()
        self.reliably(lambda: self._set((kelvin - offset) / scale, scale, offset))

    def _set(self, degrees: float, scale: float, offset: float) -> None:
        self._check_unit_is_unchanged()
        for places in (2, 1):  # the FC models show and take only tenths
            text = self.decimal(degrees, places)
            self.send(f"out_sp_00 {text}")
            status = self.expect("status", _STATUS)
            held = self.expect("in_sp_00", NUMBER)[0]
            self.resolution = 10.0**-places * scale
            if float(held) == float(text) or len(held.partition(".")[2]) > 1:
                break
        self._judge(status)
        self.confirm_setpoint(float(held) * scale + offset, float(text) * scale + offset)
        self._last_sent = float(held)
        self._select_first_setpoint()
        self.send("out_mode_05 1")  # a power cut leaves it stopped
        self._check_status()

    def _select_first_setpoint(self) -> None:
        """The HL, SL and LC models hold several, and regulate to the one that is selected."""
        if not (selected := self._selected_setpoint()):
            return
        self.send("out_mode_01 0")
        self._check_status()
        if self._selected_setpoint() != 0:
            raise TransientFault(f"it keeps to its set-point {selected + 1}; select the first on its panel")
        self.warn(f"it was regulating to its set-point {selected + 1}, and has been switched to the first")

    def _selected_setpoint(self) -> int | None:
        """Counted from 0. None for a model with one set-point, which does not know the query."""
        for _ in range(0 if self._has_one_setpoint else 2):  # silence may also be a lost reply
            reply = self.query_if_known("in_mode_01")
            if "INVALID COMMAND" in (reply or self.landmark_reply).upper():
                self._has_one_setpoint = True
                return None
            if reply is not None:
                if not reply.isdecimal():
                    raise self.unexpected("in_mode_01", reply)
                return int(reply)
        return None

    def _check_unit_is_unchanged(self) -> None:
        if (last := self._last_sent) is None:
            return
        held = float(self.expect("in_sp_00", NUMBER)[0])
        if abs(held - last) > 1 and min(abs(held - 1.8 * last - 32), abs(last - 1.8 * held - 32)) < 0.15:
            self.refuse(f"was switched between degC and degF: set its panel to {self._unit} again")

    def _scale(self, shown: float | None = None) -> tuple[float, float]:
        """From the panel's unit to kelvin. No command tells that unit, so in doubt the operator is asked."""
        self._unit = self._unit or self.settings.unit
        if self._unit is None:
            shown = self._shown() if shown is None else shown
            self._unit = "degC" if shown < _COLDEST_ROOM else self._ask_unit(shown)
        try:
            return conversion(self._unit, "K")
        except ValueError as error:
            raise InputError(f"bench.toml: bath.unit: {error}") from None

    def _shown(self) -> float:
        return float(self.reliably(lambda: self.expect("in_pv_00", NUMBER)[0]))

    def _status(self) -> str:
        return self.reliably(lambda: self.expect("status", _STATUS)[0]).upper()

    def _confirm_unit(self) -> None:
        """Before the first set-point. A cold bath in degF shows a low number, and a panel can be switched."""
        is_fahrenheit = self._scale()[0] < 0.9
        if self._unit_is_confirmed:
            return
        shown = self._shown()
        if self.settings.unit:
            is_in_doubt = is_fahrenheit == (shown < _COLDEST_ROOM)
        else:
            is_in_doubt = not (_is_like_a_room(shown) and "STOP" in self._status())
        if is_in_doubt:
            self._unit = self._ask_unit(shown)
        self._unit_is_confirmed = True

    def _ask_unit(self, shown: float) -> str:
        text = f"The bath shows {shown:g}. Is its panel in degrees C or F? [C/F]"
        answer = self._surroundings.operator.perform(Task("read_bath_unit", text, typed=True))
        letter = re.fullmatch(r"\W*(?:deg)?\s*([CF])(?:elsius|ahrenheit)?\W*", answer, re.IGNORECASE)
        unit, stated = f"deg{letter[1].upper()}" if letter else None, self.settings.unit
        advice = 'write its panel\'s unit = "degC" or "degF" under [bath]'
        if unit and stated and abs(conversion(unit, "K")[0] - conversion(stated, "K")[0]) > 0.1:
            self.refuse(f"is set to {unit}, but bench.toml says {stated}: {advice}")
        if not (unit or stated or _is_like_a_room(shown)):
            self.refuse(f"shows {shown:g}, which may be in °F: {advice}")
        if not unit:
            self.warn(f"it shows {shown:g}, which is taken as {stated or '°C'}; see that its panel agrees")
        self._unit_is_confirmed = True
        return unit or stated or "degC"

    def _check_status(self) -> None:
        self._judge(self.expect("status", _STATUS))

    def _judge(self, status: re.Match[str]) -> None:
        if int(status[1]) >= 0:
            return
        # It goes on regulating under a WARNING or WARNUNG. The numbers differ by model.
        if "WARN" not in status[0].upper() or "ALARM" in status[0].upper():
            raise TransientFault(f"it reports {status[0]!r}")
        self.warn(f"it reports {status[0]!r}, and goes on regulating")
