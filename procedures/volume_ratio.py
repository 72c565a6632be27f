"""The R_d run, which compares the volumes of the two cells."""

from virialab.config.campaign import Sample
from virialab.config.plumbing import CELL_VALVES, CELLS, Valve
from virialab.core.errors import Spoilt
from virialab.procedures.engine.station import Station
from virialab.procedures.fill import connect_gas, fill, require_within_reach
from virialab.procedures.settling import record_pressure, settle_pressure
from virialab.procedures.vacuum import evacuate, read_vacuum


def run_volume_ratio(station: Station, sample: Sample, pressure: float | None = None) -> None:
    """Records P_A, P_AB, P_B and P_BA as points 1 to 4."""
    pressure = pressure or station.campaign.volume_ratio.pressure
    station.plumbing.require("an R_d run (set volume_ratio.runs = 0 to do without)", Valve.B, Valve.AB)
    station.plumbing.require_bridge("an R_d run (set volume_ratio.runs = 0 to do without)")
    with station.recorder.step("volume_ratio", sample.name):
        require_within_reach(station.guard, connect_gas(station, sample), pressure)
        for point, cell in zip((1, 3), CELLS, strict=True):
            read_vacuum(station, point, gauge=True)
            fill(station, pressure, [cell])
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
