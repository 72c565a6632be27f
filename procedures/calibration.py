"""Calibrating the gauge against the deadweight tester."""

from itertools import count

from virialab.analysis.calibration.loads import Load, plan_loads
from virialab.config.calibration import CalibrationPlan
from virialab.config.plumbing import Valve
from virialab.core.errors import BenchFault, InputError, Spoilt
from virialab.core.units import BAR, in_bar
from virialab.procedures.deadweight import Deadweight
from virialab.procedures.engine.station import Station
from virialab.procedures.planning.calibration_checks import plan_problems
from virialab.procedures.settling import record_pressure
from virialab.procedures.vacuum import evacuate
from virialab.records.calibration import read_calibration
from virialab.records.log.calibration import COMPARISON, GAUGE_ZERO

# The share of the highest pressure by which a gauge that sees the tester may differ from it.
_FOLLOWING = 0.03
# How far the gauge may move while the tester is raised behind its shut valve.
_SEEPAGE = 0.02 * BAR
_TRIES_AT_A_POINT = 3
_AFTER_REMOUNTING = 5


def calibration_seconds(plan: CalibrationPlan) -> float:
    cycles = (plan.series_count + 1) // 2
    comparisons = plan.series_count * plan.points * (130.0 + plan.dwell)
    pauses = plan.preload_count * (180.0 + plan.dwell) + plan.series_count // 2 * plan.dwell_at_top
    return 800.0 + 500.0 * cycles + comparisons + pauses + 1400.0 * plan.remount


class _Calibration:
    def __init__(
        self, station: Station, plan: CalibrationPlan, tester: Deadweight, loads: list[Load]
    ) -> None:
        self.station, self.plan, self.tester, self.loads = station, plan, tester, loads
        self._numbers = count()

    def _check_following(self, reading: float, load: Load) -> None:
        expected, top = self.tester.pressure(load), self.tester.pressure(self.loads[-1])
        would_harm = expected > 0.4 * top and reading / expected * top > self.station.bench.limits.gauge
        if would_harm or abs(reading - expected) > _FOLLOWING * self.plan.highest:
            raise BenchFault(
                f"The gauge reads {in_bar(reading)} where the load gives {in_bar(expected)}: the load, or the "
                "mode or area in bench.toml's [piston], is wrong, or a valve between them is stuck shut."
            )

    def _visit(self, load: Load) -> None:
        self.tester.float_at(load)
        self.station.wait(self.plan.dwell)
        self._check_following(self.station.read_pressure(), load)

    def preload(self) -> None:
        """It starts with the lowest load and the middle one, where a wrong certificate does no harm."""
        if not self.plan.preload_count:
            return
        self.tester.join(self.loads[0])
        self.tester.float_at(self.loads[0])
        self.tester.read_conditions(next(self._numbers), all_of_them=False)
        self._check_following(self.station.read_pressure(), self.loads[0])
        self._visit(self.loads[len(self.loads) // 2])
        for _ in range(self.plan.preload_count):
            self._visit(self.loads[-1])
            self.tester.vent()

    def read_zeros(self, *series: int) -> None:
        evacuate(self.station, [], gauge=True)
        self.station.open(Valve.PUMP)
        for number in series:
            record_pressure(self.station, GAUGE_ZERO, number)
        self.station.shut(Valve.PUMP)

    def _compare(self, series: int, level: int, *, opens_series: bool) -> None:
        station, tester, load = self.station, self.tester, self.loads[level]
        for _ in range(_TRIES_AT_A_POINT):
            number = next(self._numbers)
            tester.float_at(load)
            station.wait(self.plan.dwell)
            tester.read_conditions(number, all_of_them=opens_series)
            reading = record_pressure(station, COMPARISON, number)
            if (state := tester.read()).floating:
                self._check_following(reading, load)
                tester.check_terminal(state, load)
                station.recorder.note(comparison=number, series=series, level=level, load=load.names)
                return
        raise BenchFault(f"The piston does not stay afloat at {in_bar(load.pressure)}: look for a leak.")

    def run_series(self, series: int) -> None:
        levels = list(range(len(self.loads)))
        if series % 2:
            self.tester.join(self.loads[0])
        else:
            levels.reverse()
            self.station.wait(self.plan.dwell_at_top)
        for level in levels:
            self._compare(series, level, opens_series=level == levels[0])

    def remount(self) -> None:
        self.tester.join(self.loads[0])
        self.tester.vent()
        self.station.ask("remount_gauge", "The gauge is at room pressure. Disconnect it and mount it again.")
        self.read_zeros(_AFTER_REMOUNTING)

    def prove_tester_shut(self) -> None:
        """The line will see many times what the tester bears, and a relay's word is not proof."""
        station, tester = self.station, self.tester
        tester.vent()
        station.shut(Valve.TESTER)
        before = station.read_pressure()
        tester.float_at(self.loads[-1])
        station.wait(self.plan.dwell)
        after = station.read_pressure()
        tester.vent()
        if abs(after - before) > _SEEPAGE:
            raise BenchFault(
                f"The gauge went from {in_bar(before)} to {in_bar(after)} with the tester shut off: the "
                "tester's valve is stuck open or leaks."
            )
        station.guard.proven_shut.add(Valve.TESTER)

    def run(self) -> None:
        last = self.plan.series_count
        evacuate(self.station, gauge=True)
        self.station.shut_all_but(Valve.GAUGE)
        self.preload()
        self.read_zeros(1)
        for series in range(1, last + 1):
            if series == _AFTER_REMOUNTING:
                self.remount()
            self.run_series(series)
            if series % 2 == 0:
                self.read_zeros(series, *([series + 1] if series == 2 and last > 2 else []))
        self.prove_tester_shut()


def calibrate_gauge(station: Station, plan: CalibrationPlan | None = None) -> None:
    """Take the readings of `plan`, or of the campaign's. It ends with the tester vented and proven shut off."""
    plan = plan or station.campaign.calibration or CalibrationPlan()
    instrument, piston = station.instruments.tester, station.bench.piston
    if (problems := list(plan_problems(plan, station.bench))) or instrument is None or piston is None:
        raise InputError("\n".join(problems))
    station.plumbing.require("a calibration", Valve.TESTER)
    previous = read_calibration(plan.previous_files[-1]).model_dump(mode="json") if plan.previous else None
    tester = Deadweight(station, instrument, piston, plan.float_limit)
    with station.recorder.step("calibration"):
        station.recorder.note(
            plan=plan.model_dump(mode="json"), piston=piston.model_dump(mode="json"), previous=previous
        )
        try:
            _Calibration(station, plan, tester, plan_loads(plan, piston)).run()
        except Spoilt:
            raise  # the next attempt begins by setting the tester
        except BaseException:
            with station.recorder.stopping():
                station.recorder.event("warning", "The tester may still be under pressure: vent it by hand.")
            raise
