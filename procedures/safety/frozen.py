"""Telling a sensor that has frozen, and repeats its last reading, from one that is merely steady.

Equal readings prove nothing of a quiet or coarse instrument. So each sensor is judged by its own record: one whose
last digits have always flickered does not stand still by chance, whatever the valves do.
"""

import math
from collections import defaultdict
from collections.abc import Hashable
from dataclasses import dataclass

from virialab.config.bench import Bench
from virialab.config.plumbing import CELLS, Volume
from virialab.core.errors import BenchFault, GuardRefusal
from virialab.core.units import BAR

# By the quantity's name in the log.
_SENSORS = {
    "capacitance": "bridge",
    "pressure": "gauge",
    "line_pressure": "line transducer",
    "temperature": "thermometer",
    "bath_display": "bath's display",
}
_OF_THE_BATH = {"temperature", "bath_display"}
# A record shows noise once it has this many reversals, and repeats no more often than this.
_FEWEST_REVERSALS, _MOST_REPEATS = 6, 0.3
# The chance of so many equal readings that interrupts a run, and that explains a fault which has happened anyway.
_CERTAIN, _LIKELY = 1e-10, 1e-4
# An instrument may renew its reading more slowly than it is asked.
_SHORTEST_FREEZE = 30.0
_FEWEST_TO_MENTION, _LONG_STREAK = 3, 7
# No line transducer is so coarse as to miss a halving or doubling of the pressure by this much.
_UNMISSABLE = 5 * BAR
_SAME = "the same reading"


@dataclass
class _Flicker:
    """How often a reading turned back by more than a digit, or was repeated, on an unchanged bench."""

    reversals: int = 0
    repeats: int = 0

    @property
    def chance_of_a_repeat(self) -> float:
        """An upper estimate. It is 1 for a sensor that has shown no noise."""
        chance = (self.repeats + 1) / (self.repeats + self.reversals + 1)
        return chance if self.reversals >= _FEWEST_REVERSALS and chance <= _MOST_REPEATS else 1.0


class _Sensor:
    """One sensor's record, and the streak of equal readings with which it ends."""

    def __init__(self, name: str) -> None:
        self.name, self.overall = name, _Flicker()
        # Noise depends on what is measured: a gauge may flicker on the bath's gas, and not on a vacuum.
        self._by_condition: defaultdict[Hashable, _Flicker] = defaultdict(_Flicker)
        self.value, self.raw, self.readings = math.nan, "", 0
        self.streak: list[Hashable] = []  # the condition of each of its readings
        self._began = self._ended = self._last_change = 0.0
        self._chance, self._longest_streak = 1.0, 1
        self._digit = math.inf  # the smallest change seen
        self.is_frozen = False

    def note(self, value: float, raw: str, condition: Hashable, now: float) -> None:
        self.readings, self._ended = self.readings + 1, now
        if value != self.value:
            self._learn(value - self.value, condition)
            self.value, self.raw, self.streak, self._began = value, raw, [condition], now
            self._chance, self.is_frozen = 1.0, False
            return
        self.streak.append(condition)
        self._chance *= self._by_condition[condition].chance_of_a_repeat
        self.is_frozen |= (
            self._is_unheard_of(self._chance, _CERTAIN) and now - self._began >= _SHORTEST_FREEZE
        )

    def _learn(self, change: float, condition: Hashable) -> None:
        """From the streak that has just ended."""
        if self.is_frozen or self.seems_frozen:  # it says nothing about the working sensor
            self._last_change = 0.0
            return
        self._longest_streak = max(self._longest_streak, len(self.streak))
        for repeated in self.streak[1:]:
            self._by_condition[repeated].repeats += 1
            self.overall.repeats += 1
        self._digit = min(self._digit, abs(change))
        if self.streak[-1:] != [condition]:
            change = 0.0
        # A quiet display also flickers, by one digit, for as long as its value lies between two.
        elif change * self._last_change < 0 and max(abs(change), abs(self._last_change)) > 1.5 * self._digit:
            self._by_condition[condition].reversals += 1
            self.overall.reversals += 1
        self._last_change = change

    def _is_unheard_of(self, chance: float, limit: float) -> bool:
        # Some gauges show every vacuum as exactly zero.
        return chance < limit and len(self.streak) > 2 * self._longest_streak and self.value != 0

    @property
    def seems_frozen(self) -> bool:
        return self._is_unheard_of(self.overall.chance_of_a_repeat ** max(len(self.streak) - 1, 0), _LIKELY)

    @property
    def seldom_repeated(self) -> bool:
        """Whether it has not shown itself to be quiet, though its record may be too short to show noise."""
        return 10 * self.overall.repeats <= self.readings - len(self.streak)

    @property
    def may_be_frozen(self) -> bool:
        """Whether it has stood still for long, or from the start, and is not known to be a quiet one."""
        streak = len(self.streak)
        is_long = streak > _LONG_STREAK or streak == self.readings >= _FEWEST_TO_MENTION
        return is_long and self.seldom_repeated

    @property
    def is_alike_for_both_cells(self) -> bool:
        places = {condition[0] for condition in self.streak if isinstance(condition, tuple)}
        return set(CELLS) <= places

    def repetition(self) -> str:
        shown = f", {self.raw!r}," if self.raw else ""
        return f"has given {_SAME}{shown} {len(self.streak)} times in a row"

    def verdict(self) -> str:
        return (
            f"The {self.name} is frozen: it {self.repetition()} over {self._ended - self._began:.0f} s, which a "
            "working one would not have. See whether its display still moves, and restart it."
        )


class FrozenSensors:
    """The record of each sensor that is read over a link. A person may well type one number many times."""

    def __init__(self, bench: Bench) -> None:
        vacuum, has_thermometer = bench.apparatus.vacuum_capacitance, "thermometer" in bench.instruments
        self._cells_differ = abs(vacuum.of(Volume.A) - vacuum.of(Volume.B)) > 2 * vacuum.tolerance
        names = _SENSORS | ({} if has_thermometer else {"temperature": _SENSORS["bath_display"]})
        self._sensors = {quantity: _Sensor(name) for quantity, name in names.items()}
        # What the procedure was last looking at: the gas's sensors or the bath's, the latest last.
        self._consulted: list[str] = []
        self._beside_the_line: tuple[Hashable, float] = None, 0.0

    def note(self, quantity: str, value: float, raw: str, condition: Hashable, now: float) -> str | None:
        """Take a reading, and return the alarm if its sensor is frozen.

        `condition` is equal for readings that should be equally noisy, and that no act has parted. For a
        sensor of the gas it is a tuple that starts with the sensor's volume.
        """
        sensor = self._sensors[quantity]
        sensor.note(value, raw, condition, now)
        return sensor.verdict() if sensor.is_frozen else None

    def compare_line(self, value: float, joined: Hashable, pressure: float) -> None:
        """Before noting a `value` of the line transducer, give the `pressure` that the sensors `joined` to it see.

        It is read too seldom to show its noise. But it has no valve, so it must follow them.
        """
        (joined_before, before), self._beside_the_line = self._beside_the_line, (joined, pressure)
        sensor, (low, high) = self._sensors["line_pressure"], sorted((before, pressure))
        if joined == joined_before and value == sensor.value and math.isfinite(high):
            sensor.is_frozen |= high > max(2 * low, low + _UNMISSABLE)

    def consult(self, quantity: str) -> None:
        """Note that a procedure is acting on this reading, so that a fault may come of it."""
        alike = [q for q in self._consulted if (q in _OF_THE_BATH) == (quantity in _OF_THE_BATH)]
        self._consulted = [*(other for other in alike if other != quantity), quantity]

    def is_in_doubt(self, quantity: str) -> bool:
        """Whether a sensor that may be noisy has just repeated itself, so that a few more readings would decide."""
        sensor = self._sensors[quantity]
        may_be_noisy = sensor.overall.chance_of_a_repeat < 1 or sensor.seldom_repeated
        return len(sensor.streak) > 1 and may_be_noisy and not sensor.is_frozen

    def condemn_if_frozen(self, quantity: str) -> None:
        """After a fault, less evidence will do. The sensor is believed again once its reading changes."""
        sensor = self._sensors[quantity]
        sensor.is_frozen |= sensor.seems_frozen

    def is_suspect(self, quantity: str) -> bool:
        """Whether a fault's message would put this sensor first among its causes."""
        sensor = self._sensors[quantity]
        return bool(self._sure_cause(sensor)) or sensor.may_be_frozen

    def explain(self, error: BaseException, *, with_doubts: bool = False) -> None:
        """Make a fault's message name the frozen sensor that misled the procedure, in place of its guesses.

        `with_doubts`, it also mentions a sensor that has stood still but is too quiet to be judged.
        """
        if not isinstance(error, BenchFault | GuardRefusal) or _SAME in str(error):
            return
        consulted = [self._sensors[quantity] for quantity in reversed(self._consulted)]
        if cause := next(filter(None, map(self._sure_cause, consulted)), None):
            symptom = str(error).partition(": ")[0].rstrip(".")
            error.args = (f"{cause} It was noticed by this: {symptom}.",)
            if isinstance(error, BenchFault):
                error.stuck_open = ()
            return
        for sensor in consulted if with_doubts else ():
            if len(sensor.streak) < _FEWEST_TO_MENTION:
                continue
            still = f"The {sensor.name} {sensor.repetition()}"
            if sensor.may_be_frozen:
                error.args = (f"{still}: see first that it is not frozen. If it does respond: {error}",)
                return
            if len(set(sensor.streak)) > 1 or sensor is consulted[0]:
                error.args = (f"{error} {still}; see also that it responds.",)
                return

    def _sure_cause(self, sensor: _Sensor) -> str | None:
        if sensor.is_frozen or sensor.seems_frozen:
            return sensor.verdict()
        if self._cells_differ and sensor.is_alike_for_both_cells:  # which no valve could bring about
            cause = "The bridge is frozen, or its cell selector does not switch"
            return f"{cause}: it {sensor.repetition()}, for both cells."
        return None
