"""The R_d run, which compares the volumes of the two cells."""

from collections.abc import Iterator
from typing import Self

from virialab.analysis.expected_sample import NOWHERE, ExpectedSample
from virialab.config.bench import Bench
from virialab.config.campaign import Sample
from virialab.config.conditions import Visit
from virialab.config.plumbing import CELL_VALVES, CELLS, Valve
from virialab.core.errors import Spoilt
from virialab.procedures.engine.station import Station
from virialab.procedures.fill import connect_gas, fill, require_within_reach
from virialab.procedures.safety.gas_knowledge import SampleGas
from virialab.procedures.safety.guard import Guard
from virialab.procedures.settling import record_pressure, settle_pressure
from virialab.procedures.step import ByHandShares, Fill, GasStep
from virialab.procedures.vacuum import evacuate, read_vacuum
from virialab.records.series.volume_ratio import VolumeRatioRun


def run_volume_ratio(
    station: Station, sample: Sample, pressure: float | None = None, *, setting: float | None = None
) -> None:
    """Expand each cell's gas into the other, and record P_A, P_AB, P_B and P_BA as points 1 to 4."""
    pressure = pressure or station.conditions.volume_ratio.pressure
    station.plumbing.require("an R_d run (set volume_ratio.runs = 0 to do without)", Valve.B, Valve.AB)
    station.plumbing.require_bridge("an R_d run (set volume_ratio.runs = 0 to do without)")
    with station.recorder.step("volume_ratio", sample.name):
        require_within_reach(station.guard, connect_gas(station, sample), pressure)
        for point, cell in zip((1, 3), CELLS, strict=True):
            read_vacuum(station, point, gauge=True)
            fill(station, pressure, [cell], setting=setting)
            station.open(Valve.GAUGE)
            settle_pressure(station)
            station.shut(CELL_VALVES[cell])
            filled = record_pressure(station, "ratio", point)
            evacuate(station, [], gauge=True)
            station.open(Valve.AB, CELL_VALVES[cell])
            settle_pressure(station)
            if not 0.3 < record_pressure(station, "ratio", point + 1) / filled < 0.55:
                raise Spoilt("The expansion did not roughly halve the pressure: a stuck valve or a leak.")
            f_a, f_b = (station.read_f(each) for each in CELLS)
            if abs(f_a - f_b) > 0.02 * f_a + station.f_doubt(cell):
                raise Spoilt("The cells did not share their gas: valve AB is stuck shut.")


def expected_volume_ratio(full: float, delta: float) -> VolumeRatioRun:
    """Return the R_d run from the pressure `full` that cells with this δ would give."""
    pressures = full, full * (1 + delta) / 2, full, full * (1 - delta) / 2
    return VolumeRatioRun(pressures, pressures, NOWHERE)


class VolumeRatioStep(GasStep):
    """One of the R_d runs, which are done once for all temperatures."""

    kind = VolumeRatioRun.kind
    slower_by_hand = ByHandShares(bridge=0.2, gauge=0.3)

    @classmethod
    def planned(cls, visit: Visit) -> Iterator[Self]:
        for sample in visit.samples.values():
            if sample.name == visit.ratio_sample:
                yield from [
                    cls(visit.conditions, "volume_ratio.pressure", sample)
                ] * visit.conditions.volume_ratio.runs

    @property
    def own_seconds(self) -> float:
        return 2 * (2 * self.timing.pump_down + 2 * self.timing.window + 400.0)

    def fill(self, bench: Bench) -> Fill:
        return Fill(self.conditions.volume_ratio.pressure)

    def check_fill(self, guard: Guard, gas: SampleGas, bench: Bench) -> None:
        require_within_reach(guard, gas, self.fill(bench).pressure)

    def perform(self, station: Station) -> None:
        run_volume_ratio(station, self.cylinder, setting=self.shared_setting)

    def expected(self, gas: ExpectedSample) -> list[VolumeRatioRun]:
        return [expected_volume_ratio(self.conditions.volume_ratio.pressure, gas.delta)]
