"""`virialab empty`, and the runs that could not get under way or come to an end."""

import shlex
import shutil

import pytest
from bench_family import BENCHES, harmed, on_bench
from benches import read_json, records, sample, short_configuration, short_tables, virialab, write_files
from week import MONDAY, WEEKDAYS

from virialab import (
    BenchFault,
    InputError,
    InstrumentError,
    LogError,
    empty,
    extend_campaign,
    reduce,
    resume_campaign,
    run_campaign,
    run_status,
)
from virialab.config.plumbing import Volume
from virialab.core.errors import Interrupted
from virialab.records.findings import Code
from virialab.records.log.observing import Immediate
from virialab.records.log.writer import LogWriter
from virialab.sim.operator import SimulatedOperator

ARGON = {
    "samples": [sample("Ar", 0, (6.5,), 1)],
    "calibration": None,
    "volume_ratio": {"runs": 0},
    "isotherm": {"points": 4},
    "settling": {"window": 3, "readings": 1},
}
FULL = {"gas": "Ar", "pressure": dict.fromkeys(("A", "line"), "150 bar"), "open": ["A"]}


def state(run):
    return read_json(run / "sim-state.json")["state"]


def highest(run, volumes=tuple(Volume)):
    """Of all but the tester, which is left at the room's pressure."""
    return max(state(run)["pressure"][volume] for volume in volumes if volume != "tester")


@pytest.fixture
def crashed(tmp_path):
    """A run as a kill leaves it while the operator works the compressor."""

    def crash(record, progress):
        if record["kind"] == "answer" and record["action"] == "compress":
            shutil.copytree(tmp_path / "live", tmp_path / "run")
            raise Interrupted

    with pytest.raises(Interrupted):
        run_campaign(short_configuration(ARGON), tmp_path / "live", observers=[Immediate(crash)])
    return tmp_path / "run"


@pytest.mark.platform
def test_after_a_crash_status_offers_it_and_the_run_can_still_be_resumed(crashed):
    assert highest(crashed) > 80e5 and state(crashed)["open_valves"]
    assert f"virialab empty {crashed}" in virialab("status", crashed).stdout
    measured = [reading for reading in records(crashed, "reading") if "role" in reading]

    assert virialab("empty", crashed).returncode == 0
    assert highest(crashed) < 2000 and not state(crashed)["open_valves"]
    assert not harmed(state(crashed)["peak_pressure"], short_configuration().bench.limits)
    assert [reading for reading in records(crashed, "reading") if "role" in reading] == measured
    status = run_status(crashed)
    assert (status["state"], status["safe"], status["holds_gas"]) == ("interrupted", True, [])
    assert "virialab empty" not in virialab("status", crashed).stdout

    resume_campaign(crashed)
    assert run_status(crashed)["state"] == "finished" and len(reduce(crashed).samples["Ar"]) > 2


@pytest.mark.parametrize("name", BENCHES)
def test_every_kind_of_bench_is_emptied_from_its_settings_alone(tmp_path, name):
    given = on_bench(name, simulation={"start": FULL})
    left = empty(given, tmp_path)
    assert left.confirmed and left.holds_gas == ()
    assert highest(tmp_path, given.bench.plumbing.volumes) < 2000 and not state(tmp_path)["open_valves"]
    assert not harmed(state(tmp_path)["peak_pressure"], given.bench.limits)
    assert not records(tmp_path, "step")


@pytest.mark.parametrize(
    "stuck", [[], ["vent"], ["gauge"], ["B", "AB"]], ids=lambda v: " ".join(v) or "dead pump"
)
def test_a_bench_that_cannot_be_emptied_is_shut_and_its_gas_is_listed(tmp_path, stuck):
    faults = [{"kind": "stuck_valve", "valve": valve} for valve in stuck] or [{"kind": "dead_pump"}]
    start = {"gas": "Ar", "pressure": dict.fromkeys("AB", "150 bar")}
    given = short_configuration(ARGON, simulation={"start": start, "faults": faults})
    with pytest.raises(BenchFault) as raised:
        empty(given, tmp_path)
    status = run_status(tmp_path)
    assert raised.value.exit_code == 1 and state(tmp_path)["pressure"]["B"] > 10e5
    assert any("cell B" in volume for volume in status["holds_gas"])
    assert not state(tmp_path)["asked_open"] and not harmed(
        state(tmp_path)["peak_pressure"], given.bench.limits
    )


def test_an_instrument_that_does_not_answer_leaves_the_gas_in_doubt(tmp_path):
    faults = [{"kind": "unplugged", "instrument": "bridge", "count": 99}]
    with pytest.raises(InstrumentError, match="MAY STILL HOLD GAS"):
        empty(short_configuration(ARGON, simulation={"start": FULL, "faults": faults}), tmp_path)


def test_a_campaign_that_the_guard_would_refuse_does_not_keep_its_bench_full(tmp_path):
    too_dense = ARGON | {"samples": [sample("Ar", 0, (15.0,))]}
    campaign = write_files(tmp_path / "lab", short_tables(too_dense, simulation={"start": FULL}))
    with pytest.raises(InputError, match="--out"):
        empty(campaign)
    empty(campaign, tmp_path / "run")
    resume_campaign(tmp_path / "run")
    assert highest(tmp_path / "run") < 2000 and not records(tmp_path / "run", "step")
    with pytest.raises(InputError):
        extend_campaign(tmp_path / "run", campaign)


def test_a_finished_run_stays_finished_with_the_same_results(tmp_path):
    run_campaign(short_configuration(ARGON), tmp_path)
    before = reduce(tmp_path)
    empty(tmp_path)
    after = reduce(tmp_path)
    assert run_status(tmp_path)["state"] == "finished" and after.samples == before.samples
    assert Code.RUN_UNFINISHED not in {finding.code for finding in after.findings}


@pytest.mark.platform
def test_the_commands_on_offer_can_be_pasted_where_the_folder_has_a_space(crashed):
    run = crashed.rename(crashed.with_name("Ar & N2O (2)"))
    offers = [line.partition(": ")[2] for line in virialab("status", run).stdout.splitlines()[-2:]]
    assert [shlex.split(offer) for offer in offers] == [
        ["virialab", command, str(run)] for command in ("resume", "empty")
    ]


def test_a_run_whose_disk_is_full_says_how_to_empty_its_bench_all_the_same(crashed, monkeypatch):
    def full(writer, record):
        raise LogError("The disk is full.")

    monkeypatch.setattr(LogWriter, "append", full)
    with pytest.raises(LogError, match=r"virialab empty \S+ --out"):
        empty(crashed)


def test_a_disk_that_fills_during_the_first_record_leaves_the_folder_free_for_the_run(tmp_path, monkeypatch):
    def torn(writer, record):
        writer.path.write_bytes(b'{"seq":0,"time":"2026')
        raise LogError("The disk is full.")

    with monkeypatch.context() as patched, pytest.raises(LogError):
        patched.setattr(LogWriter, "append", torn)
        patched.setattr(LogWriter, "close", lambda writer: writer._release())
        run_campaign(short_configuration(ARGON), tmp_path)
    run_campaign(short_configuration(ARGON), tmp_path)
    assert run_status(tmp_path)["state"] == "finished"


@pytest.mark.parametrize("content", [b"Not a log", b'{"seq":0,"kind":"start","crc":"00000000"}'])
def test_any_other_file_in_the_logs_place_is_left_alone(tmp_path, content):
    (tmp_path / "log.jsonl").write_bytes(content)
    with pytest.raises(InputError):
        run_campaign(short_configuration(ARGON), tmp_path)
    assert (tmp_path / "log.jsonl").read_bytes() == content


def test_patience_that_is_shorter_than_a_change_of_cylinder_is_lengthened(tmp_path):
    hurried = ARGON | {"operator": WEEKDAYS | {"patience": "2 min"}}
    run_campaign(short_configuration(hurried, simulation={"start": {"time": MONDAY}}), tmp_path)
    assert 1 <= sum(step["status"] == "abandoned" for step in records(tmp_path, "step")) <= 2
    assert [event["message"][:17] for event in records(tmp_path, "event")] == ["operator.patience"]


def test_a_long_break_amid_the_proofs_has_them_begun_again(tmp_path, monkeypatch):
    perform, breaks = SimulatedOperator.perform, [7200]

    def slowly(operator, task):
        if task.details == {"valve": "pump", "open": False} and breaks:
            operator._world.clock.sleep(breaks.pop())
        return perform(operator, task)

    monkeypatch.setattr(SimulatedOperator, "perform", slowly)
    given = on_bench("1980, by hand with no vent", simulation={"start": FULL})
    assert not empty(given, tmp_path).may_hold_gas and not breaks
    assert [prompt["action"] for prompt in records(tmp_path, "prompt")].count("check_line") >= 2
    assert not harmed(state(tmp_path)["peak_pressure"], given.bench.limits)
