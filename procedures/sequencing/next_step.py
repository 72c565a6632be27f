"""Choosing each next step of a live run, and logging the agenda that follows from the choice."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from virialab.core.hours import ALWAYS
from virialab.procedures.bath import BathStep
from virialab.procedures.engine.station import Station
from virialab.procedures.sequencing.attendance import demands
from virialab.procedures.sequencing.calendar import calendar_of_slots
from virialab.procedures.sequencing.ordering import Demand, Slot, in_best_sequence, placed
from virialab.procedures.step import GasStep, Step
from virialab.records.log.file import moment
from virialab.records.log.kinds import Agenda

_CALLS_LOGGED = 3
# In K. A bath that is further from a step's temperature takes as long as in a step of its own.
_NEAR = 1.0


class StepChooser:
    """Chooses afresh each time, from the time of day and from how the bench stands."""

    def __init__(self, station: Station, steps: Sequence[Step]) -> None:
        self._station, self._progress = station, station.recorder.progress
        self.operator = station.conditions.operator
        self.hours = self.operator.week if self.operator else ALWAYS
        self.steps = {step.id: step for step in steps}
        self._demands = demands(steps, station.bench)
        # That of the step under way, or of the last one.
        self._slot: Slot | None = None

    @property
    def now(self) -> float:
        return self._station.clock.utc().timestamp()

    def has_gas(self, demand: Demand) -> bool:
        """Return whether the step's cylinder is connected and identified, at the step's temperature."""
        step, gas = self.steps[demand.step], self._station.gas.identified
        is_at_temperature = step.conditions.temperature == self._station.conditions.temperature
        return (
            is_at_temperature
            and isinstance(step, GasStep)
            and gas is not None
            and gas.sample == step.cylinder
        )

    def _is_in_block(self, demand: Demand) -> bool:
        return self._slot is not None and demand.block == self._slot.demand.block

    def _left(self) -> list[Demand]:
        """Return the steps to do. Those of the cylinder in use come first, even if an earlier one is to be redone."""
        left = [demand for demand in self._demands if self._progress.is_left(demand.step)]
        return sorted(left, key=lambda demand: not self._is_in_block(demand))

    def _paced(self, left: list[Demand]) -> list[Demand]:
        pace = round(self._progress.pace, 2)
        return [
            replace(demand, seconds=pace * demand.seconds, attended=pace * demand.attended) for demand in left
        ]

    def _with_bath_moves(self, left: list[Demand], kelvin: float) -> Iterator[Demand]:
        """A step that is done out of turn may have to bring the bath back, before its gas can be connected."""
        for _, block in groupby(left, key=lambda demand: demand.block):
            members = list(block)
            step = self.steps[members[0].step]
            is_out_of_turn = isinstance(step, GasStep) and abs(step.conditions.temperature - kelvin) > _NEAR
            move = BathStep(step.conditions, step.key).seconds if is_out_of_turn else 0.0
            yield from (replace(demand, gas_change=demand.gas_change + move) for demand in members)
            kelvin = step.conditions.temperature

    def _placed(
        self, left: list[Demand], now: float, kelvin: float, regulator: float | None, has_gas: bool
    ) -> list[Slot]:
        """Place the steps from `now` on, for a bench that stands as the other arguments say."""
        left = list(self._with_bath_moves(left, kelvin))
        reorder = self.operator is not None
        return placed(
            self._paced(left), self.hours, now, regulator=regulator, has_gas=has_gas, reorder=reorder
        )

    def next_slot(self) -> Slot | None:
        """Return the step that fits the operator's hours best, or None if all are done."""
        if not (left := self._left()):
            return None
        if self.operator and not self.operator.keep_order and not self._is_in_block(left[0]):
            unplaced = {demand.step: demand for demand in self._demands}
            best = in_best_sequence(self._paced(left), self.hours, self.now)
            left = [replace(unplaced.pop(demand.step), block=demand.block) for demand in best]
            self._demands = [*unplaced.values(), *left]
        kelvin = self._station.temperature  # as read: a resumed run may find the bath anywhere
        slots = self._placed(left, self.now, kelvin, self._station.guard.regulator, self.has_gas(left[0]))
        self._log(slots)
        return slots[0]

    def without_a_person(self) -> Slot | None:
        """Return a step that can be done as the bench stands, for when nobody comes."""
        for demand in self._paced(self._left()):
            if (
                self.has_gas(demand)
                and not demand.attended
                and demand.regulator == self._station.guard.regulator
            ):
                return Slot(demand, self.now, self.now + demand.seconds, 0.0, ())
        return None

    def begin(self, slot: Slot) -> None:
        self._slot = slot

    def announce_from(self, slot: Slot) -> None:
        """Log the agenda as it stands with `slot` chosen already, such as after a request to skip another step."""
        own, current = slot.demand, self._progress.current
        if not self._progress.is_left(own.step):
            return  # it is being given up, and the next choice is logged at once
        if current:  # it may have begun later than planned
            began = moment(current).timestamp()
            slot = slot._replace(begins=began, ends=began + slot.ends - slot.begins)
        later = [demand for demand in self._left() if demand.step != own.step]
        later.sort(key=lambda demand: demand.block != own.block)
        has_gas = bool(later) and later[0].block == own.block
        free, kelvin = max(slot.ends, self.now), self.steps[own.step].conditions.temperature
        self._log([slot, *self._placed(later, free, kelvin, slot.ahead or own.regulator, has_gas)])

    def _log(self, slots: list[Slot]) -> None:
        calendar = calendar_of_slots(slots, self.hours, self.now)
        usual = [(slot.ends - slot.begins) / self._progress.pace for slot in slots]
        self._station.recorder.append(
            Agenda(
                kind="agenda",
                next=slots[0].demand.step,
                calls=[call.as_json() for call in calendar.calls[:_CALLS_LOGGED]],
                ends=calendar.ends.isoformat(),
                reordered=self.operator is not None,
                seconds=round(usual[0], 1),
                seconds_left=round(sum(usual), 1),
            )
        )
