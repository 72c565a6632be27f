"""A thermometer that the operator reads: in degrees, or in ohms where bench.toml has the probe's certificate."""

from virialab.config.bench import ThermometerSettings
from virialab.instruments.interfaces import ProbeReading, Surroundings, Thermometer
from virialab.instruments.manual import ManualDisplay


class ManualThermometer(ManualDisplay, Thermometer):
    settings: ThermometerSettings
    si_unit, usual_unit = "K", "degC"

    def __init__(self, settings: ThermometerSettings, surroundings: Surroundings) -> None:
        if settings.certificate:
            self.si_unit = self.usual_unit = "ohm"  # type: ignore[misc]
        super().__init__(settings, surroundings)

    def read_temperature(self) -> ProbeReading:
        limits, certificate = self.bench.limits, self.settings.certificate
        span = limits.coldest_bath - 5, limits.hottest_bath + 5
        if certificate is None:
            return ProbeReading(*self._read("Type the thermometer's temperature.", *span))
        ohms, typed = self._read("Type the thermometer's resistance.", *map(certificate.resistance_at, span))
        return ProbeReading(certificate.temperature(ohms), typed, ohms)
