"""A log that fails at the very moment of a danger must not keep the station from acting on that danger."""

import math

import pytest
from rig import BAR, Rig

from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import BenchFault, LogError
from virialab.procedures.engine.safe_state import left_safe
from virialab.procedures.valve_proofs import check_gauge_isolated


def fill_the_disk_at(rig, kind, *, for_good=True):
    """Have the log fail at the next record of this kind, and with `for_good` at all that follow."""
    append, lost = rig.append, []

    def fail(record):
        if for_good if lost else record["kind"] == kind:
            lost.append(record)
            raise LogError("the disk is full")
        append(record)

    rig.append = fail


def test_a_gauge_valve_that_is_found_stuck_is_still_named_and_the_line_vented():
    rig = Rig(gauge=8)
    rig.station.evidence.gauge_shut_on(1 * BAR)
    fill_the_disk_at(rig, "evidence")
    with pytest.raises(BenchFault) as raised, left_safe(rig.station):
        check_gauge_isolated(rig.station)
    assert raised.value.stuck_open == (Valve.GAUGE,) and Valve.VENT in rig.opened


@pytest.mark.parametrize("kind", ["evidence", "event"])
def test_the_watch_still_empties_the_cells_beside_a_gauge_valve_that_leaks(kind):
    rig = Rig(A=12, line=50, gauge=8)
    rig.station.evidence.gauge_shut_on(1 * BAR)
    rig.station.instruments.bath.read_temperature = steady(rig)
    fill_the_disk_at(rig, kind)
    with pytest.raises(BenchFault) as raised, left_safe(rig.station):
        rig.station.watch.look()
    assert raised.value.stuck_open == (Valve.GAUGE,) and rig.bar("A") < 1.1


def steady(rig):
    reading = rig.station.instruments.bath.read_temperature()
    return lambda: type(reading)(rig.station.conditions.temperature, reading.raw)


def test_a_frozen_gauge_still_loses_its_bound():
    rig = Rig()
    rig.station.frozen.note = lambda *_: "The gauge repeats itself."
    fill_the_disk_at(rig, "evidence")
    with pytest.raises(BenchFault):
        rig.station.read_pressure()
    assert rig.guard.bound(Volume.GAUGE) == math.inf


@pytest.mark.parametrize("kind", ["evidence", "event"])
def test_a_record_that_was_lost_ends_the_run_at_the_next_even_if_the_disk_has_recovered(kind):
    rig = Rig()
    fill_the_disk_at(rig, kind, for_good=False)
    rig.station.evidence.bath_strayed()
    rig.station.recorder.event("alarm", "The bath has strayed.")
    with pytest.raises(LogError):
        rig.station.read_pressure()
    assert rig.records[-1]["kind"] == "reading"
