"""One small campaign taken through several features, with what each shows held against what really happened."""

import html
import re
from collections import Counter
from datetime import datetime, timedelta
from functools import reduce

import pytest
from benches import read_json, short_tables, write_files
from week import MONDAY
from witness import Witness

import virialab
from virialab.core.rounding import with_uncertainty
from virialab.live.diagram import diagram
from virialab.live.view import LiveView
from virialab.procedures.sequencing.attendance import works_alone
from virialab.procedures.sequencing.schedule import schedule
from virialab.records.log.calibration import read_calibration_run
from virialab.records.requests import Request, collect, post

COLD, WARM = 293.15, 353.15
HOUR = timedelta(hours=1)
# Changes to `short_tables`. Those under "sample" go to the campaign's only one.
SMALLEST = {
    "campaign": {
        "gases": ["Ar"],
        "temperature": f"{COLD} K",
        "calibration": None,
        "volume_ratio": {"runs": 0},
        "isotherm": {"points": 5},
        "settling": {"window": 3, "interval": "6 min", "readings": 1},
    },
    "sample": {"name": "Ar", "isotherms": 1},
    "bench": {"readings": {"u_pressure_scale": 1.5e-4}},
    "simulation": {
        "truth": {"B_eps_12": None, "cylinders": None},
        "gauge": {"nonlinearity": []},
        "start": {"time": MONDAY},
    },
}


def lab(folder, *changes):
    """Write the smallest campaign with these changes, and return its campaign.toml."""
    stated = reduce(_over, changes, SMALLEST)
    campaign = {"samples": [stated["sample"]]} | stated["campaign"]
    return write_files(folder, short_tables(campaign, stated["bench"], stated["simulation"]))


def _over(base, changes):
    """Like `benches.merged`, but a None stays, so that it can still remove a key of the demo's."""
    nested = {k: _over(base[k], v) for k, v in changes.items() if {type(v), type(base.get(k))} == {dict}}
    return base | changes | nested


def text_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", page)).replace("−", "-").split())


def assert_true(results, run):
    """Every measured coefficient lies within 4 u of truth.json."""
    truth = read_json(run / "truth.json")
    for part in results.parts:
        true = min(
            truth.get("temperatures", [truth]),
            key=lambda one: abs(one.get("temperature", {"value": 0})["value"] - part.kelvin),
        )["samples"]
        assert part.samples
        for name, sample in part.samples.items():
            for key in sample.keys() & true[name].keys():
                assert sample[key].value == pytest.approx(true[name][key]["value"], abs=4 * sample[key].u), (
                    key
                )


class Trial:
    """A campaign of one `kind` of step. Its `target`, the one at `place` among them, is steered."""

    def __init__(self, folder, kind, changes, place):
        self.folder, self.kind, self.changes = folder, kind, changes
        self.campaign = lab(folder / "lab", *changes)
        self.configuration = virialab.load_configuration(self.campaign)
        self.steps = schedule(self.configuration.campaign)
        self.target = [step for step in self.steps if step.kind == kind.kind][place]
        self.witness = Witness(folder / "run")
        # What the requests that were accepted should have led to.
        self.skipped, self.to_redo, self.asked_again_at = set(), set(), 0
        # Each end that `status` foretold since the plan last changed, with the time at which it did.
        self.foretold = []
        # What has still to happen, so that no check is passed over in silence.
        self.owed, self.results = set(), None
        self.pressures_seen, self._view = Counter(), None
        self.witness.at["reading"].append(self.check_diagram)
        self.witness.at["done"].append(lambda step: self.to_redo.discard(step.id))
        self.witness.at["record"].append(self._on_record)

    @property
    def run(self):
        return self.witness.run

    @property
    def view(self):
        if self._view is None or self._view.run != self.run:
            self._view = LiveView(self.run)
            self._view.results.update = lambda steps: None  # `check_live_results` has a page of its own
        return self._view

    @property
    def is_a_pass(self):
        """Whether the target is one of a calibration's two passes."""
        return self.target.kind == "calibration" and self.configuration.campaign.calibration.passes == 2

    @property
    def is_work_left(self):
        return bool(
            self.to_redo or {step.id for step in self.steps} - self.skipped - self.witness.done.keys()
        )

    def once(self, occasion, act, step=None):
        """Call `act` at the first such occasion of `step`, or of any."""

        def call(subject):
            if step is None or subject.id == step.id:
                self.witness.at[occasion].remove(call)
                act()

        self.witness.at[occasion].append(call)

    def at_the_end(self, act):
        """Call `act` as soon as no step is left."""
        self.once("done", lambda: self.at_the_end(act) if self.is_work_left else act())

    def ask(self, action, **more):
        """Have the run take a request about the target now. Returns whether it was accepted."""
        ticket = post(self.run, Request(action, self.target.id, **more))
        self.witness.station.steering.look(at_once=True)
        self.foretold.clear()
        return collect(self.run, ticket).accepted

    def _on_record(self, record):
        if record["kind"] == "step" and record["status"] == "started" and self.witness.step.sample:
            self.once("reading", self.check_standing)

    def check_diagram(self, step):
        """The live page shows each valve and each pressure that it claims to know as the simulator has them."""
        self.view.follower.refresh()
        drawn, state = diagram(self.view.follower), self.witness.world.state
        for valve, position in drawn.positions.items():
            assert position in ("unknown", "open" if valve in state.open_valves else "shut"), (step.id, valve)
        for volume, shown in drawn.pressures.items():
            if shown.pascal is None or shown.stale:
                continue
            true = state.pressure[volume]
            if shown.text.startswith("<"):
                assert true <= shown.pascal, (step.id, volume)
            else:
                assert shown.pascal == pytest.approx(true, rel=0.02, abs=0.1e5), (step.id, volume)
                self.pressures_seen[step.id] += true > 1e5

    def check_standing(self, state="running"):
        """`status` and the live page count, and name, the steps that are done, skipped and to be done again."""
        status, step = virialab.run_status(self.run), self.witness.step
        done = len(self.witness.done.keys() - self.to_redo)
        assert (status["state"], status["steps_done"], status["steps"]) == (state, done, len(self.steps))
        assert (status["skipped"], status["to_redo"]) == (sorted(self.skipped), sorted(self.to_redo))
        section = self.view.sections()["progress"]
        page = text_of(section)
        assert f" {done} of {len(self.steps)} " in page
        assert all(name in page for name in self.skipped | self.to_redo)
        for tag, steps in (("i", self.witness.done.keys() - self.to_redo), ("s", self.skipped)):
            bars = re.findall(rf'flex-grow: (\d+).*?<{tag} style="width: ([\d.]+)%', section, re.DOTALL)
            assert sum(float(length) * float(share) / 100 for length, share in bars) == pytest.approx(
                sum(one.seconds for one in self.steps if one.id in steps), rel=0.01, abs=60
            )
        if state == "running" and status["step"] and status["step"] not in self.skipped:
            assert status["step"] == step.id
            if step.sample:
                assert status["temperature"] == self.witness.world.state.bath_setpoint
        if status["pause"] or state != "running":  # nobody knows when it will go on
            assert status["expected_end"] is None and "Should end" not in page
        elif step and not self.witness.station.steering.gives_up_step:
            now, end = self.witness.world.clock.utc(), datetime.fromisoformat(status["expected_end"])
            assert end > now, "the end is past"
            assert f"{end:%a %d %b %H:%M}" in page
            self.foretold.append((now, end))
        return status

    def check_series(self):
        """The analysis takes each step's last whole attempt, at the bath's temperature, and nothing else."""
        done, study = self.witness.done, virialab.load_study(self.run)
        assert done.keys() == {step.id for step in self.steps} - self.skipped and not self.to_redo
        used = set()
        for series in study.series:
            lines = {state.source.line for state in series.states()}
            [attempt] = [one for one in done.values() if lines <= set(one.lines)]
            assert attempt.step.kind == series.kind
            if series.measures_sample:
                assert study.setup_of(series).temperature.value == pytest.approx(attempt.kelvin, abs=0.05)
            used.add(attempt.step.id)
        assert used == {name for name, attempt in done.items() if attempt.step.sample}
        assert all(self.pressures_seen[name] for name in used)
        assert (study.calibration_run is not None) == any(
            one.step.kind == "calibration" for one in done.values()
        )
        if self.target.id in done:
            assert done[self.target.id].lines.start > self.asked_again_at
        if study.calibration_run:  # which may keep the cycles from before a kill, but none from before a redo
            taken = read_calibration_run(self.run).comparisons
            plan = self.configuration.campaign.calibration
            assert len(taken) == plan.points * plan.series_count
            assert min(comparison.source.line for comparison in taken) > self.asked_again_at
        if self.is_a_pass:
            self.check_both_states()

    def check_both_states(self):
        """Each state has its own pass's readings, and the adjustment between them removed most of the error."""
        run, stored = read_calibration_run(self.run), read_json(self.run / "calibration.json")
        found, left = ([taken.source.line for taken in one.comparisons] for one in (run.as_found, run))
        assert len(found) == len(left) and max(found) < self.witness.done["calibration 1"].lines.stop <= min(
            left
        )
        before, after = (abs(state["points"][-1]["correction"]) for state in (stored["as_found"], stored))
        assert after < 0.3 * before

    def check_finished(self):
        assert not self.owed
        self.check_standing("finished")
        self.check_series()
        self.results = virialab.reduce(self.run)
        assert_true(self.results, self.run)
        self.check_live_results(self.results)
        self.check_foretold_ends()

    def check_foretold_ends(self):
        """With working hours, a call that slips by minutes may move the end by days."""
        ended = self.witness.world.clock.utc()
        for then, end in [] if self.configuration.campaign.operator else self.foretold:
            assert (ended - then) / HOUR == pytest.approx((end - then) / HOUR, rel=0.35, abs=1), (
                then,
                end,
                ended,
            )
        self.foretold.clear()

    def check_plan(self):
        """`plan` foretold the time on relays, and each u. So few readings may scatter twice as much as it assumes."""
        plan, results = virialab.predict(self.configuration), self.results.by_place()
        if works_alone(self.configuration.bench):
            planned = plan.seconds - sum(step.seconds for step in self.steps if step.id in self.skipped)
            assert sum(one.seconds for one in self.witness.done.values()) == pytest.approx(planned, rel=0.35)
        if not self.skipped:
            assert plan.forecasts.keys() == {place for place, quantity in results.items() if quantity.u}
            for place, forecast in plan.forecasts.items():
                assert 0.85 < results[place].u / forecast.expected.u < 2.5, place

    def check_live_results(self, results):
        view = LiveView(self.run)
        view.sections()
        view.results.wait()
        assert_shown(view.sections()["results"], results.parts)


def assert_shown(page, parts):
    """The page has the A_eps and B_p of every sample of these parts."""
    text = text_of(page)
    for part in parts:
        for sample in part.samples.values():
            for quantity in (sample[key] for key in ("A_eps", "B_p") if key in sample):
                assert with_uncertainty(quantity.value, quantity.u) in text
