"""A tiny laboratory that states every section of the settings, and what can be seen of a change to them.

Settings are passed as `tables`: the content of campaign.toml, bench.toml and sim.toml, by file.
"""

import itertools
import json
import re
import tomllib
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest.mock import patch

import tomli_w
from benches import read_json, records

from virialab.analysis import reduction
from virialab.analysis.calibration.budget import certify
from virialab.bench import wiring
from virialab.config.configuration import load_configuration, shipped_folder
from virialab.config.loading import read_toml
from virialab.core.errors import InputError, VirialabError
from virialab.measuring import planning, session
from virialab.measuring.checking import calendar_of
from virialab.measuring.running import run_campaign
from virialab.measuring.session import open_station
from virialab.notifying import messages
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.sequencing.runner import run_steps
from virialab.procedures.sequencing.schedule import schedule
from virialab.records.log.lines import encode
from virialab.records.sources import load_study
from virialab.reducing.preparing import prepare_study
from virialab.reports.certificate.document import certificate_page
from virialab.reports.report import document
from virialab.reports.report.subject import Subject
from virialab.sim.devices.device import ModelDevice
from virialab.sim.world import World

CAMPAIGN = """
gases = ["Ar", "N2"]
temperature = "30 degC"
calibration = { sequence = "C", points = 5, tolerance = "1 psi" }
volume_ratio = { runs = 1 }
isotherm = { points = 4 }
burnett = { expansions = 3 }
settling = { window = 2, readings = 1, interval = "10 min", pumping_interval = "5 min" }
operator = { hours = "Mon-Fri 09:00-18:00", timezone = "UTC" }
samples = [
    { name = "M", x = 0.5, isotherms = 1, densities = ["3 mol/L"], burnett = ["13 bar"] },
    { name = "Ar", x = 0, isotherms = 1, densities = ["3 mol/L", "2 mol/L"] },
    { name = "N2", x = 1, isotherms = 1, densities = ["3 mol/L"] },
]
cylinders.M.impurities.CO2 = { value = 1e-4, u = 1e-5 }
constants.N2.molecule = { diameter = "3.7e-10 m", well_depth = "95 K", polarizability = "1.7e-30 m^3", linear = true }
pure.Ar = {}
theory.molecules.Ar = { diameter = "3.4e-10 m", well_depth = "120 K", polarizability = "1.6e-30 m^3" }
"""
BENCH = """
line_transducer = { model = "DruckPACE", link = "simulated" }
thermometer = { model = "Fluke1594A", link = "simulated", certificate = { resistance = "100 ohm", iec60751 = {} } }
limits = { watch_interval = "1 h" }
"""
TABLES = {
    "campaign": tomllib.loads(CAMPAIGN),
    "bench": read_toml(shipped_folder("templates") / "bench.toml") | tomllib.loads(BENCH),
    "sim": {"seed": 1, "start": {"time": tomllib.loads("t = 2025-03-03T09:00:00Z")["t"]}},
}
# What a log holds of the settings themselves, or forecasts from them. A copy is no effect.
_COPIES = {"configuration", "settings", "plan", "piston", "previous", "older", "calibration", "vacuum"}
_FORECASTS = {"agenda"}


class _Diverged(BaseException):
    """Ends a run as soon as it has differed from another."""


def figures(results):
    numbers = {place: (quantity.value, quantity.u) for place, quantity in results.by_place().items()}
    return numbers, [str(finding) for finding in results.findings]


def _no_figures(topics, *_):
    return {topic: [] for topic in topics}


def _skip(*_):
    pass


@contextmanager
def unrehearsed():
    """A rehearsal takes longer than the first steps of a run, and refuses nothing that the run would do."""
    with patch.object(session, "rehearse", _skip), patch.object(planning, "rehearse", _skip):
        yield


class Lab:
    """Each method that takes `tables` works out its answer once."""

    def __init__(self, folder):
        self._folder, self._numbers, self._known, self._runs = folder, itertools.count(), {}, {}

    def new_folder(self):
        (folder := self._folder / f"folder-{next(self._numbers)}").mkdir()
        return folder

    def once(self, what, tables, work):
        key = what, json.dumps(tables, default=str)
        if key not in self._known:
            self._known[key] = work()
        return self._known[key]

    def write(self, tables, folder=None):
        folder = folder or self.new_folder()
        for name, table in tables.items():
            if isinstance(table, str):  # a file that the settings name
                (folder / name).write_text(table, encoding="utf-8")
                continue
            (folder / f"{name}.toml").write_text(tomli_w.dumps(table), encoding="utf-8")
        return folder

    def configuration(self, tables):
        return self.once("configuration", tables, lambda: load_configuration(self.write(tables)))

    def run(self, seed=1):
        """The folder and the records of a real run of TABLES."""
        if seed not in self._runs:
            folder = self.new_folder() / "run"
            run_campaign(self.configuration(TABLES).with_seed(seed), folder, certificate=False)
            self._runs[seed] = folder, records(folder), (folder / "log.jsonl").read_bytes().splitlines(True)
        return self._runs[seed]

    def log(self, tables, seed=1, later_bench=None):
        """That run's log, as if it had been started with `tables`, and perhaps resumed on another bench."""
        _, logged, lines = self.run(seed)
        stored, lines = self.configuration(tables).model_dump(mode="json"), list(lines)

        def put(record, **changes):
            sealed = encode({key: value for key, value in record.items() if key != "crc"} | changes)
            lines[record["seq"] : record["seq"] + 1] = [sealed]

        for record in logged:
            if "configuration" in record:
                put(record, configuration=stored)
            elif "piston" in record:
                plan = stored["campaign"]["calibration"]
                previous = plan["previous"] and read_json(Path(plan["previous"]))
                put(record, plan=plan, piston=stored["bench"]["piston"], previous=previous)
        if later_bench:
            session = {key: logged[0][key] for key in ("software", "instruments", "simulated_operator")}
            opening = {"seq": len(lines), "time": logged[-1]["time"], "kind": "resume", **session}
            put(opening, bench=later_bench.model_dump(mode="json"))
        (path := self.new_folder() / "log.jsonl").write_bytes(b"".join(lines))
        return path

    def stored(self, tables, seed=1):
        return self.once(f"log {seed}", tables, lambda: self.log(tables, seed))

    def study(self, tables, seed=1):
        return self.once(f"study {seed}", tables, lambda: load_study(self.stored(tables, seed)))

    def prepared(self, tables, seed=1):
        return self.once(f"prepared {seed}", tables, lambda: prepare_study(self.study(tables, seed)))

    def results(self, tables, method=None):
        return self.once(method, tables, lambda: reduction.reduce(self.prepared(tables), method))

    def report(self, study, results, source, *others):
        """Its words, without the time of writing and the source's folder."""
        subject = Subject(study, results, source, others)
        with patch.object(document, "numbered_figures", _no_figures):  # drawing takes seconds
            page = document.report_page(subject, [])
        return re.sub(r"\d\d:\d\d(:\d\d)?|base64,[^\"]*|folder-\d+", "", page)

    def calibration(self, tables):
        return self.once("calibration", tables, lambda: certify(self.study(tables).calibration_run))

    def calendar(self, tables):
        return self.once("calendar", tables, lambda: calendar_of(self.configuration(tables)).as_json())

    def _deeds(self, tables, truth, unless_unlike=None):
        """The commands and records of a real run of the first sample, until they differ from `unless_unlike`."""
        configuration, deeds, compared = self.configuration(tables), [], 0
        campaign = configuration.campaign.model_copy(update={"samples": configuration.campaign.samples[:1]})
        append, write, has_diverged = Recorder.append, ModelDevice.write, False

        def world(_simulation, _campaign, *others):  # the simulator must not follow the settings under test
            return World(truth.simulation, truth.campaign, *others)

        def sending(device, command):
            deeds.append(command)
            write(device, command)

        def addressing(notify):  # and no message is sent
            deeds.extend(notify.urls)
            return []

        def noting(recorder, record):
            nonlocal compared, has_diverged
            append(recorder, record)
            if record["kind"] not in _FORECASTS and not has_diverged:
                deeds.append({key: value for key, value in record.items() if key not in _COPIES})
                if unless_unlike and deeds[compared:] != unless_unlike[compared : len(deeds)]:
                    has_diverged = True
                    raise _Diverged
                compared = len(deeds)

        with (
            patch.object(Recorder, "append", noting),
            patch.object(ModelDevice, "write", sending),
            patch.object(wiring, "World", world),
            patch.object(messages, "services", addressing),
            patch("os.fsync", lambda _: None),
            unrehearsed(),
            suppress(_Diverged, VirialabError),
            open_station(
                configuration.model_copy(update={"campaign": campaign}), self.new_folder()
            ) as station,
        ):
            run_steps(station)
        return deeds

    # Each of these tells whether the change from `before` to `after` shows in one way.

    def changes_steps(self, before, after):
        def steps(tables):
            configuration = self.configuration(tables)
            return [
                (step.id, step.conditions.temperature, step.sample and step.fill(configuration.bench))
                for step in schedule(configuration.campaign)
            ]

        return steps(before) != steps(after)

    def changes_calibration(self, before, after):
        def numbers(calibration):
            kept = {"coefficients", "covariance", "points", "passed", "due", "warnings", "budget"}
            return calibration.model_dump(include=kept)

        if self.study(before).calibration_run == self.study(after).calibration_run:
            return False
        return numbers(self.calibration(before)) != numbers(self.calibration(after))

    def changes_results(self, before, after):
        if self.study(before) == self.study(after):
            return False
        return figures(self.results(before)) != figures(self.results(after))

    def changes_classic_results(self, before, after):
        if self.study(before) == self.study(after):
            return False
        return figures(self.results(before, "classic")) != figures(self.results(after, "classic"))

    def changes_certificate(self, before, after):
        def page(tables):
            return self.once("certificate", tables, lambda: certificate_page(self.calibration(tables)))

        if self.study(before).calibration_run == self.study(after).calibration_run:
            return False
        return page(before) != page(after)

    def changes_report(self, before, after):
        def words(tables):
            study, results = self.prepared(tables), self.results(before)
            return self.once("report", tables, lambda: self.report(study, results, self.stored(tables)))

        return words(before) != words(after)

    def changes_calendar(self, before, after):
        return before["campaign"].get("operator") != after["campaign"].get("operator") and self.calendar(
            before
        ) != self.calendar(after)

    def changes_the_run(self, before, after):
        usual = self.once("deeds", before, lambda: self._deeds(before, self.configuration(before)))
        same_truth = before["bench"]["simulation"] == after["bench"]["simulation"]
        return self._deeds(after, self.configuration(before if same_truth else after), usual) != usual

    def is_valid(self, tables):
        try:
            self.configuration(tables)
        except InputError:
            return False
        return True
