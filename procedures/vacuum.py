"""Emptying the apparatus, the vacuum reading and the leak check. Each move is confirmed by its effect."""

from collections.abc import Sequence

from virialab.config.plumbing import CELL_VALVES, CELLS, Valve, Volume
from virialab.core.errors import BenchFault, Spoilt
from virialab.core.units import ATMOSPHERE, BAR, PICOFARAD, in_bar, in_words
from virialab.procedures.engine.station import Station
from virialab.procedures.safety.guard import VENTED
from virialab.procedures.settling import record_capacitance, record_pressure, wait_until_steady

# The least gas in the shut gauge that can prove its valve tight.
PROOF_PRESSURE = 0.2 * BAR


def _vent(station: Station) -> None:
    """Let the line, and all that is joined to it, down to what the pump bears."""
    seen = station.survey()
    if station.guard.bound(Volume.LINE) <= station.bench.limits.pump:
        return
    station.open(Valve.VENT)
    least_f, most_f = station.gas.f_range(VENTED)
    deadline = station.clock.now() + station.campaign.settling.limit
    while True:
        station.wait(station.bench.limits.vent_time)
        before, seen = seen, station.survey()
        ceilings = {v: VENTED if v is Volume.GAUGE else 1.02 * most_f + station.f_doubt(v) for v in seen}
        falls = {v: (before[v] - seen[v]) / (ATMOSPHERE if v is Volume.GAUGE else least_f) for v in seen}
        full = [volume for volume in seen if seen[volume] > ceilings[volume]]
        if not full and max(falls.values()) < 0.5:
            break
        if full and (falls[full[0]] < 0.005 or station.clock.now() > deadline):
            hint = "" if station.vacuum else ", or bench.toml's vacuum_capacitance is wrong"
            raise BenchFault(
                f"{_name(full[0])} does not empty through the vent: its valve or the vent is stuck shut, "
                f"or the supply valve is stuck open{hint}."
            )
    station.guard.observe_vented()
    station.shut(Valve.VENT)


def _name(volume: Volume) -> str:
    return "The gauge" if volume is Volume.GAUGE else f"Cell {volume}"


def _confirm_gauge_empty(station: Station) -> None:
    settling = station.campaign.settling
    left = wait_until_steady(
        station, "The vacuum", station.read_pressure, settling.pressure, interval=settling.pumping_interval
    )
    if abs(left) > station.campaign.checks.vacuum_pressure:
        raise BenchFault(
            f"The gauge reads {in_bar(left)} after pumping: the pump is dead, its valve or the gauge's is "
            "stuck shut, there is a gross leak, or the gauge does not read absolute pressure."
        )


def _confirm_cells_empty(station: Station, cells: Sequence[Volume], gauge_agrees: bool) -> None:
    settling, nominal = station.campaign.settling, station.bench.apparatus.vacuum_capacitance
    if not gauge_agrees:
        wait_until_steady(
            station,
            "The vacuum",
            lambda: station.read_capacitance(cells[0]),
            settling.capacitance,
            interval=settling.pumping_interval,
        )
    for cell in cells:
        found = station.read_capacitance(cell)
        if cell in station.vacuum and not gauge_agrees:
            if abs(shift := found - station.vacuum[cell]) > station.campaign.checks.vacuum_shift:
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
            station.vacuum[cell] = found


def check_gauge_isolated(station: Station) -> float:
    """The shut gauge's reading, which must not have followed the line."""
    held, trapped = station.read_pressure(), station.trapped_in_gauge
    if trapped is not None and abs(held - trapped) > 0.05 * trapped + 0.02 * BAR:
        station.guard.gauge_proven_shut = False
        raise BenchFault(
            f"The shut gauge went from {in_bar(trapped)} to {in_bar(held)}: its valve is stuck open or leaks."
        )
    return held


def evacuate(
    station: Station, cells: Sequence[Volume] = CELLS, *, gauge: bool = False, compressor: bool = False
) -> None:
    """Empty the line and `cells`, and shut the pump off again. With no cell, `gauge` must be true."""
    wanted = [CELL_VALVES[cell] for cell in cells]
    wanted += [Valve.AB] * (len(cells) == 2) + [Valve.COMPRESSOR] * compressor
    station.shut_all_but(*wanted, *([] if cells else [Valve.GAUGE]))
    station.open(*wanted)
    if cells:
        _vent(station)
    if gauge:
        if Valve.GAUGE not in station.guard.open:
            station.survey_gauge()
            station.open(Valve.GAUGE)
        _vent(station)
    station.open(Valve.PUMP)
    if gauge:
        _confirm_gauge_empty(station)
    if cells:
        _confirm_cells_empty(station, cells, gauge_agrees=gauge)
    if not gauge and check_gauge_isolated(station) > PROOF_PRESSURE:
        station.guard.gauge_proven_shut = True
    station.shut(Valve.PUMP)


def read_vacuum(station: Station, point: int = 0, *, gauge: bool = False) -> dict[Volume, float]:
    """Evacuate and record C0 of both cells; with `gauge`, its zero too."""
    with station.recorder.step("vacuum"):
        evacuate(station, gauge=gauge or not station.vacuum)
        station.open(Valve.PUMP)
        station.vacuum = {cell: record_capacitance(station, cell, "vacuum", point) for cell in CELLS}
        if gauge:
            record_pressure(station, "zero", point)
        station.shut(Valve.PUMP)
        return station.vacuum


def check_leaks(station: Station) -> float:
    """The rise of pressure in the evacuated apparatus over `checks.leak_hold`."""
    checks = station.campaign.checks
    with station.recorder.step("leak_check"):
        read_vacuum(station, gauge=True)
        before = record_pressure(station)
        station.wait(checks.leak_hold)
        rise = record_pressure(station) - before
        station.recorder.note(leak_rise=rise, seconds=checks.leak_hold)
        if rise > checks.leak_rise:
            raise Spoilt(
                f"The apparatus leaks: its vacuum rose by {rise:.0f} Pa in {in_words(checks.leak_hold)}."
            )
        return rise
