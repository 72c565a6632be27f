import json
import logging
import threading
import time
from contextlib import contextmanager
from datetime import timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from benches import records, sample, short_tables, virialab, write_files
from week import MONDAY, WEEKDAYS, heard_at_once, on_cue

from virialab import (
    InputError,
    Interrupted,
    analyse_run,
    check_campaign,
    load_configuration,
    resume_campaign,
    run_campaign,
)
from virialab.notifying import messages, services
from virialab.records.log.observing import Immediate
from virialab.records.log.progress import Progress

SECRET = "s3cr3t-t0ken"
CAMPAIGN = {
    "samples": [sample("Ar", 0, (6.0, 5.0))],
    "calibration": None,
    "volume_ratio": {"runs": 0},
    "isotherm": {"points": 4},
    "settling": {"window": 3},
}


@contextmanager
def service(status=200, hangs=False, refusals=0):
    """On loopback. Yields its address and the messages that it got."""
    got, over = [], threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            got.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            over.wait(30 * hangs)
            self.send_response(503 if len(got) <= refusals else status)
            self.send_header("Content-Length", "0")
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"json://user:{SECRET}@127.0.0.1:{server.server_address[1]}/{SECRET}", got
        finally:
            over.set()
            server.shutdown()


def settings(folder, *urls, campaign=None, simulation=None):
    tables = short_tables(CAMPAIGN | (campaign or {}), {"notify": {"urls": list(urls)}}, simulation)
    return write_files(folder / "lab", tables)


def stop_in_expansion(record, progress):
    if record.get("step") == "expansion Ar 2":
        raise Interrupted("Stopped.")


def test_people_are_told_also_after_a_resume_and_no_file_holds_the_address(tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.INFO, "pyvisa")
    caplog.handler.setLevel(logging.DEBUG)
    run = tmp_path / "run"
    with service() as (url, got):
        simulation = {"start": {"time": MONDAY}}
        given = load_configuration(
            settings(tmp_path, url, campaign={"operator": WEEKDAYS}, simulation=simulation)
        )
        alarming = on_cue(run, ({"kind": "prompt", "action": "compress"}, ("redo", "expansion Ar 1")))
        with heard_at_once(), pytest.raises(Interrupted):
            run_campaign(given, run, observers=[alarming, Immediate(stop_in_expansion)])
        assert got[-1]["title"].startswith("Stopped") and "Every valve is shut" in got[-1]["message"]
        resume_campaign(run)
    titles = [message["title"] for message in got]
    assert titles[-1].startswith("Finished") and all("(simulated)" in title for title in titles)
    assert any(title.startswith("Next needed Mon 02 Mar") for title in titles)
    assert 0 < sum(title.startswith("Someone is needed") for title in titles) < len(records(run, "prompt"))
    alarms = [r["message"] for r in records(run, "event") if r["level"] == "alarm"]
    assert alarms and [m["message"] for m in got if m["title"].startswith("ALARM")] == alarms
    analyse_run(run, report=False)
    assert not any(SECRET.encode() in path.read_bytes() for path in run.iterdir())
    assert SECRET not in repr(given) + given.model_dump_json() + caplog.text


def test_a_hanging_or_failing_service_holds_up_neither_the_bench_nor_the_others(tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(messages, "_LAST_WAIT", 1.0)
    with service(hangs=True) as (slow, held), service(500) as (broken, _), service() as (sound, got):
        tried_by_the_end = []
        at_end = Immediate(lambda record, _: record["kind"] == "end" and tried_by_the_end.append(len(held)))
        run_campaign(
            load_configuration(settings(tmp_path, slow, broken, sound)), tmp_path / "run", observers=[at_end]
        )
        time.sleep(0.1)
    assert tried_by_the_end[0] <= 2 < len(got) and got[-1]["title"].startswith("Finished")
    said = "".join(capfd.readouterr()) + (tmp_path / "run" / "log.jsonl").read_text(encoding="utf-8")
    assert (
        "notify.urls[2] (JSON)" in said and "notify.urls[1] (JSON) is too slow" in said and SECRET not in said
    )


@pytest.mark.parametrize(("refusals", "tries", "warnings"), [(1, 2, 1), (99, 4, 2)])
def test_the_last_message_is_tried_again_and_its_loss_is_told(monkeypatch, refusals, tries, warnings):
    monkeypatch.setattr(services, "_LAST_TRIES", (0.01,) * 3)
    notifier, said = messages.Notifier("Argon\x1b[8m\nBcc: x"), []
    with service(refusals=refusals) as (url, got):
        notifier.couriers = [courier := services.Courier(services.Service(1, url), said.append)]
        notifier.send("failure", "Stopped", "By\x1b[2J Ada")
        courier.close()
        courier.join(time.monotonic() + 30)
    assert (len(got), len(said)) == (tries, warnings)
    assert (got[-1]["title"] + got[-1]["message"]).isprintable()


def test_a_call_for_the_morning_is_made_in_the_morning(monkeypatch):
    notifier, sent, timers = messages.Notifier("Ar"), [], []
    monkeypatch.setattr(notifier, "send", lambda *message: sent.append(message))
    monkeypatch.setattr(threading.Timer, "start", lambda timer: timers.append(timer))
    night, morning = MONDAY - timedelta(hours=7), MONDAY.isoformat()
    calls = [{"begins": morning, "ends": (MONDAY + timedelta(hours=1)).isoformat(), "step": "S", "work": "w"}]
    progress = Progress()
    for record in (
        {"kind": "agenda", "calls": calls, "next": "S"},
        {"kind": "prompt", "action": "attend", "text": "Confirm.", "details": {"seconds": 3600}},
    ):
        progress.apply(record := record | {"time": night.isoformat()})
        notifier(record, progress)
    assert [headline for _, headline, _ in sent] == ["Next needed Mon 02 Mar 09:00"]
    assert [(timer.interval, timer.args[1]) for timer in timers] == [(7 * 3600, "Someone is needed")]


def test_check_sends_a_test_message_only_when_asked(tmp_path):
    with service() as (url, got), service(403) as (refusing, _):
        campaign = settings(tmp_path, url, refusing)
        assert (
            list(check_campaign(load_configuration(campaign)).services.values()) == [None, None] and not got
        )
        done = virialab("check", campaign, "--notify")
    assert got[0]["title"].startswith("Test") and "urls[1] (JSON): test message sent" in done.stdout
    assert done.returncode == 1 and "urls[2]" in done.stderr and SECRET not in done.stdout + done.stderr
    assert "bench.toml" in virialab("check", "--help").stdout


@pytest.mark.parametrize(
    "line",
    [
        'urls = ["nonsense://{}"]',
        "urls = [json://127.0.0.1/{}]",
        '"json://127.0.0.1/{}" = 1',
        'urls = [["{}"]]',
        '["json://127.0.0.1/{0}"]\n["json://127.0.0.1/{0}"]',
        'urls = {{ "json://127.0.0.1/{0}" = 1, "json://127.0.0.1/{0}" = 2 }}',
        "{} = 1",
    ],
)
def test_a_bad_address_is_refused_without_being_shown(tmp_path, line):
    campaign = write_files(tmp_path, short_tables(CAMPAIGN))
    with (tmp_path / "bench.toml").open("a", encoding="utf-8") as file:
        file.write(f"\n[notify]\n{line.format(SECRET)}\n")
    with pytest.raises(InputError, match=r"bench\.toml") as error:
        run_campaign(load_configuration(campaign), tmp_path / "run")
    assert SECRET not in str(error.value) and not (tmp_path / "run").exists()
