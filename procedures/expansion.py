"""The cyclic expansion: three halvings of the density, alternating between the cells."""

from virialab.config.campaign import Sample
from virialab.config.plumbing import CELL_VALVES, Valve, Volume, other_cell
from virialab.core.errors import Spoilt
from virialab.core.units import PICOFARAD
from virialab.procedures.engine.station import Station
from virialab.procedures.fill import connect_gas, fill_to_density
from virialab.procedures.settling import record_both_cells, record_capacitance, settle_cells
from virialab.procedures.vacuum import evacuate, read_vacuum
from virialab.procedures.venting import let_off_line


def _record_stage(station: Station, stage: int) -> dict[Volume, float]:
    settle_cells(station)
    station.shut(Valve.AB)
    return record_both_cells(station, "stage", stage)


def _empty_one_cell(station: Station, emptied: Volume, held: dict[Volume, float]) -> None:
    """The other cell must keep its gas meanwhile, which proves it and both of its valves tight."""
    kept = other_cell(emptied)
    evacuate(station, [emptied])
    station.shut(CELL_VALVES[emptied])
    change = record_capacitance(station, kept) - held[kept]
    if abs(change) > station.campaign.checks.gas_loss:
        raise Spoilt(
            f"Cell {kept} changed by {change / PICOFARAD:+.5f} pF while shut: it leaks, to the room or "
            f"across AB, or valve AB or {kept} is stuck open."
        )


def run_expansion(station: Station, sample: Sample, density: float) -> None:
    """One run from `density`, in mol/m³. Cut short, it can only be repeated from its fill."""
    station.plumbing.require("a cyclic expansion", Valve.B, Valve.AB)
    with station.recorder.step("expansion", sample.name):
        connect_gas(station, sample)
        read_vacuum(station, 0)
        fill_to_density(station, sample, density)
        station.shut(Valve.A, Valve.B)
        let_off_line(station)  # so that no high pressure stands at the gauge's valve
        held = _record_stage(station, 1)
        for stage, emptied in ((2, Volume.B), (3, Volume.A), (4, Volume.B)):
            _empty_one_cell(station, emptied, held)
            station.open(Valve.AB)
            before, held = held, _record_stage(station, stage)
            ratio = station.f(Volume.A, held[Volume.A]) / station.f(Volume.A, before[Volume.A])
            if not 0.45 < ratio < 0.55:
                raise Spoilt(f"An expansion left {ratio:.3f} of the gas, not half: a stuck valve or a leak.")
        _empty_one_cell(station, Volume.A, held)
        read_vacuum(station, 1)
