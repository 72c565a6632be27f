"""What can be known to be wrong with a calibration, planned or named, before anything moves."""

import datetime
from collections.abc import Iterator

from virialab.config.bench import Bench
from virialab.config.calibration import CalibrationPlan
from virialab.config.campaign import Campaign
from virialab.config.plumbing import Valve
from virialab.core.errors import InputError
from virialab.core.units import in_bar
from virialab.procedures.deadweight import GaugeTerms, loads_for
from virialab.records.calibration import RANGE_MARGIN, read_calibration

# For the weather in gauge mode, and for the operator's hand.
_HEADROOM = 1.02
# An R_d run's expansion leaves about this share of its pressure.
_AFTER_EXPANSION = 0.45


def plan_problems(plan: CalibrationPlan, bench: Bench) -> Iterator[str]:
    """Each as "key: cause"."""
    if bench.tester is None:
        yield "calibration: bench.toml has no [tester]"
    if plan.degree is not None and plan.degree > plan.point_count - 2:
        yield f"calibration.degree: {plan.point_count} points allow a degree of {plan.point_count - 2} at most"
    highest, terms = plan.span[1], GaugeTerms.of(plan, bench)
    if plan.measure_at_zero and Valve.PUMP not in bench.plumbing.valves:
        yield "calibration.measure_at_zero: this bench has no pump, so no zero is read under vacuum"
    if bench.piston is None:
        yield "calibration: bench.toml has no [piston], with the tester's area and masses"
    elif bench.gauge_mode == "gauge" and bench.piston.mode != "gauge":
        yield 'calibration: a gauge in gauge mode needs a piston that is open to the room, piston.mode = "gauge"'
    else:
        try:
            highest = max(highest, loads_for(plan, bench)[-1].pressure)
        except ValueError as error:
            yield f"calibration: {error}"
    if _HEADROOM * highest > (rating := min(bench.limits.gauge, bench.limits.tester)):
        yield f"calibration.highest: {terms.shown(highest)} is too near the rating of {terms.limit(rating)}"


def _uncovered(campaign: Campaign, lowest: float, highest: float) -> Iterator[str]:
    used: dict[str, float] = {}
    if any(sample.isotherms for sample in campaign.samples):
        used |= {"isotherm.lowest": campaign.isotherm.lowest, "isotherm.highest": campaign.isotherm.highest}
    if campaign.samples and campaign.volume_ratio.runs:
        pressure = campaign.volume_ratio.pressure
        used |= {
            "volume_ratio.pressure": pressure,
            "volume_ratio.pressure, expanded": _AFTER_EXPANSION * pressure,
        }
    margin = RANGE_MARGIN * (highest - lowest)
    for key, pressure in used.items():
        if not lowest - margin <= pressure <= highest + margin:
            yield f"{key}: {in_bar(pressure)} is outside the calibration's {in_bar(lowest)} to {in_bar(highest)}"


def calibration_problems(campaign: Campaign, bench: Bench) -> Iterator[str]:
    """Each as "key: cause"."""
    plan, today = campaign.calibration, datetime.date.today()
    if campaign.samples and not bench.plumbing.cells:
        yield "samples: this bench has no cell, so it can only calibrate; see [valves] in bench.toml"
    if plan is None:
        return
    if plan.file:
        named = read_calibration(plan.file)
        if named.is_overdue(today):
            yield f"calibration.file: {plan.file} was due on {named.due}; calibrate the gauge again"
        if named.simulated and not (bench.needs_simulator or bench.simulator_port):
            yield f"calibration.file: {plan.file} is simulated, but the bench is not"
        if campaign.samples and named.mode != "absolute":
            yield f"calibration.file: {plan.file} is of gauge pressures, but a campaign's are absolute"
        if campaign.samples and named.per_count:
            yield f"calibration.file: {plan.file} is of counts, but a campaign's readings are pressures"
        yield from _uncovered(campaign, *named.valid_range)
        return
    yield from plan_problems(plan, bench)
    yield from _uncovered(campaign, *plan.span)
    for path in plan.previous_files:
        previous = read_calibration(path)
        if previous.date > (today + datetime.timedelta(1)).isoformat():
            yield f"calibration.previous: {path} is dated {previous.date}, which is yet to come"
        if previous.mode != bench.gauge_mode:
            yield f"calibration.previous: {path} is of {previous.mode} pressures, unlike this bench's gauge"


def check_gauge_identity(plan: CalibrationPlan | None, identity: str) -> None:
    """Raises InputError if the plan names a calibration of another gauge than the one connected."""
    if plan is None:
        return
    for path in [plan.file] if plan.file else plan.previous_files:
        named = read_calibration(path)
        if not named.is_of(identity):
            raise InputError(
                f"campaign.toml: calibration.{'file' if plan.file else 'previous'}: {path} is of the gauge "
                f"{named.gauge!r}, but the bench has {identity!r}. If they are one gauge, give its name as "
                "serial_number under [gauge] in bench.toml"
            )
