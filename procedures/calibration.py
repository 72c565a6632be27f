"""Calibrating the gauge against the deadweight tester."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import astuple, dataclass
from itertools import count
from typing import Self

from virialab.analysis.calibration.loads import Load
from virialab.analysis.calibration.series import observe
from virialab.config.calibration import AS_FOUND, AS_LEFT, CalibrationPlan
from virialab.config.conditions import Visit
from virialab.config.laboratory import with_laboratory
from virialab.config.plumbing import Valve
from virialab.core.errors import BenchFault, InputError, Spoilt
from virialab.core.units import BAR
from virialab.instruments.interfaces import PistonState
from virialab.instruments.typed_numbers import ask_number
from virialab.procedures.calibration_checks import plan_problems
from virialab.procedures.deadweight import Deadweight, GaugeTerms, loads_for
from virialab.procedures.engine.recorder import step_id
from virialab.procedures.engine.station import Station
from virialab.procedures.settling import record_pressure
from virialab.procedures.step import ByHandShares, Step
from virialab.procedures.vacuum import evacuate
from virialab.procedures.venting import open_to_room
from virialab.records.calibration import in_unit, read_calibration
from virialab.records.log.calibration import (
    CALIBRATION,
    COMPARISON,
    GAUGE_ZERO,
    Cycles,
    complete_cycles,
    read_calibration_run,
    was_adjusted,
)

# The share of the highest pressure by which a gauge that sees the tester may differ from it.
_FOLLOWING = 0.03
# How far the gauge may move while the tester is raised behind its shut valve.
_SEEPAGE = 0.02 * BAR
_TRIES_AT_A_POINT = 3
_AFTER_REMOUNTING = 5
_ADJUSTING_SECONDS = 2000.0


def calibration_seconds(plan: CalibrationPlan) -> float:
    """Return how long one pass should take."""
    cycles = (plan.series_count + 1) // 2
    comparisons = plan.series_count * plan.point_count * (130.0 + plan.dwell)
    pauses = plan.preload_count * (180.0 + plan.dwell) + plan.series_count // 2 * plan.dwell_at_top
    return 800.0 + 500.0 * cycles + comparisons + pauses + 1400.0 * plan.remount


class _Calibration:
    def __init__(
        self, station: Station, plan: CalibrationPlan, tester: Deadweight, loads: list[Load]
    ) -> None:
        self.station, self.plan, self.tester, self.loads = station, plan, tester, loads
        self._numbers, self._middle = count(), loads[len(loads) // 2]
        if not isinstance(
            plan.points, int
        ):  # a list may have no point midway, where a wrong load first shows surely
            lowest, highest = plan.span
            three = plan.model_copy(update={"points": (lowest, (lowest + highest) / 2, highest)})
            with suppress(ValueError):
                self._middle = loads_for(three, station.bench)[1]
        self._has_pump = Valve.PUMP in station.plumbing.valves

    def _shown(self, reading: float, digits: int = 4) -> str:
        return in_unit(reading, self.tester.terms.unit, digits)

    def _check_following(self, reading: float, load: Load) -> None:
        expected, top = self.tester.expected_reading(load), self.tester.expected_reading(self.loads[-1])
        rating = self.station.bench.limits.gauge - (self.tester.pressure(load) - expected)
        would_harm = expected > 0.4 * top and reading / expected * top > rating
        if would_harm or abs(reading - expected) > _FOLLOWING * self.plan.span[1]:
            raise BenchFault(
                f"The gauge reads {self._shown(reading)} where the load gives {self._shown(expected)}: the load, or "
                "the mode or area in bench.toml's [piston], or its gauge.mode, is wrong, or a valve between them is "
                "stuck shut."
            )

    def _visit(self, load: Load, *, is_first: bool = False) -> None:
        """Float a load and see that the gauge follows it. Nothing of that enters the result."""
        station, tester = self.station, self.tester
        if tester.asks_once and tester.float_and_read(
            load, self.plan.dwell * (not is_first), next(self._numbers)
        ):
            reading = record_pressure(station)
        else:
            tester.float_at(load)
            if is_first:
                tester.read_conditions(next(self._numbers), all_of_them=station.bench.gauge_mode == "gauge")
            else:
                station.wait(self.plan.dwell)
            reading = station.read_pressure()
        self._check_following(reading, load)

    def _approach(self) -> None:
        """The lowest load and the middle one come before the top, since a wrong certificate does no harm there."""
        self.tester.join(self.loads[0])
        self._visit(self.loads[0], is_first=True)
        if self.tester.asks_once:
            self.tester.read_room(next(self._numbers))
        self._visit(self._middle)

    def preload(self) -> None:
        if self.plan.preload_count:
            self._approach()
        for _ in range(self.plan.preload_count):
            self._visit(self.loads[-1])
            self.tester.vent()

    @contextmanager
    def _at_zero(self, *, to_read: bool = True) -> Iterator[bool]:
        """Hold the gauge under the pump's vacuum, or open to the room in gauge mode. With neither there is no zero."""
        station = self.station
        if self._has_pump:
            evacuate(station, [], gauge=True)
            station.open(Valve.PUMP)
        elif station.bench.gauge_mode == "gauge":
            self.tester.open_to_room(self.plan.dwell, to_read=to_read)
        else:
            self.tester.vent()
        yield self._has_pump or station.bench.gauge_mode == "gauge"
        station.shut(Valve.PUMP)

    def read_zeros(self, *series: int) -> None:
        station = self.station
        with self._at_zero() as has_zero:
            for number in series * has_zero:
                record_pressure(station, GAUGE_ZERO, number)
                if self.plan.measure_at_zero:
                    text = "Type the vacuum gauge's reading of the pressure left at the gauge."
                    most = station.conditions.checks.vacuum_pressure
                    left = ask_number(station.operator, "read_residual", text, "Pa", "Pa", 0.0, most)
                    station.log_reading("residual", left, GAUGE_ZERO, number)

    def _compare(self, series: int, level: int, *, opens_series: bool) -> None:
        """A first try may take one prompt. Any other goes step by step, and the program times the wait."""
        station, tester, load = self.station, self.tester, self.loads[level]
        for attempt in range(_TRIES_AT_A_POINT):
            number = next(self._numbers)
            state: PistonState | None = None
            if tester.asks_once and opens_series and not attempt:
                tester.read_room(number)
            if tester.asks_once and not attempt:
                if not (state := tester.float_and_read(load, self.plan.dwell, number)):
                    continue
            else:
                tester.float_at(load)
                station.wait(self.plan.dwell)
                tester.read_conditions(number, all_of_them=opens_series and not tester.asks_once)
            reading = record_pressure(station, COMPARISON, number)
            shown = station.latest["pressure"][0]
            if (state := state or tester.read()).floating:
                self._check_following(reading, load)
                tester.check_terminal(state, load)
                station.recorder.note(
                    comparison=number, series=series, level=level, load=load.names, shown=shown
                )
                return
        pressure = tester.terms.shown(load.pressure)
        raise BenchFault(f"The piston does not stay afloat at {pressure}: look for a leak.")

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
                f"The gauge went from {self._shown(before)} to {self._shown(after)} with the tester shut off: the "
                "tester's valve is stuck open or leaks.",
                stuck_open=(Valve.TESTER,),
            )
        station.evidence.valve_proved(Valve.TESTER)

    def adjust(self) -> None:
        """Have the gauge's zero set, and then its span, under loads that are checked like any other."""
        station, top, log = self.station, self.loads[-1], self.station.recorder.log
        at_zero = at_top = ""
        if log:
            as_found = read_calibration_run(log)
            as_found = as_found.as_found or as_found
            seen = observe(as_found)
            error = -float(seen.corrections[seen.members[-1]].mean())
            at_top = f" As found it read {self._shown(abs(error), 2)} {'high' if error > 0 else 'low'} here."
            if as_found.zeros:
                at_zero = f" As found it read {self._shown(as_found.zeros[max(as_found.zeros)], 2)} here."
        with self._at_zero(to_read=False) as has_zero:
            if has_zero:
                text = f"The gauge is at its zero.{at_zero} Adjust its zero now, if it needs that."
                station.ask("adjust_gauge", text, shows=0.0)
        self._approach()
        self._visit(top)
        shows = self.tester.expected_reading(top)
        text = f"The load gives {self._shown(shows, 7)}.{at_top} Keep the piston afloat, and adjust the gauge's span."
        station.ask("adjust_gauge", text, shows=shows)
        self.tester.vent()

    def run(self, first: int, *, adjusts: bool = False) -> None:
        """Take the series from `first` on, after an adjustment if it `adjusts`."""
        station, last = self.station, self.plan.series_count
        if self._has_pump:
            evacuate(station, gauge=True)
            station.shut_all_but(Valve.GAUGE)
        else:
            open_to_room(station)
        if adjusts:
            self.adjust()
            station.recorder.note(adjusted=True)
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


def _take_pass(station: Station, plan: CalibrationPlan, state: str) -> None:
    """Take the plan's series of the gauge in one state. The pass as left begins with the adjustment."""
    plan = with_laboratory(plan)  # a program may have made the plan itself
    instrument, piston = station.instruments.tester, station.bench.piston
    if (problems := list(plan_problems(plan, station.bench))) or instrument is None or piston is None:
        raise InputError("\n".join(problems))
    station.plumbing.require("a calibration", Valve.TESTER)
    earlier = [read_calibration(path).model_dump(mode="json") for path in plan.previous_files]
    vacuum, mode, recorder = station.bench.vacuum, station.bench.gauge_mode, station.recorder
    tester = Deadweight(station, instrument, piston, plan.float_limit, GaugeTerms.of(plan, station.bench))
    with station.recorder.step(CALIBRATION):
        kept, is_adjusted = Cycles(), False
        if recorder.log and recorder.context["attempt"] > 1:
            kept = complete_cycles(recorder.log, recorder.context["step"], plan, piston)
            is_adjusted = state == AS_LEFT and was_adjusted(recorder.log, recorder.context["step"])
        recorder.note(
            plan=plan.model_dump(mode="json"),
            piston=piston.model_dump(mode="json"),
            previous=earlier[-1] if earlier else None,
            older=earlier[:-1],
            mode=mode,
            of_raw_readings=mode == "absolute" and Valve.PUMP not in station.plumbing.valves,
            vacuum=astuple(vacuum.at_zero) if vacuum.is_stated("at_zero") else None,
            kept=kept.as_json() if kept.complete else None,
            **({"state": state, "adjusted": is_adjusted} if state else {}),
        )
        try:
            calibration = _Calibration(station, plan, tester, loads_for(plan, station.bench))
            calibration.run(kept.complete + 1, adjusts=state == AS_LEFT and not is_adjusted)
        except Spoilt:
            raise  # the next attempt begins by setting the tester
        except BaseException:
            with station.recorder.stopping():
                station.recorder.order("The tester may still be under pressure: vent it by hand.")
            raise


def calibrate_gauge(station: Station, plan: CalibrationPlan | None = None) -> None:
    """Take the readings of `plan`, or of the campaign's. It ends with the tester vented and proven shut off.

    The complete cycles of an attempt that was broken off are kept, unless someone asked to start again.
    """
    plan = plan or station.campaign.calibration or CalibrationPlan()
    for state in plan.states:
        if state != AS_FOUND or step_id(CALIBRATION, None, 1) not in station.recorder.progress.done:
            _take_pass(station, plan, state)


@dataclass(frozen=True)
class CalibrationStep(Step):
    """One pass of the gauge's calibration. A campaign that names an earlier calibration has none."""

    kind = CALIBRATION
    slower_by_hand = ByHandShares(gauge=0.3)
    needs_a_person_throughout = True

    plan: CalibrationPlan
    state: str = ""

    @property
    def cannot_skip(self) -> str | None:  # type: ignore[override]
        return "Neither pass can be skipped: the gauge is adjusted between them." if self.state else None

    @property
    def cannot_redo(self) -> str:  # type: ignore[override]
        if self.state == AS_FOUND:
            return "The gauge may have been adjusted since, so it cannot be measured as found again."
        return "The calibration's certificate is issued. Calibrate again in a run of its own."

    @classmethod
    def planned(cls, visit: Visit) -> Iterator[Self]:
        if visit.calibration:
            for state in visit.calibration.states:
                yield cls(visit.conditions, "calibration", visit.calibration, state)

    @property
    def own_seconds(self) -> float:
        return calibration_seconds(self.plan) + _ADJUSTING_SECONDS * (self.state == AS_LEFT)

    def perform(self, station: Station) -> None:
        _take_pass(station, self.plan, self.state)

    def clear_away(self, station: Station) -> None:
        station.vent_tester()
