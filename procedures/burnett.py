"""The Burnett series: cell A's gas is expanded again and again into the emptied cell B, and its pressure is read."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from virialab.analysis.expected_sample import NOWHERE, ExpectedSample
from virialab.config.bench import Bench
from virialab.config.campaign import BurnettPlan, Sample
from virialab.config.conditions import Visit
from virialab.config.fields import Estimate
from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import InputError, Spoilt
from virialab.core.units import in_bar
from virialab.procedures.engine.station import Station
from virialab.procedures.fill import connect_gas, fill, require_within_reach
from virialab.procedures.safety.gas_knowledge import SampleGas
from virialab.procedures.safety.guard import Guard
from virialab.procedures.settling import record_both_cells, record_pressure, settle_pressure
from virialab.procedures.step import ByHandShares, Fill, GasStep, Sharing
from virialab.procedures.vacuum import evacuate, read_vacuum
from virialab.records.series.burnett import BurnettPoint, BurnettRun

# Of the density, in one expansion between cells of like size, with the line and the gauge.
_LEAST_LEFT, _MOST_LEFT = 0.3, 0.55
# The share of gas left may differ by this much from one expansion to the next. It is judged by the gas's
# equation of state, which may be rough.
_STEADY_SHARE = 0.05
# The cell constant of such cells, for forecasts.
_USUAL_CONSTANT = 2.1
# Seconds by which the pressure is steady sooner than the capacitances, which a stage's usual time waits for.
_STEADY_SOONER = 600.0


def _record_step(station: Station, step: int) -> float:
    """Record the gas in both cells, the line and the gauge, which are joined. Returns its pressure."""
    settle_pressure(station)
    station.shut(Valve.AB, Valve.A)  # first, so that the gas that is kept is the gas that is read
    pressure = record_pressure(station, "burnett", step)
    record_both_cells(station, "burnett", step)
    return pressure


def run_burnett(station: Station, sample: Sample, pressure: float, plan: BurnettPlan | None = None) -> None:
    """Measure one Burnett run from `pressure`. With a bridge, each step has the cells' capacitances too.

    The line and the gauge are emptied with cell B, so the cell constant counts them as part of it.
    """
    plan = plan or station.conditions.burnett
    station.plumbing.require("a Burnett series", Valve.B, Valve.AB)
    with station.recorder.step("burnett", sample.name):
        gas = connect_gas(station, sample)
        require_within_reach(station.guard, gas, pressure)
        if pressure < 4 * plan.lowest:
            raise InputError(f"{in_bar(pressure)} leaves no room for two expansions above burnett.lowest")
        read_vacuum(station, 0, gauge=True)
        fill(station, pressure)
        station.open(Valve.GAUGE)
        held, shares = _record_step(station, 0), list[float]()
        for step in range(1, plan.expansions + 1):
            if step > 2 and held * shares[-1] < plan.lowest:
                break
            evacuate(station, [Volume.B], gauge=True)
            station.open(Valve.AB, Valve.A)
            before, held = held, _record_step(station, step)
            shares.append(gas.expected.density(max(held, 1.0)) / gas.expected.density(before))
            if not _LEAST_LEFT < shares[-1] < _MOST_LEFT or abs(shares[-1] / shares[0] - 1) > _STEADY_SHARE:
                raise Spoilt(f"An expansion left {shares[-1]:.3f} of the gas: a stuck valve or a leak.")
        read_vacuum(station, 1, gauge=True)


@dataclass(frozen=True)
class BurnettStep(GasStep):
    """One Burnett run, from each pressure of a sample's `burnett`."""

    kind = BurnettRun.kind
    slower_by_hand = ByHandShares(gauge=0.3)
    sharing = Sharing.NONE

    pressure: float

    @classmethod
    def planned(cls, visit: Visit) -> Iterator[Self]:
        for number, sample in visit.samples.items():
            for index, pressure in enumerate(sample.burnett, 1):
                yield cls(visit.conditions, f"samples[{number}].burnett[{index}]", sample, pressure)

    @property
    def expansions(self) -> int:
        """How many it should take to come down to `burnett.lowest`."""
        plan = self.conditions.burnett
        return min(
            plan.expansions, max(2, math.floor(math.log(self.pressure / plan.lowest, _USUAL_CONSTANT)))
        )

    @property
    def own_seconds(self) -> float:
        pump_down, stage = self.timing.pump_down, self.timing.stage - _STEADY_SOONER
        return 2 * pump_down + stage + 300.0 + self.expansions * (pump_down + stage)

    def fill(self, bench: Bench) -> Fill:
        return Fill(self.pressure)

    def check_fill(self, guard: Guard, gas: SampleGas, bench: Bench) -> None:
        require_within_reach(guard, gas, self.fill(bench).pressure)

    def perform(self, station: Station) -> None:
        run_burnett(station, self.cylinder, self.pressure)

    def expected(self, gas: ExpectedSample) -> list[BurnettRun]:
        stated = gas.cells.burnett_constant
        constant = stated.value if isinstance(stated, Estimate) else _USUAL_CONSTANT
        densities = [gas.density(self.pressure)]
        for _ in range(self.expansions):
            densities.append(gas.density_after(densities[-1], 1 / constant))
        points = tuple(
            BurnettPoint(
                step,
                gas.pressure(density),
                NOWHERE,
                capacitances={
                    cell: gas.capacitance(c0, density) for cell, c0 in gas.vacuum_capacitances.items()
                },
            )
            for step, density in enumerate(densities)
        )
        return [BurnettRun(gas.name, str(self.number), points, gas.vacuum_capacitances)]
