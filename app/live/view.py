"""The page's sections as HTML. The browser only swaps in those that changed."""

import json
import threading
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader
from markupsafe import Markup

from virialab.analysis.reduction import check_method
from virialab.analysis.results import Part
from virialab.core.errors import VirialabError
from virialab.core.units import in_words
from virialab.live import charts, traces
from virialab.live.diagram import diagram
from virialab.live.documents import links
from virialab.live.following import Follower
from virialab.live.notices import Notice, event_line, notices
from virialab.live.questions import question
from virialab.live.results import ResultsSoFar
from virialab.records.log.calibration import CALIBRATION
from virialab.records.log.file import moment
from virialab.records.log.progress import Progress
from virialab.records.series import FORMATS
from virialab.reports.notation import moment_interval
from virialab.reports.page import environment

SECTIONS = ("heading", "notices", "progress", "plumbing", "traces", "results", "events")


@cache
def _templates() -> Environment:
    shared = environment()
    assert shared.loader is not None
    return shared.overlay(loader=ChoiceLoader([PackageLoader("virialab.live"), shared.loader]))


def _render(section: str, **values: Any) -> str:
    return _templates().get_template(f"live_{section}.html").render(values, frame=charts, in_words=in_words)


def _stretches(progress: Progress) -> list[dict[str, Any]]:
    """The plan as one stretch a sample and temperature, with the shares of it that are done, skipped and under way."""
    stretches, current = [], {progress.current["step"]} - progress.skipped if progress.current else set()
    for (sample, kelvin), group in groupby(
        progress.plan.values(), key=lambda step: (step["sample"], step.get("temperature"))
    ):
        seconds = {step["id"]: max(step["seconds"], 1) for step in group}
        total = sum(seconds.values())
        shares = {
            name: sum(length for step, length in seconds.items() if step in steps) / total
            for name, steps in (
                ("done", progress.done),
                ("skipped", progress.skipped),
                ("current", current),
            )
        }
        name = (sample or "set-up") + (f", {kelvin:.2f} K" if kelvin else "")
        stretches.append({"name": name, "seconds": total, **shares})
    return stretches


def _against_x(part: Part, name: str, label: str) -> charts.Chart | None:
    samples = [sample for sample in part.samples.values() if {"x", name} <= sample.keys()]
    points = [(sample["x"].value, sample[name].value, sample[name].u) for sample in samples]
    return charts.chart({"result": points}, "mole fraction x", label) if len(points) > 1 else None


def _plots(part: Part) -> list[charts.Chart]:
    plots = _against_x(part, "B_eps", "Bε (cm⁶/mol²)"), _against_x(part, "B_p", "Bp (cm³/mol)")
    return [plot for plot in plots if plot]


class LiveView:
    """Reads the log when it is asked for the page, and so costs nothing while nobody looks."""

    def __init__(self, run: Path, method: str | None = None, control: bool = False) -> None:
        self._control = control
        self.run, self._method, self._lock = run, check_method(method), threading.Lock()
        self._start()

    def _start(self) -> None:
        self.follower, self.results = Follower(self.run), ResultsSoFar(self.run, self._method)

    def sections(self) -> dict[str, str]:
        """Each of SECTIONS, and the tab's `title` as plain text."""
        with self._lock:
            try:
                if not self.follower.is_same_log():
                    self._start()
                self.follower.refresh()
            except (VirialabError, OSError) as error:
                lost = Notice("alarm", "The log cannot be read", str(error))
                blank = dict.fromkeys(SECTIONS, "")
                return (
                    blank
                    | self._standing(self.follower, is_readable=False)
                    | {"title": lost.title, "notices": _render("notices", notices=[lost], links={})}
                )
            return self._sections(self.follower) | self._standing(self.follower)

    def _standing(self, follower: Follower, *, is_readable: bool = True) -> dict[str, str]:
        """What the controls act on, as JSON."""
        progress, is_running = follower.progress, is_readable and follower.status == "running"
        is_asked = is_running and not progress.opening.get("simulated_operator")
        prompt = progress.prompt if is_asked else None
        standing = {
            "running": is_running,
            "pause": "paused" if progress.paused else "pausing" if progress.pause else "",
            "prompt": moment(prompt).isoformat() if prompt else "",
            "question": question(prompt, progress) if prompt else None,
            "step": progress.current["step"] if progress.current else progress.next_step or "",
            "steps": list(progress.plan),
        }
        return {"standing": json.dumps(standing)} if self._control else {}

    def page(self) -> str:
        sections = self.sections()
        shown = {name: Markup(sections[name]) for name in SECTIONS}
        return _render("page", title=sections["title"], control=self._control, **shown)

    def _sections(self, follower: Follower) -> dict[str, str]:
        progress, state, told = follower.progress, follower.state, notices(follower)
        name, live = follower.campaign.title or self.run.name, follower.status == "running"
        return {
            "title": f"{told[0].title} · {name}",
            "heading": _render("heading", name=name, run=self.run, follower=follower),
            "notices": _render("notices", notices=told, links=links(self.run) if progress.finished else {}),
            "progress": _render(
                "progress",
                progress=progress,
                live=live,
                outlook=progress.outlook(follower.now) if live else {},
                elapsed=(progress.last_time - moment(progress.header)).total_seconds(),
                done=progress.steps_done,
                stretches=_stretches(progress),
            ),
            "plumbing": _render("plumbing", diagram=diagram(follower)),
            "traces": _render(
                "traces",
                settling=traces.settling_panel(follower),
                cells=traces.cells_panel(follower),
                cell_names=state.plumbing.cells,
                bath=traces.bath_panel(follower),
            ),
            "results": self._results(progress),
            "events": _render("events", events=[event_line(record) for record in reversed(state.events)]),
        }

    def _results(self, progress: Progress) -> str:
        measuring = {form.series.kind for form in FORMATS if form.series.measures_sample}
        reduced = {CALIBRATION, *(form.series.kind for form in FORMATS)}
        # A step that waits to be done again keeps its readings until then.
        measured = [step for step in progress.done | progress.repeats if progress.kinds[step] in measuring]
        attempts = frozenset(
            (step, progress.attempts[step] if step in progress.done else 0)
            for step in progress.done | progress.repeats
            if measured and progress.kinds[step] in reduced
        )
        self.results.update(attempts)
        outcome = self.results.outcome
        parts = outcome.results.parts if outcome.results else []
        return _render(
            "results",
            outcome=outcome,
            results=outcome.results,
            updating=outcome.steps != attempts,
            moment_interval=moment_interval,
            has_several=len(self.follower.campaign.every_temperature) > 1,
            measured=len(measured),
            finished=progress.finished,
            gases=self.follower.campaign.gases,
            parts=[(part, _plots(part)) for part in parts if part.samples],
        )
