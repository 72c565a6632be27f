"""On the control page, an answer belongs to a question that a person has seen."""

import json
import threading
import time
from contextlib import contextmanager, suppress
from urllib.error import HTTPError
from urllib.request import urlopen

import pytest
from bench_family import BENCHES
from benches import records, sample, short_configuration
from browser import browser_page
from watching import Replay, serving

from virialab import Interrupted, run_campaign, run_status, steer
from virialab.bench.locks import hold_run
from virialab.live import control
from virialab.live.view import LiveView
from virialab.records.log.observing import Immediate
from virialab.terminal.operator import RemoteOperator

DELAYS_MS = (0, 100, 300, 600, 900, 1000, 1100, 1500, 2000)
PHONE = {"width": 375, "height": 667}
READING = {"action": "read_gauge", "details": {"unit": "psi"}, "typed": True}
READ_BACK = {"action": "confirm", "details": {"unit": "psi"}, "typed": True}
MOVE = {"action": "move_valve", "details": {"valve": "A", "open": True}, "typed": False}


@pytest.fixture(scope="module")
def browser():
    with browser_page() as page:
        yield page.context.browser


class Asker:
    """Stands in for a run that puts the next question the moment that one is answered."""

    def __init__(self, replay):
        self._replay, self._asked, self.answers, self.coming = replay, 0, [], MOVE

    def ask(self, task):
        self._asked += 1
        self.time = f"2027-01-01T00:00:00.{self._asked:06}+00:00"
        self.text = f"Task {self._asked}."
        self._replay.add({"kind": "prompt", "time": self.time, "text": self.text, **task})

    def steer(self, run, action, text, *, prompt, **details):
        if prompt != self.time:
            raise control.VirialabError("That question is over.")
        self.answers.append(text)
        self._replay.add({"kind": "answer", "action": "any", "answer": text})
        self.ask(self.coming)
        return "Answered."


class Tab:
    """A tab whose clock moves only when it is told to."""

    def __init__(self, browser, server):
        self.page = browser.new_page(viewport=PHONE)
        self.page.clock.install(time=0)
        self.page.clock.pause_at(1)
        self.page.add_init_script(
            """window.pending = 0;
            const real = window.fetch;
            window.fetch = async (path, options) => {
              pending++;
              try {
                const reply = await real(path, { ...options, signal: undefined }), text = await reply.text();
                return { ok: reply.ok, status: reply.status,
                  text: async () => text, json: async () => JSON.parse(text) };
              } finally { pending--; }
            };"""
        )
        self.page.goto(server.link)

    def wait(self, milliseconds):
        for step in [0] + [500] * (milliseconds // 500) + [milliseconds % 500]:
            self.page.clock.run_for(step)
            while self.page.evaluate("pending"):
                time.sleep(0.002)

    def read(self, asker):
        self.page.clock.fast_forward(1000)
        self.wait(0)
        self.page.clock.fast_forward(2600)
        self.wait(0)
        assert self.page.inner_text("#question") == asker.text

    def press(self):
        """A finger on each button that could confirm, wherever it now is, and then Enter."""
        centres = """[...document.querySelectorAll("#send, #yes")].map((button) => button.getBoundingClientRect())
            .filter((box) => box.width).map((box) => [box.x + box.width / 2, box.y + box.height / 2])"""
        for centre in self.page.evaluate(centres):
            self.page.mouse.click(*centre)
        self.page.keyboard.press("Enter")
        self.wait(0)


@pytest.fixture
def asked(short_run, tmp_path, monkeypatch, browser):
    replay = Replay(short_run, tmp_path / "run")
    replay.records[0]["simulated_operator"] = False
    asker = Asker(replay.until(kind="valves"))
    monkeypatch.setattr(control, "steer", asker.steer)
    with hold_run(replay.run), serving(replay.run, control=True) as server:
        tabs = []
        yield asker, lambda: tabs.append(Tab(browser, server)) or tabs[-1]
        for tab in tabs:
            tab.page.close()


def test_a_second_press_never_confirms_the_next_task(asked):
    asker, open_tab = asked
    asker.ask(MOVE)
    tab = open_tab()
    for count, delay in enumerate(DELAYS_MS, 1):
        tab.read(asker)
        tab.press()
        tab.wait(delay)
        tab.press()
        assert len(asker.answers) == count, delay


def test_a_second_tab_never_confirms_the_next_task(asked):
    asker, open_tab = asked
    asker.ask(MOVE)
    first, second = open_tab(), open_tab()
    for count, delay in enumerate(DELAYS_MS, 1):
        first.read(asker)
        second.read(asker)
        second.wait(count % 2 * 900)  # so that its poll comes both early and late
        first.press()
        second.wait(delay)
        second.press()
        assert len(asker.answers) == count, delay


def test_a_read_back_needs_a_deliberate_yes(asked):
    asker, open_tab = asked
    asker.ask(READING)
    asker.coming, tab = READ_BACK, open_tab()
    tab.read(asker)
    tab.press()
    tab.page.keyboard.type("125\n")
    for _ in range(8):  # a held key
        tab.wait(500)
        tab.press()
    tab.read(asker)
    tab.page.keyboard.press("Enter")
    tab.page.click("#send")
    tab.wait(0)
    assert asker.answers == ["125"] and "125" in tab.page.inner_text("#reply")
    tab.page.click("#yes")
    tab.wait(0)
    assert asker.answers == ["125", "yes"]


def test_a_number_begun_for_one_question_is_not_finished_for_the_next(asked):
    asker, open_tab = asked
    asker.ask(READING)
    tab = open_tab()
    tab.read(asker)
    tab.page.keyboard.type("12")
    asker.ask(READING)
    tab.wait(1100)
    tab.page.keyboard.type("3.4\n")
    tab.read(asker)
    assert asker.answers == [] and tab.page.input_value("#answer") == ""


@contextmanager
def run_by_hand(run):
    bench = BENCHES["1980, by hand with no vent"] | {"operator": "console"}
    given = short_configuration({"samples": [sample("Ar")], "calibration": None}, bench)

    asked = threading.Event()
    cue = Immediate(lambda record, _: record["kind"] == "prompt" and asked.set())

    def work():
        with suppress(Interrupted):
            run_campaign(given, run, operator=RemoteOperator(), observers=[cue])

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    try:
        assert asked.wait(60)
        yield
    finally:
        while worker.is_alive():
            with suppress(Exception):
                steer(run, "answer", "stop")
            worker.join(0.2)


def test_a_manual_bench_is_worked_from_a_phone_in_real_time(browser, tmp_path):
    run, kinds = tmp_path / "run", []
    with run_by_hand(run), serving(run, control=True) as server:
        page = browser.new_page(viewport=PHONE)
        page.on("dialog", lambda dialog: dialog.accept())
        page.goto(server.link)
        places = set()
        while "task" not in kinds[:-1]:
            page.wait_for_selector("#answering:not(.over)")
            fields, before = page.locator("#fields input:visible").all(), len(records(run, "steer"))
            kinds.append("task" if not fields else "read-back" if page.is_visible("#yes") else "typed")
            if kinds[-1] == "typed":
                page.wait_for_selector("#display")
                for field, number in zip(fields, run_status(run)["display"].split(), strict=True):
                    assert field.get_attribute("inputmode") == ("text" if number == "none" else "decimal")
                    field.fill(number.replace(".", ","))
            page.screenshot(path=tmp_path / f"{len(kinds)}.png")
            button = page.locator("#yes" if kinds[-1] == "read-back" else "#send")
            places.add(page.locator("[data-action=continue]").evaluate("button => button.offsetTop"))
            button.click()
            time.sleep(0.6)
            page.keyboard.press("Enter")
            if page.is_visible("#send"):
                page.click("#send", force=True)
            time.sleep(0.3)
            assert len(records(run, "steer")) == before + 1
        assert "typed" in kinds and len(places) == 1
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        page.click("#stop")
        page.wait_for_selector("#control.ended")
        order = run_status(run)["orders"][0]
        assert "SHUT EVERY VALVE" in page.inner_text("#reply") and order in page.inner_text("#notices")
        assert not page.locator("#control button:visible").count()
        page.screenshot(path=tmp_path / "stopped.png")
        page.close()


def test_a_form_has_a_counted_field_for_each_reading(short_run, tmp_path):
    replay = Replay(short_run, tmp_path / "run")
    replay.records[0]["simulated_operator"] = False
    cell = {"action": "read_bridge", "details": {"unit": "pF", "cell": "A"}}
    form = {
        "kind": "prompt",
        "action": "checklist",
        "text": "…",
        "details": {"parts": [MOVE, cell, cell, READING]},
    }
    with hold_run(replay.until(kind="valves").add(form, form).run):
        question = json.loads(LiveView(replay.run, control=True).sections()["standing"])["question"]
    assert question["fields"] == ["Cell A, pF (1 of 2)", "Cell A, pF (2 of 2)", "Gauge, psi"]
    assert "2 times" in question["count"]


def test_a_wrong_key_gets_no_controls_and_a_finished_run_links_its_report(short_run, tmp_path, browser):
    replay = Replay(short_run, tmp_path / "run")
    note = {"kind": "steer", "action": "note", "about": None, "who": "Ada", "text": "A long note.\n" * 300}
    replay.until(kind="valves").add(note)
    (replay.run / "report.html").write_text("<script>document.title = origin</script>", encoding="utf-8")
    (replay.run / "notes.html").write_text("private", encoding="utf-8")
    with serving(replay.run, control=True, method="classic") as server:
        page = browser.new_page()
        page.goto(f"{server.url}#key=stale")
        page.wait_for_selector("#wrong-key")
        assert not page.is_visible("#control") and page.locator("#events").bounding_box()["height"] < 400
        replay.add({"kind": "end", "status": "finished", "safe": True, "holds_gas": []})
        page.goto(server.link)
        page.wait_for_selector("#read-only", state="hidden")
        page.get_by_role("link", name="Open the report").click()
        page.wait_for_url("**/report.html")
        assert page.title() == "null"  # the report cannot read the key
        page.close()
        with pytest.raises(HTTPError, match="404"):
            urlopen(f"{server.url}notes.html")
