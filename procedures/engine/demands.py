"""What each step of a campaign asks of a person on a given bench."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from virialab.config.bench import MANUAL, Bench
from virialab.config.campaign import Campaign
from virialab.config.plumbing import Valve
from virialab.core.units import BAR
from virialab.procedures.engine.agenda import Demand
from virialab.procedures.engine.schedule import Step, step_durations
from virialab.procedures.fill import fill_pressure
from virialab.procedures.safety.gas_knowledge import SampleGas

# One round of strokes, which adds at most this share of the density, with its readings.
_ROUND_SECONDS, _ROUND_SHARE = 190.0, 0.2
_SETTING_SECONDS = 60.0
_BLEEDING_SECONDS = 120.0
# Of a window of readings, where a cell is pumped only until it is back at its C0.
_SHARE_SAVED = 0.6
# Seconds, where the pressure that identifies a gas need only be roughly steady.
_SAVED_IN_IDENTIFYING = 900.0
# A fill that is lower than this cannot be reached by bleeding into the room.
_LOWEST_BLED = 2 * BAR
# By manual instrument, the share that reading it adds to each kind of work, at the simulated operator's pace.
_ADDED_BY_HAND = {
    "bridge": {"gas_change": 0.3, "leak_check": 0.1, "volume_ratio": 0.2, "isotherm": 0.25, "expansion": 0.7},
    "gauge": {"expansion": 0.05, "leak_check": 0.15}
    | dict.fromkeys(("gas_change", "calibration", "volume_ratio", "isotherm", "burnett"), 0.3),
}
# A step that cannot go on alone begins only with this share of its time to spare, or its gas would stand overnight.
_TO_SPARE = 0.05


def works_alone(bench: Bench) -> bool:
    """Whether the cells can be read, bled and emptied with nobody there."""
    plumbing, roles = bench.plumbing, bench.instruments.items()
    return (
        all(settings.link != MANUAL for role, settings in roles if role != "tester")
        and Valve.VENT in plumbing.valves
        and plumbing.by_hand <= {Valve.TESTER}
        and (len(plumbing.cells) < 2 or bench.valves.selector_relay is not None)
    )


def _fill(step: Step, campaign: Campaign, bench: Bench) -> tuple[float | None, float]:
    """The pressure that a step fills to, and the seconds of work at the compressor that follow."""
    if step.kind != "expansion":
        usual = {"isotherm": campaign.isotherm.highest, "volume_ratio": campaign.volume_ratio.pressure}
        return step.arguments.get("pressure", usual.get(step.kind)), 0.0
    density = step.arguments["density"]
    gas = SampleGas(campaign, step.arguments["sample"], bench.limits, bench.plumbing.room_limit)
    if gas.expected.pressure(density) <= gas.supply_pressure:
        return fill_pressure(gas, density), 0.0
    shortfall = 1 - gas.expected.density(gas.supply_pressure) / density
    return fill_pressure(gas, density), _ROUND_SECONDS * (1 + math.ceil(shortfall / _ROUND_SHARE))


def _slowness(kind: str, bench: Bench) -> float:
    typed = [role for role, settings in bench.instruments.items() if settings.link == MANUAL]
    return 1 + sum(_ADDED_BY_HAND.get(role, {}).get(kind, 0.0) for role in typed)


def _alone(step: Step, block: int, opens_block: bool, bench: Bench) -> Demand:
    assert step.campaign is not None
    seconds = step_durations(step.campaign)
    change = seconds["gas_change"] * bool(step.sample)
    own, (pressure, strokes) = step.seconds - change * opens_block, _fill(step, step.campaign, bench)
    repump = 0.0
    if step.campaign.operator and change:
        change -= _SAVED_IN_IDENTIFYING
    if step.campaign.operator and step.kind == "expansion":
        repump = (step.campaign.settling.window - 1) * step.campaign.settling.pumping_interval
        own -= repump * (1 + _SHARE_SAVED * step.campaign.expansion.stages)
    own, change = own * _slowness(step.kind, bench), change * _slowness("gas_change", bench)
    before_fill = seconds["pump_down"] - repump
    throughout = step.kind == "calibration" or not works_alone(bench)
    attended = own if throughout else strokes and before_fill + strokes
    attended *= 1 + _TO_SPARE * (not works_alone(bench))
    setting = before_fill + _SETTING_SECONDS
    is_high = step.kind == "expansion" and (pressure or 0.0) > bench.limits.gauge and not throughout
    return Demand(step.id, block, own, change, attended, pressure, setting, is_high, repump)


def _sharing(steps: list[Step], demands: list[Demand], bench: Bench, one_setting: bool) -> list[Demand]:
    """Fills on one side of the gauge's rating all use the highest setting among them, and bleed down."""

    def side(step: Step, demand: Demand) -> bool | None:
        if demand.regulator is None or demand.regulator < _LOWEST_BLED or step.kind == "burnett":
            return None
        return demand.regulator > bench.limits.gauge or (one_setting and step.kind == "isotherm")

    sides, shared = list(map(side, steps, demands)), []
    for demand, own in zip(demands, sides, strict=True):
        settings = [each.regulator or 0.0 for each, other in zip(demands, sides, strict=True) if other == own]
        if own is not None and max(settings) != demand.regulator:
            demand = replace(demand, regulator=max(settings), seconds=demand.seconds + _BLEEDING_SECONDS)
        shared.append(demand)
    return shared


def demands(steps: Sequence[Step], campaign: Campaign, bench: Bench) -> list[Demand]:
    """One for each step of the whole schedule. Settings are shared only where the operator keeps hours."""
    found: list[Demand] = []
    for block, (_, group) in enumerate(groupby(steps, key=lambda step: step.sample or step.id)):
        members = list(group)
        each = [_alone(step, block, step is members[0], bench) for step in members]
        if campaign.operator and works_alone(bench):
            each = _sharing(members, each, bench, campaign.operator.one_setting)
        found += each
    return found
