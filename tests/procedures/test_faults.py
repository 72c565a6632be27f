import os

import pytest
from benches import records
from chaining import chain_trial
from soaking import FAILURES, fault_trial, kill_trial

from virialab.config.plumbing import Valve


def failures(tally):
    return [name for name in FAILURES if tally[name]]


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ({"kind": "dead_pump", "at": "1 h"}, "pump is dead"),
        ({"kind": "empty_cylinder", "at": "1 h"}, "cylinder is empty"),
        ({"kind": "piston_stuck"}, "float"),
        ({"kind": "bath_trip", "at": "7 h"}, "tripped"),
        ({"kind": "oven", "at": "3 h", "duration": "1 day"}, "OVEN"),
        ({"kind": "leak", "place": "A", "flow": "1e-5 cm3/s", "at": "3 h"}, "leak"),
        *[({"kind": "stuck_valve", "valve": v, "at": "5 h"}, "stuck") for v in Valve if v != "tester"],
    ],
    ids=str,
)
def test_a_lasting_fault_stops_the_run_safely_and_is_named(tmp_path, fault, cause):
    tally, reason = fault_trial(tmp_path / "run", 1, [fault])
    assert cause in reason and tally["stopped safely"] and not failures(tally)


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ({"kind": "bath_drift", "at": "12 h", "duration": "1 h"}, "bath strayed"),
        ({"kind": "leak", "place": "AB", "at": "12 h", "duration": "2 h"}, "across AB"),
        ({"kind": "reset", "instrument": "valves", "at": "12 h"}, "relays reset"),
    ],
    ids=str,
)
def test_a_spoilt_run_is_flagged_and_repeated(tmp_path, fault, reason):
    tally, cause = fault_trial(tmp_path / "run", 1, [fault])
    assert cause is None and not failures(tally)
    assert reason in next(
        step["reason"] for step in records(tmp_path / "run", "step") if step["status"] == "spoilt"
    )


def test_a_recovered_fault_is_in_the_log(tmp_path):
    tally, cause = fault_trial(
        tmp_path / "run", 1, [{"kind": "late_reply", "instrument": "bridge", "at": "9 h"}]
    )
    assert cause is None and not failures(tally)
    assert records(tmp_path / "run", "event")[0]["message"].startswith("bridge: no complete reply")


@pytest.mark.parametrize("seed", range(1000, 1004))
def test_soak_with_random_faults(tmp_path, seed):
    tally, _ = fault_trial(tmp_path / "run", seed)
    assert tally["readings"] and not failures(tally)


@pytest.mark.parametrize("seed", range(1000, 1003))
def test_soak_with_left_over_gas_and_chained_campaigns(tmp_path, seed):
    tally, _ = chain_trial(tmp_path, seed)
    assert tally["campaigns"] == 3 and not failures(tally)


@pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_soak_with_random_kills(tmp_path):
    tally = kill_trial(tmp_path / "run", 1000, kills=8)
    assert (
        tally["kills"] >= 4
        and tally["finished"]
        and not tally["finished steps repeated"]
        and not failures(tally)
    )
