import json
import subprocess
import time
from http.client import HTTPConnection

import pytest
from benches import command_line, records, sample, short_tables, virialab, write_files
from browser import browser_page
from watching import Replay, serving

from virialab.bench.locks import hold_run
from virialab.core.errors import InputError
from virialab.live import server as server_module
from virialab.live.server import live_server

SCRIPT = "<script>alert(1)</script>"


@pytest.fixture(scope="module")
def server(short_run, tmp_path_factory):
    with serving(
        Replay(short_run, tmp_path_factory.mktemp("live") / "run").until(kind="prompt").run
    ) as found:
        yield found


def ask(port, path="/", method="GET", **headers):
    connection = HTTPConnection("127.0.0.1", port, timeout=20)
    try:
        connection.request(method, path, headers=headers)
        reply = connection.getresponse()
        return reply.status, reply.read().decode()
    finally:
        connection.close()


def test_only_the_page_is_served_and_only_to_this_computer(server):
    address, port = server.server_address
    assert address == "127.0.0.1"
    assert [ask(port, path)[0] for path in ("/", "/sections?1", "/live.js")] == [200] * 3
    assert {ask(port, path)[0] for path in ("/log.jsonl", "/../log.jsonl", "/live.css", "/%2e%2e/")} == {404}
    assert {ask(port, method=method)[0] for method in ("POST", "PUT", "DELETE", "HEAD", "OPTIONS")} == {405}
    assert ask(port, Host="localhost:9000")[0] == 200
    for host in ("lab.example", f"127.0.0.1.example:{port}", "localhost@lab.example", ""):
        status, text = ask(port, "/sections", Host=host)
        assert status == 403 and "argon" not in text


def test_a_port_in_use(server, short_run, monkeypatch):
    port = server.server_address[1]
    with pytest.raises(InputError, match=f"--port: {port} cannot be used"):
        live_server(short_run, port=port)
    monkeypatch.setattr(server_module, "USUAL_PORT", port)
    with live_server(short_run) as second:
        assert second.server_address[1] != port


def test_a_folder_without_a_run_is_bad_input(tmp_path):
    done = virialab("watch", tmp_path / "typo")
    assert done.returncode == 2 and "holds no log.jsonl" in done.stderr


@pytest.mark.platform
def test_a_slowed_run_is_watched_killed_and_resumed(tmp_path):
    small = {"samples": [sample("Ar", densities=())], "calibration": None, "volume_ratio": {"runs": 0}}
    campaign, run = write_files(tmp_path, short_tables(small)), tmp_path / "run"

    def start(*arguments):
        return subprocess.Popen(command_line(*arguments), stdout=subprocess.PIPE, encoding="utf-8")

    def wait_for(title):
        deadline = time.monotonic() + 60
        while not (found := json.loads(ask(port, "/sections")[1])["title"]).startswith(title):
            assert time.monotonic() < deadline, found
            time.sleep(0.1)

    with (
        start("watch", run, "--wait", "--port", 0, "--method", "classic") as watcher,
        start("run", campaign, "--out", run, "--speed", 20) as runner,
    ):
        try:
            line = next(line for line in watcher.stdout if line.startswith("Watching"))
            port = int(line.rpartition(":")[2].strip("/\n"))
            wait_for("Running")
            runner.kill()
            wait_for("Interrupted")
            assert virialab("resume", run, "--no-report", "--method", "classic").returncode == 0
            wait_for("Finished")
        finally:
            runner.kill()
            watcher.kill()
    assert len(records(run, "resume")) == 1


def test_the_page_follows_the_log_in_a_browser_and_text_stays_text(short_run, tmp_path):
    replay = Replay(short_run, tmp_path / "run")
    replay.records = json.loads(
        json.dumps(replay.records).replace("M33", SCRIPT).replace("N2O-argon", SCRIPT)
    )
    with browser_page(width=1360) as page, hold_run(replay.run):
        with serving(replay.until(step=f"expansion {SCRIPT} 1", role="stage").run) as server:
            page.goto(server.url)
            assert page.title().startswith(f"Running · {SCRIPT}") and SCRIPT in page.inner_text("#progress")
            assert page.get_attribute("[data-valve=AB]", "class") == "valve shut"
            replay.until(valve="AB", open=True).add({"kind": "event", "level": "alarm", "message": SCRIPT})
            page.wait_for_selector("[data-valve=AB].open")
            assert SCRIPT in page.inner_text("#notices .alarm")
            assert "unknown" in page.text_content("[data-volume=A]")
            assert "±" in page.locator("#results tr", has_text=SCRIPT).inner_text(timeout=60_000)
            assert page.locator("script").count() == 1 and not page.is_visible("#contact")
            page.set_viewport_size({"width": 380, "height": 800})
            assert page.evaluate("document.documentElement.scrollWidth") <= 380
            assert page.problems == [] and all(url.startswith(server.url) for url in page.requested)
        page.wait_for_selector("#contact")
        assert page.title() == "No contact"
