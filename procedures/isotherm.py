"""The isotherm, or fill run: capacitance against pressure, within the gauge's range."""

from virialab.config.campaign import IsothermPlan, Sample
from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import Spoilt
from virialab.procedures.engine.station import Station
from virialab.procedures.fill import Bleeder, connect_gas, fill
from virialab.procedures.settling import record_both_cells, record_pressure, settle_pressure
from virialab.procedures.vacuum import read_vacuum


def run_isotherm(station: Station, sample: Sample, plan: IsothermPlan | None = None) -> None:
    plan = plan or station.campaign.isotherm
    with station.recorder.step("isotherm", sample.name):
        gas = connect_gas(station, sample)
        read_vacuum(station, 0, gauge=True)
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
        read_vacuum(station, 1)
