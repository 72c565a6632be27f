import json
import threading
from contextlib import contextmanager, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from benches import records, sample, short_configuration
from browser import browser_page
from watching import serving

from virialab import Interrupted, run_campaign, run_status, steer
from virialab.records.log.observing import Immediate
from virialab.terminal.operator import RemoteOperator

NOTE = json.dumps({"action": "note", "text": "forged"})


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """A live run, which waits at a prompt."""
    run, asked = tmp_path_factory.mktemp("control") / "run", threading.Event()
    given = short_configuration({"samples": [sample("Ar")], "calibration": None}, {"operator": "console"})
    cue = Immediate(lambda record, _: record["kind"] == "prompt" and asked.set())

    def work():
        with suppress(Interrupted):
            run_campaign(given, run, operator=RemoteOperator(), observers=[cue])

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    assert asked.wait(60)
    yield run
    while worker.is_alive():
        with suppress(Exception):
            steer(run, "answer", "stop")
        worker.join(0.2)


@contextmanager
def other_site(html):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.send_header("Content-Type", "text/html")
            self.end_headers()
            self.wfile.write(html.encode())

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_address[1]}/"
        finally:
            server.shutdown()


def ask(server, method, path, body=None, **headers):
    connection = HTTPConnection(*server.server_address, timeout=20)
    try:
        connection.request(method, path, body, headers)
        reply = connection.getresponse()
        return reply.status, reply.read().decode()
    finally:
        connection.close()


def forged(run):
    return [record for record in records(run, "steer") if record["text"] == "forged"]


def test_only_the_key_steers_and_no_page_gives_it_away(run):
    with serving(run) as plain:
        assert ask(plain, "POST", "/steer", NOTE)[0] == 405 and "Steer" not in ask(plain, "GET", "/")[1]
    with serving(run, control=True) as server:
        key = {"X-Virialab-Key": server.control.key}
        assert not any(
            server.control.key in ask(server, "GET", path)[1] for path in ("/", "/sections", "/control.js")
        )
        for headers in (
            {},
            {"X-Virialab-Key": "guess"},
            key | {"Origin": "null"},
            key | {"Host": "elsewhere.test"},
        ):
            assert ask(server, "POST", "/steer", NOTE, **headers)[0] == 403
        for body in ("[]", "{", '{"action": 1}', '{"action": "answer"}'):
            assert ask(server, "POST", "/steer", body, **key)[0] == 400
    assert not forged(run)


def test_the_page_steers_and_another_site_cannot(run):
    with serving(run, control=True) as server, browser_page() as page:
        page.goto(server.url)
        assert not page.is_visible("#control")
        page.goto(server.link)
        page.wait_for_selector("#answering:visible")
        assert "key" not in page.url and "Back off" in page.inner_text("#question")
        asked = run_status(run)["prompt_time"]
        page.on("dialog", lambda dialog: dialog.accept())
        page.fill("#note", "<i>New</i> cylinder")
        page.select_option("#step", "expansion Ar 2")
        for button, reply in (
            ("Add note", "The note is in the log"),
            ("Skip", "is skipped"),
            ("Redo", "back in the plan"),
            ("Pause after this step", "The run pauses"),
            ("Continue", "goes on"),
            ("Answer", "Answered"),
        ):
            page.get_by_role("button", name=button, exact=True).click()
            page.wait_for_selector(f"#reply:has-text('{reply}')")
        assert run_status(run)["prompt_time"] != asked and not page.problems
        assert {record["via"] for record in records(run, "steer")} == {"live page"}
        assert records(run, "steer")[0]["text"] == "<i>New</i> cylinder"

        # Even one that knows the key.
        steer_url, headers = f"{server.url}steer", json.dumps({"X-Virialab-Key": server.control.key})
        html = f"""<iframe name=f src="{server.link}"></iframe><iframe name=g></iframe>
            <form method=post target=g enctype=text/plain action="{steer_url}">
            <input name='{NOTE[:-1]}, "x": "' value='"}}'></form><script>
            document.forms[0].submit();
            const send = (more) => fetch("{steer_url}", {{method: "POST", body: `{NOTE}`, ...more}});
            Promise.allSettled([send({{mode: "no-cors"}}), send({{headers: {headers}}})])
                .then((both) => document.title = both[1].status);</script>"""
        with other_site(html) as address:
            page.goto(address)
            page.wait_for_function("document.title == 'rejected'")
            assert page.frame("f").query_selector("#control") is None
    assert not forged(run)
