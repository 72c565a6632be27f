"""What the drivers of thermometers share: turning a number and its unit into a reading."""

from virialab.config.bench import ThermometerSettings
from virialab.core.errors import InputError
from virialab.core.units import to_si
from virialab.instruments.interfaces import ProbeReading, Thermometer
from virialab.instruments.remote import RemoteInstrument
from virialab.instruments.transports import TransientFault

_UNITS = {"C": "degC", "F": "degF", "K": "K"}


class RemoteThermometer(RemoteInstrument, Thermometer):
    """With a certificate in bench.toml it reads ohms. Without one, the instrument's own conversion counts."""

    settings: ThermometerSettings
    gives_only_ohms = False

    def connect(self) -> str:
        if self.gives_only_ohms and self.settings.certificate is None:
            raise InputError(
                f"bench.toml: thermometer.certificate: {self.settings.model} gives ohms, so this table is "
                'required; a plain Pt100 is { resistance = "100 ohm", iec60751 = {} }'
            )
        return super().connect()

    def reading(self, number: float, unit: str, raw: str) -> ProbeReading:
        """`unit` is C, F, K, or O for ohms."""
        certificate = self.settings.certificate
        if certificate is None and unit in _UNITS:
            return ProbeReading(to_si(number, _UNITS[unit], "K"), raw)
        if certificate is None:
            self.refuse(f"gives {raw!r}: set it to show a temperature, or add [thermometer.certificate]")
        if unit != "O":
            raise TransientFault(f"it gives {raw!r}, but the certificate needs ohms")
        try:
            return ProbeReading(certificate.temperature(number), raw, number)
        except ValueError as error:
            raise TransientFault(str(error)) from None
