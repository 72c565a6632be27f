"""The cyclic expansion: halvings of the density, alternating between the cells."""

from virialab.config.campaign import Sample
from virialab.config.plumbing import CELL_VALVES, Valve, Volume, other_cell
from virialab.core.errors import Spoilt
from virialab.core.units import PICOFARAD
from virialab.procedures.engine.station import Station
from virialab.procedures.fill import connect_gas, fill_to_density, lower_regulator_ahead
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
    station.expect(*sorted([kept, emptied] * station.campaign.settling.readings))
    change = record_capacitance(station, kept) - held[kept]
    if abs(change) > station.campaign.checks.gas_loss:
        raise Spoilt(
            f"Cell {kept} changed by {change / PICOFARAD:+.5f} pF while shut: it leaks, to the room or "
            f"across AB, or valve AB or {kept} is stuck open."
        )


def run_expansion(station: Station, sample: Sample, density: float) -> None:
    """One run from `density`, in mol/m³. Cut short, it can only be repeated from its fill."""
    station.plumbing.require("a cyclic expansion", Valve.B, Valve.AB)
    station.plumbing.require_bridge("a cyclic expansion")
    with station.recorder.step("expansion", sample.name):
        connect_gas(station, sample)
        read_vacuum(station, 0)
        fill_to_density(station, sample, density)
        station.shut(Valve.A, Valve.B)
        let_off_line(station)  # so that no high pressure stands at the gauge's valve
        lower_regulator_ahead(station)
        held = _record_stage(station, 1)
        emptied = Volume.B
        for stage in range(2, station.campaign.expansion.stages + 1):
            _empty_one_cell(station, emptied, held)
            record_capacitance(station, emptied, "emptied", stage)  # it shows the gas that the pump left
            emptied = other_cell(emptied)
            station.open(Valve.AB)
            before, held = held, _record_stage(station, stage)
            f_before, f = (station.f(Volume.A, each[Volume.A]) for each in (before, held))
            if abs(f - f_before / 2) > 0.05 * f_before + station.f_doubt(Volume.A):
                raise Spoilt(
                    f"An expansion left {f / f_before:.3f} of the gas, not half: a stuck valve or a leak."
                )
        _empty_one_cell(station, emptied, held)
        read_vacuum(station, 1)
