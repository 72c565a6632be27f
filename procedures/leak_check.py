"""The leak check: whether the evacuated apparatus holds its vacuum."""

from collections.abc import Iterator
from typing import Self

from virialab.config.conditions import Visit
from virialab.config.plumbing import Valve
from virialab.core.errors import Spoilt
from virialab.core.units import in_words
from virialab.procedures.engine.station import Station
from virialab.procedures.settling import record_pressure
from virialab.procedures.step import ByHandShares, Step
from virialab.procedures.vacuum import read_vacuum


def check_leaks(station: Station) -> float:
    """Return the rise of pressure in the evacuated apparatus over `checks.leak_hold`. Too much spoils the step."""
    checks = station.conditions.checks
    with station.recorder.step("leak_check"):
        if Valve.PUMP not in station.plumbing.valves:
            station.recorder.note(skipped="With no pump, a leak shows only as a piston that sinks.")
            return 0.0
        read_vacuum(station, gauge=True)
        before = record_pressure(station)
        station.checklists.announce(checks.leak_hold)
        station.wait(checks.leak_hold)
        rise = record_pressure(station) - before
        station.recorder.note(leak_rise=rise, seconds=checks.leak_hold)
        if rise > checks.leak_rise:
            raise Spoilt(
                f"The apparatus leaks: its vacuum rose by {rise:.0f} Pa in {in_words(checks.leak_hold)}."
            )
        return rise


class LeakCheckStep(Step):
    """Checks for leaks at each temperature, before any gas is let in."""

    kind = "leak_check"
    slower_by_hand = ByHandShares(bridge=0.1, gauge=0.15)

    @classmethod
    def planned(cls, visit: Visit) -> Iterator[Self]:
        yield cls(visit.conditions, "checks")

    @property
    def own_seconds(self) -> float:
        return self.timing.pump_down + self.conditions.checks.leak_hold

    def perform(self, station: Station) -> float:
        return check_leaks(station)
