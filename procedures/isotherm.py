"""The isotherm, or fill run: capacitance against pressure, within the gauge's range."""

from collections.abc import Iterator
from typing import Self

from virialab.analysis.expected_sample import NOWHERE, ExpectedSample
from virialab.config.bench import Bench
from virialab.config.campaign import IsothermPlan, Sample
from virialab.config.conditions import Visit
from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import InputError, Spoilt
from virialab.core.units import in_bar
from virialab.procedures.engine.station import Station
from virialab.procedures.fill import Bleeder, connect_gas, fill, require_within_reach
from virialab.procedures.safety.gas_knowledge import SampleGas
from virialab.procedures.safety.guard import VENTED, Guard
from virialab.procedures.settling import record_both_cells, record_pressure, settle_pressure
from virialab.procedures.step import ByHandShares, Fill, GasStep, Sharing
from virialab.procedures.vacuum import evacuate, read_vacuum
from virialab.records.series.isotherm import Isotherm, IsothermPoint


def _read_zero_beside_gas(station: Station) -> None:
    """Read the gauge's zero with the cells shut and full, and then refill the gauge from them."""
    valves = station.plumbing.valves_to(station.plumbing.cells)
    evacuate(station, [], gauge=True)
    station.open(Valve.PUMP)
    record_pressure(station, "zero", 1)
    station.shut(Valve.PUMP)
    station.open(*valves)
    station.wait(station.bench.limits.vent_time)


def run_isotherm(
    station: Station, sample: Sample, plan: IsothermPlan | None = None, *, setting: float | None = None
) -> None:
    """Measure one isotherm, falling. It fills from the regulator's `setting` if one is given."""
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
        for point in range(plan.points):
            target = top + (plan.lowest - top) * point / (plan.points - 1)
            if point:
                bleeder.bleed_to(target)
            settle_pressure(station)
            pressure = record_pressure(station, "point", point)
            capacitances = record_both_cells(station, "point", point)
            if pressure < 0.7 * target:
                raise Spoilt("The pressure fell far below its target: the vent is stuck open or too fast.")
            in_cells = gas.expected.pressure(gas.density(station.f(Volume.A, capacitances[Volume.A])))
            if abs(in_cells / pressure - 1) > 0.03:
                raise Spoilt("The gauge and the cells disagree: a valve between them is stuck shut.")
        if zero_last:
            _read_zero_beside_gas(station)
        read_vacuum(station, 1)


def expected_isotherm(gas: ExpectedSample, series: str, plan: IsothermPlan) -> list[Isotherm]:
    """Return each cell's side of an isotherm that is free of noise."""
    step = (plan.lowest - plan.highest) / (plan.points - 1)
    densities = [gas.density(plan.highest + point * step) for point in range(plan.points)]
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
            2 * timing.pump_down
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
        return expected_isotherm(gas, str(self.number), self.conditions.isotherm)
