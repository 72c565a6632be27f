"""Carrying out a campaign's steps: repeating those that get spoilt, and waiting for people with the bench empty."""

import math
from collections import Counter
from contextlib import suppress

from virialab.config.plumbing import Volume
from virialab.core.errors import BenchFault, SetAside, Spoilt
from virialab.core.units import in_words
from virialab.procedures.engine.agenda import Slot
from virialab.procedures.engine.diary import Diary, work_in_words
from virialab.procedures.engine.pausing import hold
from virialab.procedures.engine.station import Station
from virialab.procedures.engine.steering import AT_THE_TESTER, Unanswered
from virialab.procedures.safety.guard import EMPTY
from virialab.procedures.safety.safe_state import make_safe
from virialab.procedures.vacuum import bring_down, evacuate

# The gauge keeps a little gas to prove its valve with. Above this share of its rating, it is emptied too.
_KEPT_IN_GAUGE = 0.6


def _cells_hold_gas(station: Station) -> bool:
    return any(station.guard.last_bound(cell) > EMPTY for cell in station.plumbing.cells)


def _discard_gas(station: Station) -> None:
    """A spoilt attempt's gas is of no use, and must not stand in a bath that may be running away."""
    if _cells_hold_gas(station):
        with suppress(Spoilt):  # the next attempt meets the same cause, and counts it
            evacuate(station, gauge=True)
    station.vacuum = {}  # the next attempt confirms its vacuum with the gauge


def _rest(station: Station) -> None:
    """Empty the cells and the line, and shut every valve."""
    if _cells_hold_gas(station):
        is_full = station.guard.last_bound(Volume.GAUGE) > _KEPT_IN_GAUGE * station.bench.limits.gauge
        evacuate(station, gauge=is_full)
    station.shut_all_but()


def _clear_away(station: Station, cause: Spoilt, kind: str) -> None:
    """After an attempt that was spoilt or set aside."""
    withdrawn, station.steering.withdrawn = station.steering.withdrawn, None
    if withdrawn == "compress" and isinstance(cause, SetAside):
        # Someone may be at the compressor all the same, so nothing delicate is opened until they say.
        station.recorder.event("alarm", f"DO NOT WORK THE COMPRESSOR: its gas is being let off. {cause}")
        make_safe(station, empty_cells=True)
        station.ask("attend", "The fill was given up. Confirm that nobody is working the compressor.")
    # Someone may still be raising the tester, so no reading holds until they say that it is vented.
    if is_at_tester := withdrawn in AT_THE_TESTER and isinstance(cause, SetAside):
        station.vent_tester()
    station.read_bench()
    station.shut_all_but()
    if not isinstance(cause, SetAside):
        _discard_gas(station)
        return
    if kind == "calibration" and withdrawn != "attend" and not is_at_tester:
        station.vent_tester()
    try:
        _rest(station)
    except Spoilt:
        _discard_gas(station)


def _call_operator(station: Station, diary: Diary, slot: Slot, is_missed: bool) -> None:
    """Have someone say that they are there, if there is any doubt or gas would wait for them."""
    is_early = slot.begins > diary.now + 1.0
    if not (is_early or is_missed or ("work" in slot.needs and diary.works_alone)):
        return
    _rest(station)
    assert diary.keeps is not None
    if diary.without_a_person():
        station.steering.patience = diary.keeps.patience
        station.steering.expected_at = station.clock.now() + slot.begins - diary.now
    when = f" It is planned for {diary.hours.in_words(slot.begins)}." * is_early
    station.ask(
        "attend",
        f"{slot.demand.step} needs someone for about {in_words(slot.attended)}, to {work_in_words(slot)}.{when} "
        "Confirm once you are at the bench and can stay.",
        seconds=slot.attended,
    )


def _attempt(station: Station, diary: Diary, slot: Slot, is_missed: bool) -> None:
    step, steering, setting = diary.steps[slot.demand.step], station.steering, slot.demand.regulator
    with steering.during(step.id):
        if diary.keeps and slot.attended:
            _call_operator(station, diary, slot, is_missed)
        if diary.keeps and diary.works_alone:
            steering.patience, steering.expected_at = diary.keeps.patience, 0.0
            station.shared_setting, station.setting_ahead = setting, slot.ahead
            is_high = (station.guard.regulator or math.inf) > station.bench.limits.gauge
            if diary.has_gas(slot.demand) and is_high and (setting or math.inf) <= station.bench.limits.gauge:
                station.set_regulator(setting or 0.0)  # before the step opens the gauge
        began, station.recorder.due = diary.now, step.id
        diary.begin(slot)
        try:
            step.run(station)
        finally:
            station.recorder.due = station.shared_setting = station.setting_ahead = None
    diary.done(slot, diary.now - began)


def run_steps(station: Station) -> None:
    """Do every step that the log shows as neither done nor skipped, and leave the bench empty."""
    diary, spoilt, is_missed = Diary(station), Counter[str](), False
    with station.checklists.in_use():
        while True:
            station.steering.look(at_once=True)
            if station.recorder.progress.pause:
                hold(station)
                continue
            if not (slot := (is_missed and diary.without_a_person()) or diary.next_slot()):
                break
            step = diary.steps[slot.demand.step]
            try:
                _attempt(station, diary, slot, is_missed)
            except Spoilt as cause:
                spoilt[step.id] += not isinstance(cause, SetAside)
                if spoilt[step.id] > station.campaign.checks.repeats:
                    raise BenchFault(f"{step.id} was spoilt {spoilt[step.id]} times. {cause}") from None
                is_missed |= isinstance(cause, Unanswered)
                _clear_away(station, cause, step.kind)
            else:
                is_missed &= not slot.attended
                del spoilt[step.id]
        station.steering.is_ending = True
        bring_down(station)
