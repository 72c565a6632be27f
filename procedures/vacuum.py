"""Pumping the apparatus out, and the vacuum reading. Each move is confirmed by its effect."""

from collections.abc import Sequence

from virialab.config.plumbing import CELLS, Valve, Volume
from virialab.core.errors import BenchFault, Spoilt
from virialab.core.units import PICOFARAD, in_bar
from virialab.procedures.engine.station import Station
from virialab.procedures.settling import ByHand, record_capacitance, record_pressure, wait_until_steady
from virialab.procedures.valve_proofs import PROOF_PRESSURE, check_gauge_isolated, prove_valves
from virialab.procedures.venting import let_down, open_to_room

# Seconds for which cells that were pumped down, and shut, need no second pump-down.
_STILL_EMPTY = 600.0


def _confirm_gauge_empty(station: Station) -> None:
    settling = station.conditions.settling
    left = wait_until_steady(
        station,
        "The vacuum",
        station.read_pressure,
        settling.pressure,
        interval=settling.pumping_interval,
        by_hand=ByHand(lead=1.0) if station.instruments.gauge.manual else None,
    )
    if abs(left) > station.conditions.checks.vacuum_pressure:
        raise BenchFault(
            f"The gauge reads {in_bar(left)} after pumping: the pump is dead, its valve or the gauge's is "
            "stuck shut, there is a gross leak, or the gauge does not read absolute pressure."
        )


def _confirm_cells_empty(station: Station, cells: Sequence[Volume], gauge_agrees: bool) -> None:
    settling, nominal = station.conditions.settling, station.bench.apparatus.vacuum_capacitance
    by_hand, last = station.instruments.bridge.manual and station.checklists.active, {}

    def read_first() -> float:
        station.expect(*cells, Volume.GAUGE)
        last[cells[0]] = station.read_capacitance(cells[0])
        return last[cells[0]]

    is_whole = len(cells) == len(station.plumbing.cells)
    is_fresh = station.spares_people and station.clock.now() - station.evidence.pumped_at < _STILL_EMPTY
    # A C0 is recorded only after a whole window. Between stages, a cell need only get back to its C0.
    goal = station.vacuum.get(cells[0]) if station.spares_people and not is_whole else None
    if not (gauge_agrees or is_fresh):
        wait_until_steady(
            station,
            "The vacuum",
            read_first,
            settling.capacitance,
            interval=settling.pumping_interval,
            by_hand=ByHand(lead=1.0) if by_hand else None,
            goal=goal,
        )
    else:
        station.expect(*cells, *[Volume.GAUGE] * (not gauge_agrees))
    for cell in cells:
        found = last[cell] if by_hand and cell in last else station.read_capacitance(cell)
        if cell in station.vacuum and not gauge_agrees:
            if abs(shift := found - station.vacuum[cell]) > station.conditions.checks.vacuum_shift:
                raise Spoilt(
                    f"Cell {cell} is {shift / PICOFARAD:+.5f} pF off its last vacuum reading after pumping: "
                    "a dead pump, a stuck valve or a leak."
                )
        elif abs(found - nominal.of(cell)) > nominal.tolerance:
            raise BenchFault(
                f"Cell {cell} reads {found / PICOFARAD:.5f} pF after pumping, not the "
                f"{nominal.of(cell) / PICOFARAD:.5f} pF of bench.toml's vacuum_capacitance: correct that, "
                "or look for a stuck valve or cell selector."
            )
        elif gauge_agrees:
            station.evidence.vacuum_read({cell: found})
    if is_whole:
        station.evidence.cells_pumped()


def evacuate(
    station: Station, cells: Sequence[Volume] = CELLS, *, gauge: bool = False, compressor: bool = False
) -> None:
    """Empty the line and `cells`, and shut the pump off again. With no cell, `gauge` must be true.

    A compressor that has been used is emptied with the cells, whatever `compressor` says.
    """
    cells = [cell for cell in cells if cell in station.plumbing.cells]
    wanted = station.plumbing.valves_to(cells)
    if not station.evidence.compressor_is_empty and (cells or compressor):
        wanted.append(Valve.COMPRESSOR)
    station.shut_all_but(*wanted, *([] if cells else [Valve.GAUGE]))
    if cells and (station.guard.unproven - {Valve.GAUGE} or not all(map(station.may_open, wanted))):
        prove_valves(station)
    station.open(*wanted)
    if cells:
        let_down(station)
    # Only the gauge can tell whether a gas that could be any is low enough for the pump.
    gauge |= station.gas.leftovers or not station.plumbing.has_bridge
    if gauge:
        station.survey_gauge()
        station.open(Valve.GAUGE)
        let_down(station)
    station.open(Valve.PUMP)
    if gauge:
        _confirm_gauge_empty(station)
    if cells and station.plumbing.has_bridge:
        _confirm_cells_empty(station, cells, gauge_agrees=gauge)
    if not gauge and check_gauge_isolated(station) > PROOF_PRESSURE:
        station.evidence.valve_proved(Valve.GAUGE)
    station.evidence.line_brought_to(station.conditions.checks.vacuum_pressure)
    station.evidence.emptied([*cells, Volume.COMPRESSOR] if Valve.COMPRESSOR in wanted else cells)
    station.shut(Valve.COMPRESSOR, Valve.PUMP)


def bring_down(station: Station) -> None:
    """Empty the whole bench, from whatever state it is in. One with no pump is left at room pressure."""
    if Valve.PUMP not in station.plumbing.valves:
        open_to_room(station)
    else:
        if not station.plumbing.cells and station.guard.unproven - {Valve.GAUGE}:
            prove_valves(station)
        evacuate(station, gauge=True)
    station.shut_all_but()


def read_vacuum(station: Station, point: int = 0, *, gauge: bool = False) -> dict[Volume, float]:
    """Evacuate and record C0 of both cells; with `gauge`, its zero too."""
    with station.recorder.step("vacuum"):
        evacuate(station, gauge=gauge or not station.vacuum)
        station.open(Valve.PUMP)
        cells = station.plumbing.read_cells
        station.expect(*sorted(cells * station.conditions.settling.readings))
        capacitances = {cell: record_capacitance(station, cell, "vacuum", point) for cell in cells}
        station.evidence.vacuum_read(capacitances)
        if gauge:
            record_pressure(station, "zero", point)
        station.shut(Valve.PUMP)
        return capacitances
