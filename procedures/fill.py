"""Changing the gas, filling the cells and bleeding them down."""

import math
from collections.abc import Callable, Sequence

from virialab.config.campaign import Sample
from virialab.config.plumbing import CELLS, Valve, Volume
from virialab.core.errors import BenchFault, InputError
from virialab.core.units import ATMOSPHERE, BAR, CM3, in_bar
from virialab.procedures.bath import settle_bath
from virialab.procedures.engine.station import Station
from virialab.procedures.safety.gas_knowledge import SampleGas
from virialab.procedures.safety.guard import Guard
from virialab.procedures.settling import settle_pressure
from virialab.procedures.vacuum import evacuate
from virialab.procedures.valve_proofs import check_gauge_isolated

_FLOW_POLL = 30.0
_CLOSE_ENOUGH = 0.02
_MOST_TRIES = 40
_TRIAL_STROKE = 0.1
# The share by which gas that is shut in may seem to rise as it warms after bleeding.
_SEEPAGE = 0.005
# A gas is told by its A_eps to 3 %, so its pressure need be no steadier than this share.
_STEADY_TO_IDENTIFY = 0.003


def connect_gas(station: Station, sample: Sample) -> SampleGas:
    """Make `sample` the identified gas at the supply, and settle the bath, unless that is done already."""
    if not station.evidence.bath_is_settled:
        if station.evidence.cells_hold_gas:
            evacuate(station, gauge=True)
        settle_bath(station)
    if (gas := station.gas.identified) and gas.sample == sample:
        return gas
    try:
        gas = station.evidence.expected_gas(sample)
    except ValueError as error:
        raise InputError(f"{sample.name} cannot be used at this temperature: {error}") from None
    evacuate(station, gauge=True)
    station.evidence.cylinder_removed()
    text = f"Connect the cylinder of {sample.name} to the supply, purge its regulator and back it off."
    station.ask("connect_gas", text, sample=sample.name, x=sample.x)
    station.evidence.gas_connected(gas)
    _identify(station, gas)
    return gas


def _identify(station: Station, gas: SampleGas) -> None:
    """Measure A_eps at a pressure that is safe whatever the gas. This also flushes the plumbing."""
    if not station.plumbing.has_bridge:  # the gauge bears any gas, which has to be taken on trust
        _fill_by_gauge(station, round(min(7 * BAR, gas.supply_pressure), -3), CELLS)
        station.evidence.gas_identified(gas.a_eps)
        evacuate(station)
        return
    knowledge, nominal = station.gas, gas.expected.a_eps * CM3
    safe = 0.7 * station.bench.limits.gauge * knowledge.weakest / nominal
    pressure = round(min(safe, 7 * BAR, gas.supply_pressure), -3)
    _fill_from_regulator(station, pressure, CELLS)
    station.open(Valve.GAUGE)
    settle_pressure(station, roughly=_STEADY_TO_IDENTIFY * pressure * station.spares_people)
    pressure, f = station.read_pressure(), station.read_f(Volume.A)
    if pressure < station.conditions.checks.vacuum_pressure:
        raise BenchFault(
            "The gauge did not follow the cells: its valve is stuck shut, or the gas leaks away."
        )
    a_eps = f / gas.expected.density(pressure)
    if abs(a_eps - nominal) > 0.03 * (nominal + knowledge.strongest - knowledge.weakest) + knowledge.doubt:
        raise BenchFault(
            f"The gas at the supply has A_eps = {a_eps / CM3:.3f} cm3/mol, where {gas.sample.name} should have "
            f"{nominal / CM3:.3f}: the wrong cylinder, a wrong x, or a stuck valve."
        )
    station.evidence.gas_identified(a_eps)
    station.recorder.note(sample=gas.sample.name, identified_A_eps=a_eps / CM3)
    evacuate(station)


def _fill_by_gauge(station: Station, pressure: float, cells: Sequence[Volume]) -> None:
    """Fill a bench that has no bridge, and whose gauge has no valve."""
    wanted = station.plumbing.valves_to(cell for cell in cells if cell in station.plumbing.cells)
    station.shut_all_but(*wanted)
    station.open(*wanted)
    station.set_regulator(pressure)
    station.open(Valve.SUPPLY)
    reading = -math.inf
    for _ in range(_MOST_TRIES):
        station.wait(_FLOW_POLL)
        before, reading = reading, station.read_pressure()
        if reading - before <= 0.005 * reading or reading > 1.15 * pressure:
            break
    station.shut(Valve.SUPPLY)
    if not 0.85 * pressure < (reading := station.survey()[Volume.GAUGE]) < 1.15 * pressure:
        raise BenchFault(
            f"The cells filled to {in_bar(reading)}, not {in_bar(pressure)}: the cylinder is empty, the regulator "
            "is set wrong, or a valve is stuck."
        )


def fill(
    station: Station, pressure: float, cells: Sequence[Volume] = CELLS, *, setting: float | None = None
) -> None:
    """Fill the line and `cells`, with the gauge shut off. From a higher `setting` of the regulator, it bleeds down."""
    gas = station.gas.identified
    if not station.plumbing.has_bridge:
        _fill_by_gauge(station, pressure, cells)
        return
    if gas is None or setting is None or setting <= pressure:
        _fill_from_regulator(station, pressure, cells)
        return
    if setting > station.bench.limits.gauge and station.guard.unproven:
        _identify(station, gas)
    _fill_from_regulator(station, setting, cells)

    def in_cell() -> float:
        return gas.expected.pressure(gas.density(station.read_f(cells[0])))

    opens_gauge = pressure <= station.bench.limits.gauge
    Bleeder(station, in_cell, stride=0.7).bleed_to(pressure * (1 - opens_gauge * _CLOSE_ENOUGH / 2))
    if opens_gauge and setting > station.bench.limits.gauge:
        before = in_cell()
        station.wait(station.bench.limits.vent_time)
        if in_cell() > (1 + _SEEPAGE) * before:
            raise BenchFault(
                "The pressure rises with the supply shut: its valve leaks. The gauge was not opened.",
                stuck_open=(Valve.SUPPLY,),
            )
    station.survey()


def _fill_from_regulator(station: Station, pressure: float, cells: Sequence[Volume]) -> None:
    cells = [cell for cell in cells if cell in station.plumbing.cells]
    wanted = station.plumbing.valves_to(cells)
    station.shut_all_but(*wanted)
    station.open(*wanted)
    station.set_regulator(pressure)
    station.open(Valve.SUPPLY)
    f = -math.inf
    for _ in range(_MOST_TRIES):
        station.wait_briefly(_FLOW_POLL)
        before, f = f, station.read_f(cells[0])
        if f - before <= 0.005 * f + station.f_doubt(cells[0]):
            break
    station.shut(Valve.SUPPLY)
    station.expect(Volume.GAUGE, *cells)
    check_gauge_isolated(station)

    gas = station.gas.identified
    least, most = station.gas.f_range(pressure)
    if gas:
        least = most = gas.a_eps * gas.expected.density(pressure)
    seen = station.survey()
    for cell in cells:
        f = seen[cell]
        if f < 0.85 * least:
            raise BenchFault(
                f"Cell {cell} did not fill to {in_bar(pressure)}: the cylinder is empty, the supply's or the "
                "cell's valve is stuck shut, or the vent or the pump's valve is stuck open.",
                stuck_open=(Valve.VENT, Valve.PUMP),
            )
        if f > 1.15 * most + station.f_doubt(cell):
            raise BenchFault(f"Cell {cell} holds more than the {in_bar(pressure)} asked of the regulator.")


def fill_pressure(gas: SampleGas, density: float) -> float:
    """Return the pressure that the cylinder gives toward `density`, before any compressing."""
    return math.floor(min(gas.expected.pressure(density), gas.supply_pressure) / 1e3) * 1e3


def fill_to_density(
    station: Station, sample: Sample, density: float, *, setting: float | None = None
) -> None:
    """Fill both evacuated cells to about `density`, with the hand compressor where the supply falls short."""
    gas = connect_gas(station, sample)
    station.guard.check_density(density, gas)
    pressure = gas.expected.pressure(density)
    if pressure < BAR:
        raise InputError(f"{density / 1e3:g} mol/L is less than the regulator can deliver")
    if pressure > gas.supply_pressure:
        purpose = f"{in_bar(pressure)} is above the supply_pressure of {in_bar(gas.supply_pressure)}, so it"
        station.plumbing.require(purpose, Valve.COMPRESSOR)
    if station.guard.unproven:
        _identify(station, gas)
    fill(station, fill_pressure(gas, density), setting=setting)
    if pressure <= gas.supply_pressure:
        return
    before = gas.density(station.latest_f[Volume.A])
    station.open(Valve.COMPRESSOR)
    present = gas.density(station.read_f(Volume.A))
    # The empty compressor takes some gas as its valve opens. If it took none, the valve may be stuck shut.
    # Nor is it known what a stroke adds until one has been measured.
    most = math.inf if present < 0.99 * before and station.evidence.stroke_gain else _TRIAL_STROKE
    for _ in range(_MOST_TRIES):
        strokes = math.floor(20 * (density - present) / station.stroke_density()) / 20
        if present >= (1 - _CLOSE_ENOUGH) * density or strokes <= 0:
            break
        # In stages, so that a wrong count or volume shows before it matters.
        strokes = min(strokes, most, max(1.0, math.floor(0.2 * density / station.stroke_density())))
        most = math.inf
        station.compress(strokes)
        before, present = present, gas.density(station.latest_f[Volume.A])
        check_gauge_isolated(station)
        if present - before < 0.3 * strokes * station.stroke_density():
            raise BenchFault("The compressor adds no gas: its valve is stuck shut, or the cylinder is empty.")
    station.shut(Valve.COMPRESSOR)


def density_problem(gas: SampleGas, density: float, cell_rating: float) -> str | None:
    """Return why `density` cannot be reached safely, if it cannot."""
    if density > gas.highest_density:
        return f"is too high for {gas.limited_by}; stay below {gas.highest_density / 1e3:.3g} mol/L"
    if gas.pressure_bound(density) > cell_rating:
        return f"could take the cells past their rating of {in_bar(cell_rating)}"
    if gas.expected.pressure(density) < BAR:
        return "is less than the regulator can deliver"
    return None


def require_within_reach(guard: Guard, gas: SampleGas, pressure: float) -> None:
    """Raise an error unless the cylinder alone can give `pressure`, and the gauge can bear it."""
    guard.check_gauge_pressure(pressure, gas)
    if pressure > gas.supply_pressure:
        limit = "its supply_pressure" if gas.supply_pressure == gas.sample.supply_pressure else gas.limited_by
        raise InputError(
            f"{in_bar(pressure)} is more than the {in_bar(gas.supply_pressure)} that {gas.sample.name} may go to, "
            f"by {limit}"
        )


class Bleeder:
    """Lowers a pressure, by default the gauge's, by pulses of the vent, learning how fast the vent is.

    A pulse aims at the share `stride` of the way. A dense gas leaves ever faster, so a full one would overshoot.
    """

    def __init__(
        self, station: Station, read: Callable[[], float] | None = None, stride: float = 1.0
    ) -> None:
        self._station, self._read, self._stride = station, read or station.read_pressure, stride
        self._time_constant: float | None = None

    def bleed_to(self, target: float) -> None:
        station = self._station
        if Valve.VENT not in set(station.plumbing.valves) - station.plumbing.by_hand:
            outlet = "Crack the vent" if Valve.VENT in station.plumbing.valves else "Bleed gas off the line"
            text = f"{outlet} until the gauge reads about {in_bar(target)}, then shut it."
            station.ask("bleed", text, pressure=target)
            return
        pressure, seconds = self._read(), 0.05
        for _ in range(_MOST_TRIES):
            if pressure <= (1 + _CLOSE_ENOUGH) * target:
                return
            if self._time_constant:
                seconds = self._time_constant * math.log((pressure - ATMOSPHERE) / (target - ATMOSPHERE))
            lasted = self._pulse(min(self._stride * seconds, 60.0))
            before, pressure = pressure, self._read()
            fall = math.log((before - ATMOSPHERE) / max(pressure - ATMOSPHERE, 1.0))
            if fall > 2e-3:
                self._time_constant = lasted / fall
            else:
                self._time_constant, seconds = None, 2 * lasted / self._stride
                if lasted >= 60:
                    break
        raise BenchFault("The pressure does not fall: the vent or the gauge's valve is stuck shut.")

    def _pulse(self, seconds: float) -> float:
        station = self._station
        station.open(Valve.VENT)
        start = station.clock.now()
        station.wait(max(seconds - station.bench.valves.travel_time, 0.0))
        station.shut(Valve.VENT)
        return max(station.clock.now() - start, seconds)
