import gc
import json
import shutil
import tracemalloc
from datetime import UTC, datetime, timedelta

import pytest
from benches import records, sample, short_configuration
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st
from watching import Replay

from virialab.bench.locks import hold_run
from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import BenchFault, InputError
from virialab.core.rounding import with_uncertainty
from virialab.live import charts, following, traces
from virialab.live.bench import LoggedBench
from virialab.live.following import Follower
from virialab.live.notices import notices
from virialab.live.view import LiveView
from virialab.measuring.running import run_campaign
from virialab.reducing.reprocessing import reprocess


@pytest.fixture
def replay(short_run, tmp_path):
    return Replay(short_run, tmp_path / "run")


@pytest.fixture
def live(replay):
    with hold_run(replay.run):
        yield replay


def shown(follower, volume):
    follower.refresh()
    return follower.pressures.of(volume, follower.state, follower.now, live=follower.status == "running")


def told(follower):
    follower.refresh()
    return [(notice.tone, notice.title) for notice in notices(follower)]


def test_pressures_through_an_expansion(live):
    follower = Follower(live.until(step="expansion Ar 1", role="stage", point=1, cell="B").run)
    full = shown(follower, Volume.A)
    assert full.pascal == pytest.approx(PropsSI("P", "T", 303.25, "Dmolar", 6500, "Argon"), rel=0.03)
    assert (full.level, full.stale, full.text[0]) == ("high", False, "≈")
    assert shown(follower, Volume.LINE).text == "unknown" and shown(follower, Volume.GAUGE).level == "low"
    live.until(valve="pump", open=False)
    assert shown(follower, Volume.B).text == "< 0.01 bar" and shown(follower, Volume.A).level == "high"
    live.until(valve="AB", open=True)
    assert [shown(follower, cell).pascal for cell in (Volume.A, Volume.B)] == [None, None]
    live.until(quantity="capacitance")
    assert shown(follower, Volume.B).pascal == pytest.approx(full.pascal / 2, rel=0.05)
    assert follower.state.open == {Valve.AB}
    for _ in range(4):
        live.until(quantity="capacitance")
    follower.refresh()
    assert "Still settling" in traces.settling_panel(follower).caption
    live.until(valve="AB", open=False)
    follower.refresh()
    assert "Steady" in traces.settling_panel(follower).caption


@pytest.mark.parametrize("name", ["Ar", "M66", "N2O"])
def test_the_estimate_from_a_cell_agrees_with_the_gauge(live, name):
    follower = Follower(live.until(step=f"isotherm {name} 1", role="point", cell="B").run)
    read = shown(follower, Volume.A)
    follower.state.measured.clear()
    estimated = shown(follower, Volume.A)
    assert (read.basis, estimated.basis) == ("from the gauge", "from cell B")
    assert estimated.pascal == pytest.approx(read.pascal, rel=0.03)


def test_old_and_impossible_readings_are_marked(live):
    follower = Follower(live.until(step="expansion Ar 1", role="stage", point=4).run)
    assert shown(follower, Volume.COMPRESSOR).stale and "stale" in shown(follower, Volume.COMPRESSOR).basis
    for value in (0.0, 5e-11, 1e-6):
        live.add({"kind": "reading", "quantity": "capacitance", "cell": "A", "value": value})
        assert shown(follower, Volume.A).text == "unknown"
    live.add({"kind": "resume"})
    assert {shown(follower, volume).text for volume in Volume} == {"unknown"} and follower.state.open is None


@given(st.lists(st.tuples(st.sampled_from(Valve), st.booleans()) | st.sampled_from("AB"), max_size=30))
def test_joined_volumes_never_show_different_readings(moves):
    state = LoggedBench()
    for seq, move in enumerate(moves):
        if isinstance(move, str):
            state.apply({"seq": seq, "kind": "reading", "quantity": "capacitance", "cell": move, "value": 1})
        else:
            state.apply({"kind": "valve", "valve": move[0], "open": move[1]})
        for volume in Volume:
            assert all(
                state.inferred.get(other) is state.inferred.get(volume) for other in state.group(volume)
            )


@given(st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 2, st.floats(0, 1e3)), min_size=1), st.floats(0, 1e3))
def test_every_point_lies_inside_its_chart(points, band):
    chart = charts.chart({"any": points}, "x", "y", band)
    for x, y, u in chart.series["any"]:
        assert charts.LEFT <= x <= charts.RIGHT and charts.TOP <= y - u <= y + u <= charts.BOTTOM
    assert 1 <= len(chart.y_ticks) <= 6


def test_prompts_alarms_and_repeats(live):
    follower = Follower(live.until(kind="prompt").run)
    assert told(follower) == [("prompt", "Waiting for the simulated operator")]
    live.until(kind="answer").add({"kind": "event", "level": "alarm", "message": "The selector moved."})
    attempt = {"step": "calibration 1", "attempt": 1, "procedure": "calibration", "sample": None, "number": 1}
    live.add({"kind": "step", "status": "spoilt", "reason": "Why.", **attempt})
    assert told(follower) == [
        ("alarm", "Alarm"),
        ("running", "Running"),
        ("warning", "Repeating calibration 1"),
    ]
    live.until(status="done")
    assert told(follower) == [("running", "Running")]
    live.until(kind="end")
    assert told(follower) == [("finished", "Finished")] and shown(follower, Volume.A).stale


def test_a_real_bench_ages_by_the_wall_clock(live):
    live.records[0]["simulated"] = False
    for record in live.records:
        record["time"] = (datetime.now(UTC) - timedelta(hours=3)).isoformat()
    follower = Follower(live.until(quantity="pressure").run)
    assert (
        told(follower) == [("alarm", "Silent")]
        and shown(follower, Volume.GAUGE).basis == "stale: 3 h 0 min old"
    )
    live.until(kind="prompt")
    assert told(follower)[0][0] == "prompt" and "3 h 0 min ago" in notices(follower)[0].text


def test_a_free_lock_is_left_alone(replay, monkeypatch):
    probes, is_running = [], following.is_running
    monkeypatch.setattr(following, "is_running", lambda run: probes.append(run) or is_running(run))
    monkeypatch.setattr(following, "_PROBE_SECONDS", 0.0)
    with hold_run(replay.run):
        follower = Follower(replay.until(valve="pump").run)
        assert follower.status == "running"
    probes.clear()
    assert [told(follower) for _ in range(5)] == [[("alarm", "Interrupted")]] * 5 and len(probes) == 1
    assert "VALVES MAY BE OPEN" in notices(follower)[0].text
    with hold_run(replay.run):
        replay.add({"kind": "resume"})
        assert told(follower) == [("running", "Running")]
        replay.add({"kind": "end", "status": "interrupted", "reason": "Stopped by Ctrl-C.", "safe": True})
    probes.clear()
    assert told(follower) == [("warning", "Interrupted")] and not probes


def test_a_failed_run_gives_its_cause(tmp_path):
    fault = {"faults": [{"kind": "dead_pump", "at": "1 h"}]}
    with pytest.raises(BenchFault):
        run_campaign(short_configuration({"samples": [sample("Ar")]}, simulation=fault), tmp_path / "run")
    sections = LiveView(tmp_path / "run").sections()
    assert sections["title"].startswith("Failed") and "the pump is dead" in sections["notices"]
    assert "calibration 1" in sections["progress"] and sections["plumbing"].count("valve shut") == len(Valve)


def test_a_half_written_line_waits_and_a_damaged_one_is_reported(live):
    follower = Follower(live.until(valve="pump").run)
    whole = live.until(kind="prompt").log.read_bytes()
    live.log.write_bytes(whole[:-20])
    assert told(follower) == [("running", "Running")]
    live.log.write_bytes(whole)
    assert told(follower)[0][0] == "prompt"
    live.log.write_bytes(whole.replace(b'temperature","value":295', b'temperature","value":395', 1))
    assert told(Follower(live.run))[-1] == ("warning", "Damaged log")


def test_a_removed_or_replaced_log(replay, short_run):
    view = LiveView(replay.until(step="calibration 1", status="done").run)
    assert ">3 <small>" in view.sections()["progress"]
    shutil.rmtree(replay.run)
    assert view.sections()["title"] == "The log cannot be read" and not view.sections()["plumbing"]
    Replay(short_run, replay.run).until(kind="start")
    assert ">0 <small>" in view.sections()["progress"] and "never read" in view.sections()["plumbing"]


@pytest.mark.parametrize(("content", "cause"), [(b"", "holds no log"), (b"hello\n", "line 1")])
def test_what_is_no_run_is_refused(tmp_path, content, cause):
    (tmp_path / "log.jsonl").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        LiveView(tmp_path)


def test_results_so_far_are_those_of_a_reprocess(replay, tmp_path):
    view = LiveView(replay.until(step="expansion M33 2", status="done").run)
    assert "Working them out" in view.sections()["results"]
    view.results.wait()
    page, expected = view.sections()["results"], reprocess(replay.run, tmp_path / "out", report=False)
    b_eps = expected.samples["M33"]["B_eps"]
    assert with_uncertainty(b_eps.value, b_eps.u) in page and "Provisional" in page and "M66" not in page
    assert [path.name for path in replay.run.iterdir()] == ["log.jsonl"]


def test_memory_and_replies_do_not_grow_with_the_log(replay, short_run):
    view = LiveView(replay.until(step="leak check 1").run)
    readings = [r for r in records(short_run, "reading") if "role" not in r and r.pop("crc")][:3000]
    sizes = []
    tracemalloc.start()
    for _ in range(3):
        replay.add(*readings, *readings)
        reply = len(json.dumps(view.sections()))
        gc.collect()
        sizes.append((reply, tracemalloc.get_traced_memory()[0]))
    tracemalloc.stop()
    assert sizes[2] == pytest.approx(sizes[1], rel=0.05)
