"""The isotherm, or fill run: capacitance against pressure, within the gauge's range."""

from virialab.config.campaign import IsothermPlan, Sample
from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import InputError, Spoilt
from virialab.core.units import in_bar
from virialab.procedures.engine.station import Station
from virialab.procedures.fill import Bleeder, connect_gas, fill, require_within_reach
from virialab.procedures.safety.guard import VENTED
from virialab.procedures.settling import record_both_cells, record_pressure, settle_pressure
from virialab.procedures.vacuum import evacuate, read_vacuum


def _read_zero_beside_gas(station: Station) -> None:
    """The cells keep their gas meanwhile, and then give the gauge some again."""
    valves = station.plumbing.valves_to(station.plumbing.cells)
    evacuate(station, [], gauge=True)
    station.open(Valve.PUMP)
    record_pressure(station, "zero", 1)
    station.shut(Valve.PUMP)
    station.open(*valves)
    station.wait(station.bench.limits.vent_time)


def run_isotherm(station: Station, sample: Sample, plan: IsothermPlan | None = None) -> None:
    plan = plan or station.campaign.isotherm
    if plan.lowest < VENTED:
        raise InputError(f"the vent cannot bleed below {in_bar(VENTED)}; raise isotherm.lowest")
    station.plumbing.require_bridge("an isotherm (set isotherms = 0 to do without)")
    with station.recorder.step("isotherm", sample.name):
        gas = connect_gas(station, sample)
        require_within_reach(station.guard, gas, plan.highest)
        # Before a fill from above its rating, the gauge must keep the gas that proves its valve shut.
        zero_last = (station.shared_setting or 0.0) > station.bench.limits.gauge
        read_vacuum(station, 0, gauge=not zero_last)
        fill(station, plan.highest)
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
