"""Calibrating the gauge against the deadweight tester."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from itertools import count
from typing import Self

from virialab.analysis.calibration.loads import Load, plan_loads
from virialab.config.calibration import CalibrationPlan
from virialab.config.conditions import Visit
from virialab.config.plumbing import Valve
from virialab.core.errors import BenchFault, InputError, Spoilt
from virialab.core.units import BAR, in_bar
from virialab.instruments.typed_numbers import ask_number
from virialab.procedures.calibration_checks import plan_problems
from virialab.procedures.deadweight import Deadweight
from virialab.procedures.engine.station import Station
from virialab.procedures.settling import record_pressure
from virialab.procedures.step import ByHandShares, Step
from virialab.procedures.vacuum import evacuate
from virialab.procedures.venting import open_to_room
from virialab.records.calibration import read_calibration
from virialab.records.log.calibration import CALIBRATION, COMPARISON, GAUGE_ZERO, Cycles, complete_cycles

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
        self._has_pump = Valve.PUMP in station.plumbing.valves

    def _check_following(self, reading: float, load: Load) -> None:
        expected, top = self.tester.expected_reading(load), self.tester.expected_reading(self.loads[-1])
        rating = self.station.bench.limits.gauge - (self.tester.pressure(load) - expected)
        would_harm = expected > 0.4 * top and reading / expected * top > rating
        if would_harm or abs(reading - expected) > _FOLLOWING * self.plan.highest:
            raise BenchFault(
                f"The gauge reads {in_bar(reading)} where the load gives {in_bar(expected)}: the load, or the "
                "mode or area in bench.toml's [piston], or its gauge.mode, is wrong, or a valve between them is "
                "stuck shut."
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
        """Under the pump's vacuum, or open to the room in gauge mode. With neither there is no zero."""
        station = self.station
        if self._has_pump:
            evacuate(station, [], gauge=True)
            station.open(Valve.PUMP)
        elif station.bench.gauge_mode == "gauge":
            self.tester.open_to_room()
            station.wait(self.plan.dwell)
        else:
            self.tester.vent()
            return
        for number in series:
            record_pressure(station, GAUGE_ZERO, number)
            if self.plan.measure_at_zero:
                text = "Type the vacuum gauge's reading of the pressure left at the gauge."
                most = station.conditions.checks.vacuum_pressure
                left = ask_number(station.operator, "read_residual", text, "Pa", "Pa", 0.0, most)
                station.log_reading("residual", left, GAUGE_ZERO, number)
        station.shut(Valve.PUMP)

    def _compare(self, series: int, level: int, *, opens_series: bool) -> None:
        station, tester, load = self.station, self.tester, self.loads[level]
        for _ in range(_TRIES_AT_A_POINT):
            number = next(self._numbers)
            tester.float_at(load)
            station.wait(self.plan.dwell)
            tester.read_conditions(number, all_of_them=opens_series)
            reading = record_pressure(station, COMPARISON, number)
            shown = station.latest["pressure"][0]
            if (state := tester.read()).floating:
                self._check_following(reading, load)
                tester.check_terminal(state, load)
                station.recorder.note(
                    comparison=number, series=series, level=level, load=load.names, shown=shown
                )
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
                "tester's valve is stuck open or leaks.",
                stuck_open=(Valve.TESTER,),
            )
        station.evidence.valve_proved(Valve.TESTER)

    def run(self, first: int) -> None:
        """Take the series from `first` on."""
        station, last = self.station, self.plan.series_count
        if self._has_pump:
            evacuate(station, gauge=True)
            station.shut_all_but(Valve.GAUGE)
        else:
            open_to_room(station)
        self.preload()
        if first <= last and first != _AFTER_REMOUNTING:
            self.read_zeros(first)
        for series in range(first, last + 1):
            if series == _AFTER_REMOUNTING:
                self.remount()
            self.run_series(series)
            if series % 2 == 0:
                self.read_zeros(series, *([series + 1] if series == 2 and last > 2 else []))
            if series % 2 == 0 or series == last:
                station.recorder.note(cycle_ends=series)
        if station.plumbing.cells:
            self.prove_tester_shut()
        else:
            self.tester.vent()


def calibrate_gauge(station: Station, plan: CalibrationPlan | None = None) -> None:
    """Take the readings of `plan`, or of the campaign's. It ends with the tester vented and proven shut off.

    The complete cycles of an attempt that was broken off are kept, unless someone asked to start again.
    """
    plan = plan or station.campaign.calibration or CalibrationPlan()
    instrument, piston = station.instruments.tester, station.bench.piston
    if (problems := list(plan_problems(plan, station.bench))) or instrument is None or piston is None:
        raise InputError("\n".join(problems))
    station.plumbing.require("a calibration", Valve.TESTER)
    earlier = [read_calibration(path).model_dump(mode="json") for path in plan.previous_files]
    vacuum, mode, recorder = station.bench.vacuum, station.bench.gauge_mode, station.recorder
    tester = Deadweight(station, instrument, piston, plan.float_limit)
    with station.recorder.step(CALIBRATION):
        kept = Cycles()
        if recorder.log and recorder.context["attempt"] > 1:
            kept = complete_cycles(recorder.log, recorder.context["step"], plan, piston)
        recorder.note(
            plan=plan.model_dump(mode="json"),
            piston=piston.model_dump(mode="json"),
            previous=earlier[-1] if earlier else None,
            older=earlier[:-1],
            mode=mode,
            of_raw_readings=mode == "absolute" and Valve.PUMP not in station.plumbing.valves,
            vacuum=astuple(vacuum.at_zero) if vacuum.is_stated("at_zero") else None,
            kept=kept.as_json() if kept.complete else None,
        )
        try:
            _Calibration(station, plan, tester, plan_loads(plan, piston, mode)).run(kept.complete + 1)
        except Spoilt:
            raise  # the next attempt begins by setting the tester
        except BaseException:
            with station.recorder.stopping():
                station.recorder.order("The tester may still be under pressure: vent it by hand.")
            raise


@dataclass(frozen=True)
class CalibrationStep(Step):
    """Calibrates the gauge, once, unless the campaign names an earlier calibration."""

    kind = CALIBRATION
    slower_by_hand = ByHandShares(gauge=0.3)
    needs_a_person_throughout = True
    cannot_redo = "The calibration's certificate is issued. Calibrate again in a run of its own."

    plan: CalibrationPlan

    @classmethod
    def planned(cls, visit: Visit) -> Iterator[Self]:
        if visit.calibration:
            yield cls(visit.conditions, "calibration", visit.calibration)

    @property
    def own_seconds(self) -> float:
        return calibration_seconds(self.plan)

    def perform(self, station: Station) -> None:
        calibrate_gauge(station, self.plan)

    def clear_away(self, station: Station) -> None:
        station.vent_tester()
