"""What the drivers of pressure controllers share. They are used only to measure."""

import math
from abc import abstractmethod

from virialab.instruments.interfaces import Gauge, Reading
from virialab.instruments.remote import RemoteInstrument

# Seconds for which a controller's mode is trusted.
_MODE_AGE = 120.0


class PassiveController(RemoteInstrument, Gauge):
    """One left to control or to vent acts on the gas, so its mode is asked. The mode is never changed."""

    _mode_due = -math.inf

    @abstractmethod
    def _mode(self) -> str | None:
        """Either "measure", another mode's name, or None if the instrument does not say."""

    @abstractmethod
    def _measure(self) -> Reading: ...

    def check_state(self) -> None:
        mode = self._mode()
        if mode is None:
            self.warn("it does not tell its mode; if it is a controller, keep it in MEASURE mode")
        elif mode != "measure":
            self.refuse(
                f"is in {mode.upper()} mode, and so acts on the gas: put it in MEASURE mode on its panel"
            )
        self._mode_due = self.clock.now() + _MODE_AGE if mode else math.inf

    def read_pressure(self) -> Reading:
        def exchange() -> Reading:
            if self.clock.now() > self._mode_due:
                self.check_state()
            return self._measure()

        return self.reliably(exchange)
