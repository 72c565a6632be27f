"""Calibrating the gauge against the deadweight tester."""

from collections.abc import Iterator

from virialab.config.bench import Bench
from virialab.config.calibration import CalibrationPlan
from virialab.config.campaign import Campaign
from virialab.config.errors import BenchFault, InputError
from virialab.config.plumbing import Valve
from virialab.config.units import ATMOSPHERE, in_bar, in_words
from virialab.instruments.interfaces import DeadweightTester, Reading
from virialab.procedures.settling import record_pressure
from virialab.procedures.station import Station
from virialab.procedures.vacuum import read_vacuum


def calibration_seconds(plan: CalibrationPlan) -> float:
    return 900.0 + 200.0 * plan.points


def calibration_problems(campaign: Campaign, bench: Bench) -> Iterator[str]:
    """Each as "key: cause"."""
    plan = campaign.calibration
    if plan is None or plan.file:
        return
    if bench.tester is None:
        yield "calibration: bench.toml has no [tester]"
    if 1.02 * plan.highest > (rating := min(bench.limits.gauge, bench.limits.tester)):
        yield f"calibration.highest: {in_bar(plan.highest)} is too near the rating of {in_bar(rating)}"


def _floating_pressure(station: Station, tester: DeadweightTester) -> Reading:
    limit = station.campaign.settling.limit
    deadline = station.clock.now() + limit
    while not (piston := tester.read_piston()).floating:
        if station.clock.now() > deadline:
            raise BenchFault(f"The piston did not float in {in_words(limit)}.")
        station.wait(10.0)
    if piston.pressure is None or not piston.absolute:
        raise BenchFault("The tester does not show an absolute pressure, which the campaign needs.")
    return Reading(piston.pressure, piston.raw)


def calibrate_gauge(station: Station, plan: CalibrationPlan | None = None) -> None:
    plan = plan or station.campaign.calibration or CalibrationPlan()
    tester = station.instruments.tester
    if tester is None:
        raise InputError("bench.toml: tester: a calibration needs a deadweight tester")
    with station.recorder.step("calibration"):
        read_vacuum(station, gauge=True)
        station.shut_all_but(Valve.GAUGE)
        station.work_tester("lower_piston", "Vent the tester.", ATMOSPHERE)
        station.open(Valve.TESTER)
        for point in range(plan.points):
            target = plan.lowest + (plan.highest - plan.lowest) * point / (plan.points - 1)
            text = f"Load the tester for {in_bar(target)} absolute, enter the load, and float the piston."
            station.work_tester("float_piston", text, target)
            reference = station.log_reading(
                "reference", _floating_pressure(station, tester), "comparison", point
            )
            if abs(record_pressure(station, "comparison", point) - reference) > 0.03 * plan.highest:
                raise BenchFault("The gauge does not follow the tester: a valve between them is stuck shut.")
        station.work_tester("lower_piston", "Vent the tester.", ATMOSPHERE)
        station.shut(Valve.TESTER)
