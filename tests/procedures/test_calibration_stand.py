"""Benches that only calibrate, and calibrations that are broken off."""

from unittest.mock import patch

import pytest
from benches import merged, read_json, records, short_tables, write_files
from gauges import calibration_only, true_corrections
from watching import serving

from virialab.calibrating.sources import calibrate_from_table
from virialab.config.bench import Bench
from virialab.config.configuration import load_configuration
from virialab.core.errors import BenchFault, GuardRefusal, InputError, Interrupted
from virialab.measuring.checking import check_campaign
from virialab.measuring.running import resume_campaign, run_campaign
from virialab.measuring.session import open_station
from virialab.procedures.deadweight import Deadweight
from virialab.records.calibration import read_calibration
from virialab.records.log.calibration import read_calibration_run
from virialab.reducing.reprocessing import prepare_study

RELAYS = {"model": "HP34970A", "link": "simulated"}
IN_GAUGE_MODE = {"gauge": {"mode": "gauge"}, "piston": {"mode": "gauge"}}
STANDS = {
    "no valves": {},
    "gauge mode": IN_GAUGE_MODE,
    "by hand": merged(
        IN_GAUGE_MODE, {"gauge": {"link": "manual"}, "tester": {"link": "manual"}, "operator": "simulated"}
    ),
    "valves but no pump": {"valves": RELAYS | {"channels": {"gauge": 101, "tester": 102}}},
    "a pump": {"valves": RELAYS | {"channels": {"gauge": 101, "tester": 102, "pump": 103}}},
}


def stand(folder, changes, simulation=None):
    demo = short_tables()["bench"]
    tables = {
        "campaign": {"calibration": {"sequence": "C", "points": 7, "highest": "170 psi"}},
        "bench": merged({key: demo[key] for key in ("gauge", "tester", "piston")}, changes),
        "simulation": simulation or {},
    }
    return load_configuration(write_files(folder, tables))


@pytest.mark.parametrize("name", STANDS)
def test_a_gauge_and_a_tester_are_enough(tmp_path, name):
    configuration = stand(tmp_path, STANDS[name], {"gauge": {"zero": "500 Pa"}})
    assert all("demo's figures" in warning for warning in check_campaign(configuration).warnings)
    run_campaign(configuration, tmp_path / "run", certificate=False)
    found, mode = read_calibration(tmp_path / "run"), configuration.bench.gauge_mode
    assert (found.mode, found.of_raw_readings) == (mode, mode == "absolute" and name != "a pump")
    zero = 500 * found.of_raw_readings
    true = true_corrections(configuration, [point.reading - zero for point in found.points]) - zero
    for point, correction in zip(found.points, true, strict=True):
        assert point.fitted == pytest.approx(correction, abs=1.3 * point.U)
    assert found.points[-1].reference == pytest.approx(11.72e5, rel=0.01)
    end, state = records(tmp_path / "run", "end")[0], read_json(tmp_path / "run" / "sim-state.json")["state"]
    assert end["safe"] and not end["holds_gas"] and max(state["pressure"].values()) < 1.1e5


def test_the_points_of_a_gauge_mode_run_are_read_as_gauge_pressures(tmp_path):
    run_campaign(stand(tmp_path, IN_GAUGE_MODE), tmp_path / "run", certificate=False)
    again = calibrate_from_table(
        tmp_path / "run" / "calibration-points.csv", tmp_path / "table", certificate=False
    )
    assert again.mode == "gauge"
    assert again.coefficients == pytest.approx(read_calibration(tmp_path / "run").coefficients, abs=1e-4)


def test_a_stands_run_can_be_watched_but_holds_nothing_to_reduce(tmp_path):
    run_campaign(stand(tmp_path, {}), tmp_path / "run", certificate=False)
    with serving(tmp_path / "run") as server:
        assert "calibration" in server.view.page()
    with pytest.raises(InputError, match="only calibrated"):
        prepare_study(tmp_path / "run")


def test_every_load_on_a_stand_passes_the_guard(tmp_path):
    with open_station(stand(tmp_path, {}), tmp_path / "run") as station, pytest.raises(GuardRefusal):
        station.work_tester("lower_piston", "Raise it.", 14e5)
    # 190 psi above the room is more than the gauge's 200 psi absolute.
    configuration = stand(tmp_path, IN_GAUGE_MODE | {"limits": {"gauge": "180 psi"}})
    with pytest.raises(InputError, match="too near the rating"):
        check_campaign(configuration)


@pytest.mark.parametrize(
    ("changes", "simulation", "cause"),
    [
        (IN_GAUGE_MODE, {"gauge": {"mode": "absolute"}}, r"gauge\.mode"),
        (
            STANDS["a pump"],
            {"faults": [{"kind": "stuck_valve", "valve": "pump", "at": "0 h"}], "start": {"open": ["pump"]}},
            "pump",
        ),
    ],
)
def test_a_stand_that_is_not_as_described_stops_at_low_pressure(tmp_path, changes, simulation, cause):
    with pytest.raises(BenchFault, match=cause):
        run_campaign(stand(tmp_path, changes, simulation), tmp_path / "run", certificate=False)
    assert max(read_json(tmp_path / "run" / "sim-state.json")["state"]["peak_pressure"].values()) < 2e5


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        ({"bench": {"bridge": None}}, "bridge: this key is required"),
        ({"bench": {"apparatus": None}}, "vacuum_capacitance: this key is required"),
        ({"bench": {"gauge": {"mode": "gauge"}}}, "reads absolute pressure"),
        ({"bench": {"valves": None}}, "has no cell"),
        ({"campaign": {"gases": None}}, "gases: this key is required"),
        ({"campaign": {"temperature": None}}, "temperature: this key is required"),
    ],
    ids=str,
)
def test_measuring_still_needs_every_part(tmp_path, tables, cause):
    with pytest.raises(InputError, match=cause):
        check_campaign(load_configuration(write_files(tmp_path, short_tables(**tables))))


def test_a_whole_bench_calibrates_with_no_gas_named(tmp_path):
    tables = short_tables() | {"campaign": {"calibration": {"sequence": "C", "points": 5}}, "simulation": {}}
    run_campaign(load_configuration(write_files(tmp_path, tables)), tmp_path / "run", certificate=False)
    assert len(read_calibration(tmp_path / "run").points) == 5


def stopped_at(load_number):
    """Ctrl-C as the operator is about to be asked for that load."""
    float_at, asked = Deadweight.float_at, []

    def counted(self, load):
        asked.extend([load] if self._station.recorder.log else [])  # a rehearsal has no log
        if len(asked) == load_number:
            raise Interrupted("Stopped.")
        float_at(self, load)

    return patch.object(Deadweight, "float_at", counted)


def loads_taken(run):
    return [record["series"] for record in records(run, "note") if "comparison" in record]


def test_complete_cycles_are_kept_through_two_interruptions(tmp_path):
    configuration = calibration_only({"sequence": "A", "remount": True, "points": 5, "preloads": 0})
    with stopped_at(14), pytest.raises(Interrupted):
        run_campaign(configuration, tmp_path, certificate=False)
    first = read_calibration_run(tmp_path)
    with stopped_at(17), pytest.raises(Interrupted):
        resume_campaign(tmp_path, certificate=False)
    resume_campaign(tmp_path, certificate=False)
    assert [loads_taken(tmp_path).count(series) for series in range(1, 7)] == [5, 5, 8, 5, 10, 6]
    whole = read_calibration_run(tmp_path)
    assert whole.comparisons[:10] == first.comparisons[:10] and len(whole.comparisons) == 30
    assert whole.zeros[2] == first.zeros[2] and whole.zeros[3] != first.zeros[3]
    issued = read_calibration(tmp_path)
    assert not issued.warnings and "M1 to M4" in issued.remarks[0]
    assert prepare_study(tmp_path).calibration.coefficients == issued.coefficients


def test_cycles_of_another_piston_are_not_kept(tmp_path):
    configuration = calibration_only({"points": 5, "preloads": 0})
    with stopped_at(12), pytest.raises(Interrupted):
        run_campaign(configuration, tmp_path, certificate=False)
    other = merged(configuration.bench.model_dump(mode="json"), {"piston": {"name": "another"}})
    resume_campaign(tmp_path, bench=Bench.model_validate(other), certificate=False)
    assert loads_taken(tmp_path).count(1) == 10
