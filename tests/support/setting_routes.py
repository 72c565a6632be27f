"""What each route other than `run` does with a changed key.

Each function takes the lab and a Change whose effect in a run is known, and returns whether the route honours it: by
the same effect, by a refusal, or by a warning that names the key.
"""

import os
import pathlib
import re
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass
from unittest.mock import patch

from pydantic import BaseModel
from setting_keys import Key, with_value
from setting_lab import figures, unrehearsed

from virialab.analysis import reduction
from virialab.analysis.helium_calibration import combined
from virialab.config.configuration import load_configuration
from virialab.core.errors import InputError
from virialab.measuring import extending, planning, session
from virialab.procedures.sequencing.schedule import schedule
from virialab.publishing.exporting import export
from virialab.records.log.progress import read_progress
from virialab.records.log.study import study_without_readings
from virialab.records.sources import load_study
from virialab.reducing.preparing import corrected_study, prepare_study

# The effects that a stored log has again whenever it is reduced.
OF_THE_ANALYSIS = ("calibration", "results", "classic_results", "certificate", "report")
_FURTHER_SAMPLE = {
    "name": "further",
    "x": 0.25,
    "isotherms": 1,
    "densities": ["2 mol/L"],
    "burnett": ["12 bar"],
}
# Of a Study: where its readings came from, and what an export has applied already.
_NOT_SETTINGS = {"series", "isotherms", "expansions", "volume_ratios", "_earlier", "findings", "notes"}
_NOT_SETTINGS |= {"log", "decisions", "history", "table_notes", "calibration_run", "probe", "pressure_unit"}


@dataclass(frozen=True)
class Change:
    key: Key
    before: dict
    after: dict
    # How it shows in a run: the end of the name of one of Lab's `changes_` methods, or "warning".
    effect: str = ""

    def is_named_in(self, warnings):
        """Whether a warning names the key, or a section that holds it."""
        path = [part for part in self.key.located(self.after)[1:] if isinstance(part, str)]
        sections = "|".join(re.escape(".".join(path[:length])) for length in range(1, len(path)))
        naming = rf"(?<![\w.])({re.escape('.'.join(path))}\b" + (rf"|({sections})[:,])" if sections else ")")
        return any(re.search(naming, re.sub(r"\[\d+\]", "", warning)) for warning in warnings)


def plain(value):
    """Nested values, with numbers to 12 digits, so that two can be compared after a trip through a file."""
    if isinstance(value, BaseModel):
        return plain(dict(iter(value))) | {"stated": sorted(value.model_dump())}
    if is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in fields(value)}
    if isinstance(value, dict):
        return {key: plain(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [plain(inner) for inner in value]
    if isinstance(value, str) and pathlib.Path(value).is_absolute():
        return os.path.normpath(value)
    return float(f"{value:.12g}") if isinstance(value, float) else value


def settings_of(study):
    """All but its readings that a Study tells the analysis."""
    return {f.name: plain(getattr(study, f.name)) for f in fields(study) if f.name not in _NOT_SETTINGS}


def _later_session(lab, tables, begin):
    """The configuration and the warnings that `begin(run)` opens a further session of a run of `tables` with."""
    run = lab.stored(tables).parent
    progress, opened = lab.once("progress", tables, lambda: read_progress(run)), []

    @contextmanager
    def only_opened(configuration, run, earlier, occasion):
        opened.extend((configuration, occasion.warnings))
        yield

    def only_entered(opening, certifier):
        with opening:
            pass

    with (
        unrehearsed(),
        patch.object(session, "_session", only_opened),
        patch.object(extending, "measure", only_entered),
        patch.object(session, "read_progress", lambda _: progress),
        patch.object(extending, "read_progress", lambda _: progress),
    ):
        begin(run)
    return opened


def by_extend(lab, change):
    """The user edits the run's files and adds a sample. What the edit changes for `run`, it must for the new steps."""

    def with_further_sample(tables):
        return with_value(tables, ("campaign", "samples"), [*tables["campaign"]["samples"], _FURTHER_SAMPLE])

    def extended(tables):
        files = lab.write(with_further_sample(tables))
        return _later_session(lab, change.before, lambda run: extending.extend_campaign(run, files))

    def in_force(configuration):
        steps, study = (
            schedule(configuration.campaign),
            study_without_readings(configuration.campaign, configuration.bench),
        )
        further = [step for step in steps if step.sample == _FURTHER_SAMPLE["name"]]
        return {
            "conditions": [step.conditions.sections_as_json() | {"volume_ratio": None} for step in further],
            "ratios": sorted(
                step.conditions.volume_ratio.pressure for step in steps if step.kind == "volume_ratio"
            )[-1:],
            "steps": sorted((step.id, step.conditions.temperature) for step in steps),
            "study": settings_of(study) | {"temperature": None},
        }

    try:
        configuration, warnings = extended(change.after)
    except InputError:
        return True
    if change.is_named_in(warnings):
        return True
    usual = lab.once("extended", change.before, lambda: in_force(extended(change.before)[0]))
    anew, usual_anew = (
        in_force(lab.configuration(with_further_sample(t))) for t in (change.after, change.before)
    )
    found, changed = in_force(configuration), [part for part in anew if anew[part] != usual_anew[part]]
    # A run keeps the steps that it has, so it only needs to gain some.
    return bool(changed) and all(
        found[p] != usual[p] if p == "steps" else found[p] == anew[p] for p in changed
    )


def by_resume(lab, change):
    """The rest of the run is on the new bench, and its analysis is that of a run begun on it."""
    bench = lab.configuration(change.after).bench

    def resume(run):
        with session.reopen_station(run, bench=bench):
            pass

    try:
        configuration, warnings = _later_session(lab, change.before, resume)
    except InputError:
        return True
    if change.is_named_in(warnings):
        return True
    if change.effect == "report":
        logs = (
            lab.log(change.before, later_bench=b) for b in (bench, lab.configuration(change.before).bench)
        )
        return len({lab.report(prepare_study(log), lab.results(change.before), log) for log in logs}) == 2
    if change.effect in OF_THE_ANALYSIS:
        resumed, anew = load_study(lab.log(change.before, later_bench=bench)), lab.study(change.after)
        return (settings_of(resumed), resumed.calibration_run) == (settings_of(anew), anew.calibration_run)
    return configuration.bench == bench


def by_forecast(lab, change):
    """What changes a run's steps or its results changes the forecast of them."""

    def forecast(tables):
        with unrehearsed():
            return lab.once("forecast", tables, lambda: planning.predict(lab.configuration(tables)).as_json())

    if change.effect == "steps" and lab.calendar(change.before) != lab.calendar(change.after):
        return True
    return change.effect not in ("steps", "results") or forecast(change.before) != forecast(change.after)


def by_proposal(lab, change):
    """A proposal that is written elsewhere reads back as the campaign that was planned, on the same bench."""
    files, out = lab.write(change.after), lab.new_folder() / "proposal.toml"
    planned = load_configuration(files)
    planning.write_campaign(planning.Plan(planned.campaign, 0.0, {}), files, out)
    written = load_configuration(out)
    campaign = written.campaign.model_copy(update={"bench": planned.campaign.bench})
    return (plain(campaign), written.bench.name) == (plain(planned.campaign), planned.bench.name)


def by_export(lab, change):
    """The exported study tells the analysis what the log does."""
    if change.effect not in OF_THE_ANALYSIS:
        return True
    out, study = lab.new_folder(), lab.study(change.after)
    if change.is_named_in(export(study, out).warnings):
        return True
    usual = lab.once(
        "corrected", change.before, lambda: settings_of(corrected_study(lab.study(change.before)))
    )
    return usual != settings_of(corrected_study(out)) == settings_of(corrected_study(study))


def by_merge(lab, change):
    """The key is changed in the second of two runs."""
    if change.effect not in OF_THE_ANALYSIS:
        return True

    def both(tables):
        return combined({"first": lab.prepared(change.before), "second": lab.prepared(tables, seed=2)})

    def results(tables, method=None):
        return lab.once(
            f"merged {method}", [change.before, tables], lambda: reduction.reduce(both(tables), method)
        )

    def report(tables):
        return lab.report(
            both(tables), results(change.before), lab.stored(change.before), lab.stored(tables, seed=2)
        )

    try:
        study, usual = both(change.after), both(change.before)
    except InputError:
        return True
    if set(study.notes) - set(usual.notes):
        return True
    if change.effect in ("calibration", "certificate"):
        return study.setups[-1].calibration == lab.prepared(change.after, seed=2).calibration
    if change.effect == "report":
        return report(change.after) != lab.once("merged report", change.before, lambda: report(change.before))
    method = "classic" if change.effect == "classic_results" else None
    return figures(results(change.after, method)) != figures(results(change.before, method))


# By file, the routes that accept it.
ROUTES = {
    "campaign": (by_extend, by_forecast, by_proposal, by_export, by_merge),
    "bench": (by_extend, by_resume, by_forecast, by_export, by_merge),
}
