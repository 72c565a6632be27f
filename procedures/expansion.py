"""The cyclic expansion: halvings of the density, alternating between the cells."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Self

from virialab.analysis.expected_sample import NOWHERE, ExpectedSample
from virialab.config.bench import Bench
from virialab.config.campaign import Sample
from virialab.config.conditions import Visit
from virialab.config.plumbing import CELL_VALVES, Valve, Volume, other_cell
from virialab.core.errors import InputError, Spoilt
from virialab.core.units import CM3, PICOFARAD
from virialab.procedures.engine.station import Station
from virialab.procedures.engine.steering import Unanswered
from virialab.procedures.fill import connect_gas, density_problem, fill_pressure, fill_to_density
from virialab.procedures.safety.gas_knowledge import SampleGas
from virialab.procedures.safety.guard import Guard
from virialab.procedures.settling import record_both_cells, record_capacitance, settle_cells
from virialab.procedures.step import ByHandShares, Fill, GasStep
from virialab.procedures.vacuum import evacuate, read_vacuum
from virialab.procedures.venting import let_off_line
from virialab.records.series.course import Course, Hold
from virialab.records.series.expansion import Expansion

# One round of strokes at the compressor, with its readings; and the most of the density that it adds.
_ROUND_SECONDS, _ROUND_SHARE = 190.0, 0.2
# Of a window of readings, where a cell is pumped only until it is back at its C0.
_SHARE_SAVED = 0.6
# The first Clausius-Mossotti value for which a stage's usual time holds.
_USUAL_F = 0.027


def _record_stage(station: Station, stage: int) -> dict[Volume, float]:
    settle_cells(station)
    station.shut(Valve.AB)
    return record_both_cells(station, "stage", stage)


def _empty_one_cell(station: Station, emptied: Volume, held: dict[Volume, float], stage: int) -> None:
    """Pump one cell out after a stage. The other is read again, which measures its leak and those of its valves."""
    kept = other_cell(emptied)
    evacuate(station, [emptied])
    station.shut(CELL_VALVES[emptied])
    if stage <= len(CELL_VALVES) and (longer := station.conditions.expansion.longer_hold):
        station.wait(longer)
    station.expect(*sorted([kept, emptied] * station.conditions.settling.readings))
    change = record_capacitance(station, kept, "held", stage) - held[kept]
    if abs(change) > station.conditions.checks.gas_loss:
        raise Spoilt(
            f"Cell {kept} changed by {change / PICOFARAD:+.5f} pF while shut: it leaks, to the room or "
            f"across AB, or valve AB or {kept} is stuck open."
        )


def run_expansion(
    station: Station,
    sample: Sample,
    density: float,
    *,
    setting: float | None = None,
    setting_ahead: float | None = None,
) -> None:
    """Measure one cyclic expansion from `density`, in mol/m³. Cut short, it can only be repeated from its fill.

    It fills from the regulator's `setting` if one is given, and then has it turned to `setting_ahead`.
    """
    station.plumbing.require("a cyclic expansion", Valve.B, Valve.AB)
    station.plumbing.require_bridge("a cyclic expansion")
    with station.recorder.step("expansion", sample.name):
        connect_gas(station, sample)
        read_vacuum(station, 0)
        fill_to_density(station, sample, density, setting=setting)
        station.shut(Valve.A, Valve.B)
        let_off_line(station)  # so that no high pressure stands at the gauge's valve
        if setting_ahead:
            with suppress(Unanswered):  # then the steps that need it ask for it themselves
                station.set_regulator(setting_ahead)
        held = _record_stage(station, 1)
        emptied = Volume.B
        for stage in range(2, station.conditions.expansion.stages + 1):
            _empty_one_cell(station, emptied, held, stage - 1)
            record_capacitance(station, emptied, "emptied", stage)  # it shows the gas that the pump left
            emptied = other_cell(emptied)
            station.open(Valve.AB)
            before, held = held, _record_stage(station, stage)
            f_before, f = (station.f(Volume.A, each[Volume.A]) for each in (before, held))
            if abs(f - f_before / 2) > 0.05 * f_before + station.f_doubt(Volume.A):
                raise Spoilt(
                    f"An expansion left {f / f_before:.3f} of the gas, not half: a stuck valve or a leak."
                )
        _empty_one_cell(station, emptied, held, station.conditions.expansion.stages)
        read_vacuum(station, 1)


def expected_expansion(gas: ExpectedSample, run: str, density: float, stages: int) -> list[Expansion]:
    """Return each cell's side of a cyclic expansion that is free of noise."""
    densities = [density]
    for stage in range(stages - 1):
        share_kept = (1 + gas.delta * (-1) ** stage) / 2
        densities.append(gas.density_after(densities[-1], share_kept))
    return [
        Expansion(
            gas.name, run, cell, c0, tuple(gas.capacitance(c0, d) for d in densities), (NOWHERE,) * stages
        )
        for cell, c0 in gas.vacuum_capacitances.items()
    ]


@dataclass(frozen=True)
class ExpansionStep(GasStep):
    """One cyclic expansion, from each of a sample's `densities`."""

    kind = Expansion.kind
    slower_by_hand = ByHandShares(bridge=0.7, gauge=0.05)
    frees_regulator = True

    density: float

    @classmethod
    def planned(cls, visit: Visit) -> Iterator[Self]:
        for number, sample in visit.samples.items():
            for index, density in enumerate(sample.densities, 1):
                yield cls(visit.conditions, f"samples[{number}].densities[{index}]", sample, density)

    @property
    def own_seconds(self) -> float:
        conditions, timing = self.conditions, self.timing
        first, second = (
            conditions.constants[conditions.gases[end]].a_eps_at(conditions.temperature) for end in (0, -1)
        )
        f = (first + self.cylinder.x * (second - first)) * CM3 * self.density
        cooling = max(2000.0 * math.log(f / _USUAL_F), -3000.0)  # a denser gas cools more, and shows it more
        return (
            2 * timing.pump_down
            + conditions.expansion.stages * (timing.pump_down + timing.stage)
            + 300.0
            + cooling
            + 2 * conditions.expansion.longer_hold
        )

    @property
    def first_pump_down_seconds(self) -> float:
        return (self.conditions.settling.window - 1) * self.conditions.settling.pumping_interval

    @property
    def seconds_spared(self) -> float:
        return self.first_pump_down_seconds * (1 + _SHARE_SAVED * self.conditions.expansion.stages)

    def fill(self, bench: Bench) -> Fill:
        gas = SampleGas(self.conditions, self.cylinder, bench.limits, bench.plumbing.room_limit)
        if gas.expected.pressure(self.density) <= gas.supply_pressure:
            return Fill(fill_pressure(gas, self.density))
        shortfall = 1 - gas.expected.density(gas.supply_pressure) / self.density
        return Fill(
            fill_pressure(gas, self.density), _ROUND_SECONDS * (1 + math.ceil(shortfall / _ROUND_SHARE))
        )

    def check_fill(self, guard: Guard, gas: SampleGas, bench: Bench) -> None:
        if problem := density_problem(gas, self.density, bench.limits.cells):
            raise InputError(f"{self.density / 1e3:g} mol/L of {self.sample} {problem}")

    def perform(self, station: Station) -> None:
        run_expansion(
            station,
            self.cylinder,
            self.density,
            setting=self.shared_setting,
            setting_ahead=self.setting_ahead,
        )

    def expected(self, gas: ExpectedSample) -> list[Expansion]:
        stages, hold = self.conditions.expansion.stages, self.timing.pump_down
        duration = self.own_seconds - self.timing.pump_down
        elapsed = tuple((duration - hold) * (stage + 1) / stages - hold for stage in range(stages))
        return [
            replace(
                side,
                course=Course(duration, 0.0),
                elapsed=elapsed,
                holds=tuple(
                    Hold(read, hold + self.conditions.expansion.longer_hold * (stage < 2))
                    if read and side.cell == "AB"[stage % 2]
                    else None
                    for stage, read in enumerate(side.capacitances)
                ),
            )
            for side in expected_expansion(gas, str(self.number), self.density, stages)
        ]
