import getpass
import os
import signal
import subprocess
import time

import pytest
from benches import command_line, records, sample, short_configuration, short_tables, virialab, write_files
from week import WEEKDAYS, heard_at_once, highest_pressure, on_cue

from virialab import InputError, analyse_run, load_study, resume_campaign, run_campaign, run_status, steer
from virialab.core.errors import Interrupted
from virialab.records.log.observing import Immediate
from virialab.records.log.progress import read_progress
from virialab.records.requests import Request

CAMPAIGN = {
    "samples": [sample("Ar", 0, (6.0, 3.0, 2.0))],
    "calibration": None,
    "volume_ratio": {"runs": 0},
    "isotherm": {"points": 4},
    "settling": {"window": 3},
}


def outcomes(run):
    return [
        (r["step"], r["status"]) for r in records(run, "step") if r["sample"] and r["status"] != "started"
    ]


@pytest.mark.platform
def test_pause_skip_redo_and_note_are_done_logged_and_reported(tmp_path):
    at_rest = []
    cues = on_cue(
        tmp_path,
        ({"kind": "answer", "action": "compress"}, Request("pause", now=True)),
        ({"kind": "paused"}, Request("note", text="<b>Door</b> open", who="Ada"), ("skip", "expansion Ar 2")),
        ({"kind": "steer", "action": "skip"}, ("skip", "bath 1"), ("redo", "expansion Ar 3"), ("continue",)),
        ({"step": "expansion Ar 3", "status": "started"}, ("redo", "expansion Ar 1")),
    )
    look = Immediate(
        lambda record, _: record["kind"] == "paused" and at_rest.append(highest_pressure(tmp_path))
    )
    with heard_at_once():
        run_campaign(short_configuration(CAMPAIGN), tmp_path, observers=[look, cues])
    assert outcomes(tmp_path)[1:] == [
        ("expansion Ar 1", "abandoned"),
        ("expansion Ar 1", "done"),
        ("expansion Ar 3", "done"),
        ("expansion Ar 1", "done"),
    ]
    assert len(at_rest) == 1 and at_rest[0] < 2000
    steered = records(tmp_path, "steer")
    assert [r["action"] for r in steered] == ["pause", "note", "skip", "continue", "redo"]
    assert steered[1]["who"] == (
        f"Ada ({getpass.getuser()})" if os.name == "posix" else "Ada"
    )  # Windows names no owner
    study = load_study(tmp_path)
    assert len(study.expansions) == 4  # two runs, each with two cells
    assert run_status(tmp_path)["skipped"] == ["expansion Ar 2"]
    analyse_run(tmp_path)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert (
        "&lt;b&gt;Door&lt;/b&gt; open" in report and "was skipped by" in report and "is replaced by" in report
    )


def test_skipping_a_repeat_keeps_the_earlier_readings_and_says_so(tmp_path):
    step = "expansion Ar 1"
    cues = on_cue(tmp_path, ({"step": "expansion Ar 2", "status": "started"}, ("redo", step), ("skip", step)))
    with heard_at_once():
        run_campaign(short_configuration(CAMPAIGN), tmp_path, observers=[cues])
    study = load_study(tmp_path)
    assert len(study.expansions) == 6 and run_status(tmp_path)["skipped"] == []
    assert [finding.code for finding in study.findings] == ["repeat-not-done"]


def test_a_repeat_that_is_still_to_come_is_a_finding(tmp_path):
    def stop(record, progress):
        if record.get("action") == "redo":
            raise Interrupted("Stopped.")

    cues = on_cue(tmp_path, ({"step": "expansion Ar 2", "status": "started"}, ("redo", "expansion Ar 1")))
    with heard_at_once(), pytest.raises(Interrupted):
        run_campaign(short_configuration(CAMPAIGN), tmp_path, observers=[cues, Immediate(stop)])
    messages = " ".join(finding.message for finding in load_study(tmp_path).findings)
    assert "is not done yet; its earlier readings still count" in messages
    assert f"{len(read_progress(tmp_path).done)} of" in messages


def test_a_skip_empties_the_cells_and_outlasts_a_resume(tmp_path):
    def stop(record, progress):
        if record.get("step") == "expansion Ar 2":
            assert highest_pressure(tmp_path) < 2e5
            raise Interrupted("Stopped.")

    cues = on_cue(tmp_path, ({"kind": "prompt", "action": "compress"}, ("skip", "expansion Ar 1")))
    with heard_at_once(), pytest.raises(Interrupted):
        run_campaign(short_configuration(CAMPAIGN), tmp_path, observers=[cues, Immediate(stop)])
    assert "DO NOT WORK THE COMPRESSOR" in records(tmp_path, "event")[0]["message"]
    with pytest.raises(InputError, match="is not running"):
        steer(tmp_path, "pause")
    (tmp_path / ".request-1").write_text('{"action": "explode"}', encoding="utf-8")
    resume_campaign(tmp_path)
    assert [status for step, status in outcomes(tmp_path) if step == "expansion Ar 1"] == ["abandoned"]
    assert "is ignored" in records(tmp_path, "event")[-1]["message"]


def test_a_note_holds_no_control_character_and_a_skipped_step_calls_nobody(tmp_path):
    def look(record, progress):
        if record.get("action") == "skip":
            calls.extend(
                [progress.agenda["calls"][0]["step"], progress.next_call(progress.last_time)["step"]]
            )
            raise Interrupted("Stopped.")

    calls, note = [], Request("note", text="a\x1b]0;b\x07\r\nc\x9b", who="\x1b[2JAda")
    cues = on_cue(tmp_path, ({"step": "bath 1"}, note, ("skip", "isotherm Ar 1")))
    two = [sample("Ar", 0, ()), sample("N2O", 1, ())]
    keeps = {"operator": WEEKDAYS | {"hours": "daily 00:00-24:00", "keep_order": True}, "samples": two}
    with heard_at_once(), pytest.raises(Interrupted):
        run_campaign(short_configuration(CAMPAIGN | keeps), tmp_path, observers=[cues, Immediate(look)])
    logged = records(tmp_path, "steer")[0]
    assert logged["text"] == "a ]0;b\nc" and logged["who"].isprintable()
    assert calls == ["isotherm Ar 1", "isotherm N2O 1"]


def until(found):
    deadline = time.monotonic() + 60
    while not (result := found()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return result


@pytest.mark.skipif(os.name != "posix", reason="needs SIGHUP; test_windows.py has the same for Windows")
def test_a_run_with_no_terminal_is_answered_from_another(tmp_path):
    run, campaign = tmp_path / "run", write_files(tmp_path, short_tables(CAMPAIGN, {"operator": "console"}))
    quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
    with subprocess.Popen(command_line("run", campaign, "--out", run, "--no-terminal"), **quiet) as process:
        try:
            until(lambda: (run / "truth.json").exists() and run_status(run)["prompt"])
            asked, first = run_status(run)["prompt_time"], run_status(run)["prompt_id"]
            process.send_signal(signal.SIGHUP)
            with pytest.raises(InputError, match="does not confirm"):
                steer(run, "answer", "no")
            assert "Back off" in virialab("answer", run, "--by", "Ada").stdout
            until(lambda: run_status(run)["prompt_time"] not in (None, asked))
            with pytest.raises(InputError, match="That question is over"):
                steer(run, "answer", prompt=asked)
            number = run_status(run)["prompt_id"]
            assert virialab("answer", run, "--prompt", first).returncode == 2
            assert f"--prompt {number}" in virialab("status", run).stdout
            assert steer(run, "answer", prompt=number).startswith("Answered")
            until(lambda: run_status(run)["prompt_id"] not in (None, number))
            refused = virialab("skip", run, "expansion", "Kr", "9")
            assert refused.returncode == 2 and "no step 'expansion Kr 9'" in refused.stderr
            assert virialab("note", run, "-5", "degC", "outside").returncode == 0
            assert steer(run, "answer", "stop") == "The run stops, and makes the bench safe."
            assert process.wait(30) == 1
        finally:
            process.kill()
    assert run_status(run)["reason"] == "Stopped by the operator."
    assert records(run, "steer")[0]["who"].startswith("Ada (")
    assert not list(run.glob(".re*"))
