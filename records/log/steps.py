"""The attempts at steps that a log holds, each with its readings."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from virialab.records.findings import Code, Finding, Source
from virialab.records.log.history import History
from virialab.records.log.kinds import LoggedReading, Note, Record, Start, StepChange
from virialab.records.log.mending import RunReader
from virialab.records.log.progress import Progress

# A recorded value's role, its point or stage, and what was read: "A", "B", "pressure" or "temperature".
ValueKey = tuple[str, int, str]
# These steps are done at one temperature, but serve all.
_OF_EVERY_TEMPERATURE = ("calibration", "volume_ratio")


@dataclass(slots=True)
class Value:
    """The mean of repeated readings; `line` and `time` are those of the first."""

    line: int
    total: float = 0.0
    count: int = 0
    time: str = ""

    @property
    def mean(self) -> float:
        return self.total / self.count

    @property
    def seconds(self) -> float:
        """Its time, from 1970."""
        return datetime.fromisoformat(self.time).timestamp()


class Identification(NamedTuple):
    """The A_eps, in cm³/mol, by which the bench told the gas that was connected as a sample."""

    source: Source
    sample: str
    temperature: float | None
    a_eps: float


def add_reading(values: dict[ValueKey, Value], line: int, record: LoggedReading) -> None:
    """Count a logged reading toward the mean that it belongs to."""
    key = record["role"], record["point"], record.get("cell") or record["quantity"]
    value = values.get(key) or values.setdefault(key, Value(line, time=record["time"]))
    value.total += record["value"]
    value.count += 1


@dataclass
class FinishedStep:
    """An attempt at a step that is over, with the mean of each value that it recorded."""

    procedure: str
    sample: str
    number: int
    source: Source
    time: str
    values: dict[ValueKey, Value]
    # The step's records of kind "note", which hold whatever is not a single number.
    notes: list[Note]
    name: str = field(default="", kw_only=True)
    # In K: the one that it was planned for. None where that is the campaign's first.
    temperature: float | None = field(default=None, kw_only=True)
    # The gauge's zeros in the steps before and after it, each with its time in seconds.
    zeros_around: list[tuple[float, float]] = field(default_factory=list, kw_only=True)

    def mean(self, role: str, point: int, channel: str) -> float | None:
        value = self.values.get((role, point, channel))
        return value.mean if value else None

    def overall_mean(self, role: str, channel: str) -> float | None:
        means = [value.mean for (r, _, c), value in self.values.items() if (r, c) == (role, channel)]
        return sum(means) / len(means) if means else None

    def points(self, role: str) -> list[int]:
        return sorted({point for r, point, _ in self.values if r == role})


@dataclass
class LoggedRun:
    """A log's first record, the steps that were done, and what was found wrong with it."""

    header: Start
    steps: list[FinishedStep] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    history: History | None = None
    progress: Progress = field(default_factory=Progress, kw_only=True)
    # The attempts that were broken off, less those that someone asked to start again.
    broken_off: list[FinishedStep] = field(default_factory=list, kw_only=True)
    # The bench that each resumption was given.
    later_benches: list[dict[str, Any]] = field(default_factory=list, kw_only=True)
    identifications: list[Identification] = field(default_factory=list, kw_only=True)

    def of_kind(self, kind: str) -> list[FinishedStep]:
        return [step for step in self.steps if step.procedure == kind]


class _Collector:
    """Sorts a log's readings into attempts. Its Progress says what became of each step."""

    def __init__(self, run: LoggedRun, file: str) -> None:
        self._run, self._progress, self._file = run, run.progress, file
        self._open: dict[tuple[str, int], FinishedStep] = {}
        self._unwanted: set[tuple[str, int]] = set()
        self._request_lines: dict[str, int] = {}
        self._step_of_line: dict[int, str] = {}
        self._is_resumed = False
        self.has_finished = False

    def take(self, line: int, record: Record) -> None:
        match record["kind"]:
            case "reading":
                if "role" in record:
                    add_reading(self._attempt(line, record).values, line, record)
                return
            case "note" if "step" in record:
                attempt = self._attempt(line, record)
                attempt.notes.append(record)
                self._note_identification(line, record)
                attempt.source, attempt.time = Source(self._file, line), record["time"]
            case "step":
                self._step(line, record)
            case "steer" if record["action"] in ("redo", "skip") and record["about"]:
                self._request_lines[record["about"]], self._step_of_line[line] = line, record["about"]
                if record["action"] == "redo":
                    self._start_again(record["about"])
            case "resume":
                self._is_resumed = True
                self._run.later_benches += filter(None, [record.get("bench")])
            case "end":
                self.has_finished |= record["status"] == "finished"
        self._progress.apply(record)

    def _attempt(self, line: int, record: LoggedReading | Note | StepChange) -> FinishedStep:
        if self._is_resumed and not (record["kind"] == "step" and record["status"] == "done"):
            self.break_off()  # whatever was under way, even if its first record is lost, starts afresh
        key = record["step"], record["attempt"]
        if key not in self._open:
            kind, source = self._progress.kinds.get(key[0], ""), Source(self._file, line)
            self._open[key] = FinishedStep(kind, "", 1, source, record["time"], {}, [], name=key[0])
        return self._open[key]

    def _note_identification(self, line: int, note: Mapping[str, Any]) -> None:
        if isinstance(a_eps := note.get("identified_A_eps"), float):
            source, kelvin = Source(self._file, line), self._progress.temperature
            self._run.identifications.append(Identification(source, str(note.get("sample")), kelvin, a_eps))

    def break_off(self) -> None:
        self._run.broken_off += [attempt for key, attempt in self._open.items() if key not in self._unwanted]
        self._open, self._is_resumed = {}, False

    def _step(self, line: int, record: StepChange) -> None:
        attempt, name = self._attempt(line, record), record["step"]
        attempt.procedure, attempt.sample, attempt.number = (
            record["procedure"],
            record["sample"] or "",
            record["number"],
        )
        if record["status"] == "started":
            return
        del self._open[name, record["attempt"]]
        self._step_of_line[line] = name
        if record["status"] == "done":
            attempt.source, attempt.time = Source(self._file, line), record["time"]
            attempt.temperature = self._progress.temperature
            self._supersede(name)
            self._run.steps.append(attempt)
            return
        if (name, record["attempt"]) not in self._unwanted:
            self._run.broken_off.append(attempt)
        message = f"attempt {record['attempt']} at {name} was {record['status']}: {record['reason']}"
        self._run.findings.append(Finding(self._file, line, message, excluded=True, code=Code.FAILED_ATTEMPT))

    def _start_again(self, name: str) -> None:
        """Let nothing of a step's unfinished attempts be carried into its next."""
        self._run.broken_off = [attempt for attempt in self._run.broken_off if attempt.name != name]
        self._unwanted |= {key for key in self._open if key[0] == name}

    def _supersede(self, name: str) -> None:
        """Drop the readings of a step whose repeat is now done."""
        if not (request := self._progress.requests.get(name)):
            return
        for step in [step for step in self._run.steps if step.name == name]:
            self._run.steps.remove(step)
            kind, who = step.procedure.replace("_", " "), request["who"]
            message = f"this {kind} is replaced by the repeat that {who} asked for"
            self._run.findings.append(Finding(*step.source, message, excluded=True, code=Code.STEP_REPLACED))

    def at_its_temperature(self, finding: Finding) -> Finding:
        """Give a finding about a step that step's temperature, which the last plan names if there are several."""
        planned = self._progress.plan.get(self._step_of_line.get(finding.line, ""))
        if not planned or planned["kind"] in _OF_EVERY_TEMPERATURE:
            return finding
        return replace(finding, temperature=planned.get("temperature", self._progress.temperature))

    def standing_requests(self) -> Iterator[Finding]:
        kept = "its earlier readings still count, unless decisions.toml excludes them"
        measured = {step.name for step in self._run.steps}
        for step, request in self._progress.requests.items():
            who, is_skipped, line = request["who"], request["action"] == "skip", self._request_lines[step]
            if step in measured:
                fate = f"was skipped by {who}" if is_skipped else f"that {who} asked for is not done yet"
                yield Finding(
                    self._file, line, f"the repeat of {step} {fate}; {kept}", code=Code.REPEAT_NOT_DONE
                )
            elif is_skipped:
                yield Finding(self._file, line, f"{step} was skipped by {who}", code=Code.STEP_SKIPPED)


def read_finished_steps(path: Path, *, history: bool = False) -> LoggedRun:
    """Read a log for the analysis. With `history`, also keep the traces that a report plots."""
    reader = RunReader(path, essentials_only=not history)
    run, file = LoggedRun(reader.read_header()), reader.path.name
    records, progress, collector = iter(reader), run.progress, _Collector(run, file)
    progress.apply(run.header)
    if history:
        run.history = History(run.header)
        records = run.history.following(records)
    for line, record in records:
        collector.take(line, record)
    collector.break_off()
    run.findings = [*map(collector.at_its_temperature, run.findings)]
    for damage in (damage for damage in reader.damage if not damage.torn):
        code = Code.LOG_MENDED if damage.mended else Code.LOG_DAMAGED
        run.findings.append(Finding(file, damage.line, damage.message, excluded=not damage.mended, code=code))
    run.findings += map(collector.at_its_temperature, collector.standing_requests())
    # A finished run may be opened again only to empty the bench.
    if not progress.finished and (progress.next_step or not collector.has_finished):
        message = f"the run is not finished: {len(progress.done)} of {len(progress.plan)} steps are done"
        run.findings.append(Finding(file, reader.line, message, code=Code.RUN_UNFINISHED))
    return run
