"""Whether a typed number is what the bench should show. Any other is read back to the operator."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from statistics import fmean
from typing import Any

from virialab.config.plumbing import Valve, Volume
from virialab.core.units import ATMOSPHERE
from virialab.instruments.typed_numbers import parse_typed
from virialab.procedures.engine.readout import Readout
from virialab.procedures.safety.guard import VENTED

BATH = "bath"
# Two readings of one steady thing lie within this many settling tolerances.
_AGREEMENT = 2

_Span = tuple[float, float]


def _around(value: float, share: float) -> _Span:
    return value - share * abs(value), value + share * abs(value)


class Surprises:
    """A reading that enters the analysis must agree with another of the same thing, to its last digits.

    One that only steers need only be near what the last act should have given.
    """

    def __init__(self, readout: Readout) -> None:
        self._readout = readout

    def is_expected(
        self, sensor: str, typed: Mapping[str, Any], form: Sequence[str], is_recorded: bool
    ) -> bool:
        """`typed` has the value with its units, and `form` all that was typed for this sensor along with it."""
        readout, value = self._readout, typed["value"]
        settling = readout.conditions.settling
        if sensor in (BATH, Volume.GAUGE):
            quantity = "temperature" if sensor == BATH else "pressure"
            tolerance, last = getattr(settling, quantity), readout.latest.get(quantity, (None,))[0]
        else:
            tolerance, last = settling.capacitance, readout.latest_capacitance.get(Volume(sensor))
        repeats = []
        for text in form:
            with suppress(ValueError):
                repeats.append(parse_typed(text, typed["unit"], typed["si_unit"]))
        if value in repeats:
            repeats.remove(value)
        if any(
            other is not None and abs(value - other) <= _AGREEMENT * tolerance for other in [last, *repeats]
        ):
            return True
        if is_recorded or sensor == BATH:
            return False
        if sensor == Volume.GAUGE:
            return any(low <= value <= high for low, high in self._pressures(last))
        f, doubt = readout.f(Volume(sensor), value), readout.f_doubt(Volume(sensor))
        return any(low - doubt <= f <= high + doubt for low, high in self._fs(Volume(sensor)))

    def _outlets(self, volume: Volume) -> frozenset[Valve]:
        guard = self._readout.guard
        return guard.open if Volume.LINE in guard.group(volume) else frozenset()

    def _pressures(self, last: float | None) -> Iterator[_Span]:
        readout, outlets = self._readout, self._outlets(Volume.GAUGE)
        if last is not None:
            yield _around(last, 0.01)
        if Valve.PUMP in outlets:
            yield -readout.conditions.checks.vacuum_pressure, readout.conditions.checks.vacuum_pressure
        if Valve.VENT in outlets:
            yield _around(ATMOSPHERE, 0.1)

    def _fs(self, cell: Volume) -> Iterator[_Span]:
        readout, outlets, gas = self._readout, self._outlets(cell), self._readout.gas.identified
        joined = [readout.latest_f[each] for each in readout.guard.group(cell) if each in readout.latest_f]
        if joined:  # cells that have just been joined share their gas, with each other and with the line
            yield from ((0.93 * f, 1.02 * f) for f in (*joined, fmean(joined)))
        if outlets & {Valve.VENT, Valve.PUMP} and not readout.gas.leftovers:
            yield 0.0, readout.gas.f_range(VENTED)[1]
        if gas and Valve.SUPPLY in outlets and readout.guard.regulator:
            yield _around(gas.a_eps * gas.expected.density(readout.guard.regulator), 0.05)
        if joined and Valve.COMPRESSOR in outlets:
            yield 0.85 * max(joined), 1.4 * max(joined)
