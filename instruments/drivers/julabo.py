"""Julabo circulators. They take a set-point only in remote mode."""

from virialab.config.bench import SerialPort
from virialab.core.units import ZERO_CELSIUS
from virialab.instruments.interfaces import Bath, Reading
from virialab.instruments.remote import NUMBER, RemoteInstrument
from virialab.instruments.transports import TransientFault

_STATUS = r"(-?[0-9]{2}) [A-Z].*"  # 03 REMOTE START, or -01 LOW LEVEL ALARM


class Julabo(RemoteInstrument, Bath):
    landmark = ("status", f"^{_STATUS}")
    port = SerialPort(baud=4800, data_bits=7, parity="even", stop_bits=1, flow="rtscts")
    serial_ending = bus_ending = "CR"
    pause = 0.25

    def identify(self) -> str:
        return self.query("version")

    def read_temperature(self) -> Reading:
        def exchange() -> Reading:
            reply = self.expect("in_pv_00", NUMBER)[0]  # 55.5
            self._check_status()
            return Reading(float(reply) + ZERO_CELSIUS, reply)

        return self.reliably(exchange)

    def set_temperature(self, kelvin: float) -> None:
        def exchange() -> None:
            self.send(f"out_sp_00 {kelvin - ZERO_CELSIUS:.10g}")
            self._check_status()
            self.send("out_mode_05 1")  # a power cut leaves it stopped
            self.confirm_setpoint(float(self.expect("in_sp_00", NUMBER)[0]) + ZERO_CELSIUS, kelvin)

        self.reliably(exchange)

    def _check_status(self) -> None:
        status = self.expect("status", _STATUS)
        if int(status[1]) < 0:
            raise TransientFault(f"it reports {status[0]!r}")
