"""Carrying out a campaign's steps: repeating those that get spoilt, and waiting for people with the bench empty."""

import math
from collections import Counter
from dataclasses import replace
from functools import partial

from virialab.config.operator import USUAL_PATIENCE
from virialab.core.errors import BenchFault, SetAside, Spoilt
from virialab.core.units import in_words
from virialab.procedures.emptying import discard_gas, rest
from virialab.procedures.engine.safe_state import make_safe
from virialab.procedures.engine.station import Station
from virialab.procedures.engine.steering import AT_THE_TESTER, Unanswered
from virialab.procedures.sequencing.attendance import works_alone
from virialab.procedures.sequencing.calendar import work_in_words
from virialab.procedures.sequencing.next_step import StepChooser
from virialab.procedures.sequencing.ordering import Slot
from virialab.procedures.sequencing.pausing import hold
from virialab.procedures.sequencing.schedule import schedule
from virialab.procedures.step import GasStep, Step
from virialab.procedures.vacuum import bring_down

# So often may a step run out of patience although someone had said that they were at the bench.
_MOST_LAPSES = 10


class _Runner:
    def __init__(self, station: Station) -> None:
        self._station, self._chooser = station, StepChooser(station, schedule(station.campaign))
        self._operator, self._works_alone = self._chooser.operator, works_alone(station.bench)
        self._patience = self._operator.patience if self._operator else math.inf
        self._spoilt, self._lapses = Counter[str](), Counter[str]()
        # Whether a call went unanswered, with nobody seen since; and whether this attempt's call was answered.
        self._is_missed = self._has_come = False

    def run(self) -> None:
        station = self._station
        while True:
            station.steering.look(at_once=True)
            if station.recorder.progress.pause:
                hold(station)
            elif slot := self._next_slot():
                self._try(self._chooser.steps[slot.demand.step], slot)
            else:
                return

    def _next_slot(self) -> Slot | None:
        if self._is_missed and (slot := self._chooser.without_a_person()):
            self._chooser.announce_from(slot)
            return slot
        return self._chooser.next_slot()

    def _try(self, step: Step, slot: Slot) -> None:
        try:
            with self._station.steering.during(step.id, partial(self._chooser.announce_from, slot)):
                self._attempt(step, slot)
        except Spoilt as cause:
            if not isinstance(cause, SetAside):
                self._spoilt[step.id] += 1
            if (times := self._spoilt[step.id]) > step.conditions.checks.repeats:
                raise BenchFault(f"{step.id} was spoilt {times} times. {cause}") from None
            self._is_missed |= isinstance(cause, Unanswered)
            self._clear_away(step, cause)
            if isinstance(cause, Unanswered) and self._has_come:
                self._allow_more_time(step, cause)
        else:
            self._is_missed &= not slot.attended
            del self._spoilt[step.id]

    def _attempt(self, step: Step, slot: Slot) -> None:
        station, setting, self._has_come = self._station, slot.demand.regulator, False
        if self._operator and slot.attended:
            self._call_operator(slot)
        if self._operator and self._works_alone:
            station.steering.be_patient_for(self._patience)
            if isinstance(step, GasStep) and setting:
                step = replace(step, shared_setting=setting, setting_ahead=slot.ahead)
                is_high = (station.guard.regulator or math.inf) > station.bench.limits.gauge
                if self._chooser.has_gas(slot.demand) and is_high and setting <= station.bench.limits.gauge:
                    station.set_regulator(setting)  # before the step opens the gauge
        self._chooser.begin(slot)
        step.run(station)

    def _call_operator(self, slot: Slot) -> None:
        """Have someone say that they are there, if there is any doubt or gas would wait for them."""
        station, chooser = self._station, self._chooser
        is_early = slot.begins > chooser.now + 1.0
        if not (is_early or self._is_missed or ("work" in slot.needs and self._works_alone)):
            return
        rest(station)
        if chooser.without_a_person():
            station.steering.be_patient_for(self._patience, after=slot.begins - chooser.now)
        when = f" It is planned for {chooser.hours.in_words(slot.begins)}." if is_early else ""
        station.ask(
            "attend",
            f"{slot.demand.step} needs someone for about {in_words(slot.attended)}, to {work_in_words(slot)}.{when} "
            "Confirm once you are at the bench and can stay.",
            seconds=slot.attended,
        )
        self._has_come = True

    def _allow_more_time(self, step: Step, cause: Unanswered) -> None:
        """Someone was there and still ran out of time, so their task may take longer than `patience`."""
        self._lapses[step.id] += 1
        if self._lapses[step.id] >= _MOST_LAPSES:
            raise BenchFault(
                f"{step.id} was given up {_MOST_LAPSES} times with someone at the bench. {cause}"
            )
        if self._patience < USUAL_PATIENCE:
            self._station.recorder.event(
                "warning",
                f"operator.patience is {in_words(self._patience)}, which is too short for the work at the bench. "
                f"From here on a prompt waits {in_words(USUAL_PATIENCE)}.",
            )
            self._patience = USUAL_PATIENCE

    def _clear_away(self, step: Step, cause: Spoilt) -> None:
        """Empty the bench after an attempt that was spoilt or set aside."""
        station, withdrawn = self._station, self._station.steering.take_withdrawn()
        is_set_aside = isinstance(cause, SetAside)
        if is_set_aside and withdrawn == "compress":
            # Someone may be at the compressor all the same, so nothing delicate is opened until they say.
            station.recorder.event("alarm", f"DO NOT WORK THE COMPRESSOR: its gas is being let off. {cause}")
            make_safe(station, empty_cells=True)
            station.ask("attend", "The fill was given up. Confirm that nobody is working the compressor.")
        if is_set_aside and withdrawn in AT_THE_TESTER:
            station.vent_tester()  # someone may still be raising it, so no reading holds until they say
        station.read_bench()
        station.shut_all_but()
        if not is_set_aside:
            discard_gas(station)
            return
        if withdrawn not in ("attend", *AT_THE_TESTER):
            step.clear_away(station)
        try:
            rest(station)
        except Spoilt:
            discard_gas(station)


def run_steps(station: Station) -> None:
    """Do every step that the log shows as neither done nor skipped, and leave the bench empty."""
    with station.checklists.in_use():
        _Runner(station).run()
        station.steering.take_no_more_steps()
        bring_down(station)
