"""The isotherm, or fill run: capacitance against pressure, within the gauge's range."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Self

from virialab.analysis.expected_sample import NOWHERE, ExpectedSample
from virialab.config.bench import Bench
from virialab.config.campaign import IsothermPlan, Sample
from virialab.config.conditions import Visit
from virialab.config.plumbing import CELL_VALVES, Valve, Volume
from virialab.core.errors import InputError, Spoilt
from virialab.core.units import in_bar
from virialab.procedures.engine.station import Station
from virialab.procedures.fill import Bleeder, connect_gas, fill, require_within_reach
from virialab.procedures.safety.gas_knowledge import SampleGas
from virialab.procedures.safety.guard import VENTED, Guard
from virialab.procedures.settling import record_both_cells, record_pressure, settle_pressure
from virialab.procedures.step import ByHandShares, Fill, GasStep, Sharing
from virialab.procedures.vacuum import evacuate, read_vacuum
from virialab.records.series.course import Course
from virialab.records.series.isotherm import Isotherm, IsothermPoint


def _can_empty_the_gauge_alone(station: Station) -> bool:
    plumbing = station.plumbing
    return {Valve.GAUGE, *(CELL_VALVES[cell] for cell in plumbing.cells)} <= set(plumbing.valves)


def _read_zero_beside_gas(station: Station) -> None:
    """Read the gauge's zero with the cells shut and full, and then refill the gauge from them."""
    valves = station.plumbing.valves_to(station.plumbing.cells)
    evacuate(station, [], gauge=True)
    station.open(Valve.PUMP)
    record_pressure(station, "zero", 1)
    station.shut(Valve.PUMP)
    station.open(*valves)
    station.wait(station.bench.limits.vent_time)


def _rise_to(station: Station, target: float, setting: float) -> None:
    """Raise the pressure, so that the gauge meets it from below. The regulator stays set, unless a person bleeds."""
    is_bled_by_hand = Valve.VENT not in set(station.plumbing.valves) - station.plumbing.by_hand
    is_shut_off = Valve.GAUGE in station.plumbing.valves
    fill(station, target, setting=setting if is_shut_off and not is_bled_by_hand else None)
    station.open(Valve.GAUGE)


def run_isotherm(
    station: Station, sample: Sample, plan: IsothermPlan | None = None, *, setting: float | None = None
) -> None:
    """Measure one isotherm. It fills from the regulator's `setting` if one is given."""
    plan = plan or station.conditions.isotherm
    if plan.lowest < VENTED:
        raise InputError(f"the vent cannot bleed below {in_bar(VENTED)}; raise isotherm.lowest")
    station.plumbing.require_bridge("an isotherm (set isotherms = 0 to do without)")
    with station.recorder.step("isotherm", sample.name):
        gas = connect_gas(station, sample)
        require_within_reach(station.guard, gas, plan.highest)
        # Before a fill from above its rating, the gauge must keep the gas that proves its valve shut.
        zero_last = (setting or 0.0) > station.bench.limits.gauge
        read_vacuum(station, 0, gauge=not zero_last)
        fill(station, plan.highest, setting=setting)
        station.open(Valve.GAUGE)
        top, bleeder = station.read_pressure(), Bleeder(station)
        targets = plan.pressures(top)
        for point, target in enumerate(targets):
            if point and target > targets[point - 1]:
                _rise_to(station, target, setting or plan.highest)
            elif point:
                bleeder.bleed_to(target)
            settle_pressure(station)
            pressure = record_pressure(station, "point", point)
            capacitances = record_both_cells(station, "point", point)
            if pressure < 0.7 * target:
                raise Spoilt("The pressure fell far below its target: the vent is stuck open or too fast.")
            in_cells = gas.expected.pressure(gas.density(station.f(Volume.A, capacitances[Volume.A])))
            if abs(in_cells / pressure - 1) > 0.03:
                raise Spoilt("The gauge and the cells disagree: a valve between them is stuck shut.")
        if keeps_gas := zero_last or _can_empty_the_gauge_alone(station):
            _read_zero_beside_gas(station)
        read_vacuum(station, 1, gauge=not keeps_gas)


def expected_isotherm(gas: ExpectedSample, series: str, plan: IsothermPlan) -> list[Isotherm]:
    """Return each cell's side of an isotherm that is free of noise."""
    densities = [gas.density(pressure) for pressure in plan.pressures(plan.highest)]
    return [
        Isotherm(
            gas.name,
            series,
            cell,
            c0,
            tuple(IsothermPoint(gas.pressure(d), gas.capacitance(c0, d), NOWHERE) for d in densities),
        )
        for cell, c0 in gas.vacuum_capacitances.items()
    ]


class IsothermStep(GasStep):
    """One of a sample's `isotherms`."""

    kind = Isotherm.kind
    slower_by_hand = ByHandShares(bridge=0.25, gauge=0.3)
    sharing = Sharing.ANY_IF_ALLOWED

    @classmethod
    def planned(cls, visit: Visit) -> Iterator[Self]:
        for sample in visit.samples.values():
            yield from [cls(visit.conditions, "isotherm.highest", sample)] * sample.isotherms

    @property
    def own_seconds(self) -> float:
        timing = self.timing
        return (
            3 * timing.pump_down
            + 600.0
            + self.conditions.isotherm.points * (timing.window + 210.0 + timing.recording)
        )

    def fill(self, bench: Bench) -> Fill:
        return Fill(self.conditions.isotherm.highest)

    def check_fill(self, guard: Guard, gas: SampleGas, bench: Bench) -> None:
        require_within_reach(guard, gas, self.fill(bench).pressure)

    def perform(self, station: Station) -> None:
        run_isotherm(station, self.cylinder, setting=self.shared_setting)

    def expected(self, gas: ExpectedSample) -> list[Isotherm]:
        plan, duration = self.conditions.isotherm, self.own_seconds - self.timing.pump_down
        each_point = (duration - 2 * self.timing.pump_down) / plan.points
        return [
            replace(
                side,
                points=tuple(
                    replace(point, elapsed=each_point * n) for n, point in enumerate(side.points, 1)
                ),
                course=Course(duration, 0.0, (0.0, 0.0)),
            )
            for side in expected_isotherm(gas, str(self.number), plan)
        ]
