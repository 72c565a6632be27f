"""What each step of a campaign asks of a person on a given bench."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress, groupby

from virialab.config.bench import MANUAL, Bench
from virialab.config.plumbing import Valve
from virialab.core.units import BAR
from virialab.procedures.sequencing.ordering import Demand
from virialab.procedures.step import ByHandShares, GasStep, Sharing, Step

_SETTING_SECONDS = 60.0
_BLEEDING_SECONDS = 120.0
# Seconds, where the pressure that identifies a gas need only be roughly steady.
_SAVED_IN_IDENTIFYING = 900.0
_GAS_CHANGE_BY_HAND = ByHandShares(bridge=0.3, gauge=0.3)
# A fill that is lower than this cannot be reached by bleeding into the room.
_LOWEST_BLED = 2 * BAR
# A step that cannot go on alone begins only with this share of its time to spare, or its gas would stand overnight.
_TO_SPARE = 0.05


def works_alone(bench: Bench) -> bool:
    """Return whether the cells can be read, bled and emptied with nobody there."""
    plumbing, roles = bench.plumbing, bench.instruments.items()
    return (
        all(settings.link != MANUAL for role, settings in roles if role != "tester")
        and Valve.VENT in plumbing.valves
        and plumbing.by_hand <= {Valve.TESTER}
        and (len(plumbing.cells) < 2 or bench.valves.selector_relay is not None)
    )


def _demand(step: Step, block: int, bench: Bench, is_automatic: bool) -> Demand:
    """Return what the step would ask if it shared its setting of the regulator with no other."""

    def slowed(seconds: float, shares: ByHandShares) -> float:
        is_typed = bench.bridge.link == MANUAL, bench.gauge.link == MANUAL
        return seconds * (1 + sum(compress(shares, is_typed)))

    throughout = step.needs_a_person_throughout or not is_automatic
    to_spare = 1.0 if is_automatic else 1 + _TO_SPARE
    if not isinstance(step, GasStep):
        own = slowed(step.own_seconds, step.slower_by_hand)
        return Demand(step.id, block, own, attended=own * to_spare if throughout else 0.0)
    own, change, repump = step.own_seconds, step.timing.gas_change, 0.0
    if step.conditions.operator:
        own, change = own - step.seconds_spared, change - _SAVED_IN_IDENTIFYING
        repump = step.first_pump_down_seconds
    own, change = slowed(own, step.slower_by_hand), slowed(change, _GAS_CHANGE_BY_HAND)
    fill, before_fill = step.fill(bench), step.timing.pump_down - repump
    at_compressor = before_fill + fill.compressor_seconds if fill.compressor_seconds else 0.0
    return Demand(
        step.id,
        block,
        own,
        gas_change=change,
        attended=(own if throughout else at_compressor) * to_spare,
        regulator=fill.pressure,
        setting=before_fill + _SETTING_SECONDS,
        is_high=step.frees_regulator and fill.pressure > bench.limits.gauge and not throughout,
        repump=repump,
    )


def _sharing(steps: list[Step], alone: list[Demand], bench: Bench, one_setting: bool) -> list[Demand]:
    """Have the fills on one side of the gauge's rating all use the highest setting among them, and bleed down."""

    def fills_high(step: Step, pressure: float | None) -> bool | None:
        if not isinstance(step, GasStep) or step.sharing is Sharing.NONE or (pressure or 0.0) < _LOWEST_BLED:
            return None
        return (pressure or 0.0) > bench.limits.gauge or (
            one_setting and step.sharing is Sharing.ANY_IF_ALLOWED
        )

    sides = [fills_high(step, demand.regulator) for step, demand in zip(steps, alone, strict=True)]
    shared = []
    for demand, side in zip(alone, sides, strict=True):
        highest = max(other.regulator or 0.0 for other, its in zip(alone, sides, strict=True) if its == side)
        if side is not None and highest != demand.regulator:
            demand = replace(demand, regulator=highest, seconds=demand.seconds + _BLEEDING_SECONDS)
        shared.append(demand)
    return shared


def demands(steps: Sequence[Step], bench: Bench) -> list[Demand]:
    """Return what each step of a whole schedule asks. Settings are shared only where the operator keeps hours."""
    is_automatic, asked = works_alone(bench), list[Demand]()
    for block, (_, group) in enumerate(groupby(steps, key=lambda step: step.sample or step.id)):
        members = list(group)
        alone = [_demand(step, block, bench, is_automatic) for step in members]
        hours = members[0].conditions.operator
        asked += _sharing(members, alone, bench, hours.one_setting) if hours and is_automatic else alone
    return asked
