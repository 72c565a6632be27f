"""The finished steps of a log, each with the readings that count."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from virialab.records.findings import Code, Finding, Source
from virialab.records.log.file import Record
from virialab.records.log.history import History
from virialab.records.log.mending import RunReader

# A recorded value's role, its point or stage, and what was read: "A", "B", "pressure" or "temperature".
ValueKey = tuple[str, int, str]


@dataclass(slots=True)
class Value:
    """The mean of repeated readings; `line` is that of the first."""

    line: int
    total: float = 0.0
    count: int = 0

    @property
    def mean(self) -> float:
        return self.total / self.count


def add_reading(values: dict[ValueKey, Value], line: int, record: Record) -> None:
    """Count a logged reading toward the mean that it belongs to."""
    key = record["role"], record["point"], record.get("cell") or record["quantity"]
    value = values.get(key) or values.setdefault(key, Value(line))
    value.total += record["value"]
    value.count += 1


@dataclass
class FinishedStep:
    """A step that was done, with the mean of each value that it recorded."""

    procedure: str
    sample: str
    number: int
    source: Source
    time: str
    values: dict[ValueKey, Value]
    # The step's records of kind "note", which hold whatever is not a single number.
    notes: list[Record]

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
    """A log's first record, its finished steps, and what was found wrong with it."""

    header: Record
    steps: list[FinishedStep] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    history: History | None = None
    # The bench that each resumption was given.
    later_benches: list[Record] = field(default_factory=list, kw_only=True)

    def of_kind(self, kind: str) -> list[FinishedStep]:
        return [step for step in self.steps if step.procedure == kind]


def _supersede(run: LoggedRun, described: tuple[str, str, int], who: str) -> None:
    """A step that was asked for again counts until its repeat is done."""
    for step in [each for each in run.steps if (each.procedure, each.sample, each.number) == described]:
        run.steps.remove(step)
        message = f"this {step.procedure.replace('_', ' ')} is replaced by the repeat that {who} asked for"
        run.findings.append(
            Finding(step.source.file, step.source.line, message, excluded=True, code=Code.STEP_REPLACED)
        )


def _standing_requests(
    file: str, standing: dict[str, tuple[int, Record]], done: set[str]
) -> Iterator[Finding]:
    kept = "its earlier readings still count, unless decisions.toml excludes them"
    for step, (line, request) in standing.items():
        who, is_skipped = request["who"], request["action"] == "skip"
        if step in done:
            fate = f"was skipped by {who}" if is_skipped else f"that {who} asked for is not done yet"
            yield Finding(file, line, f"the repeat of {step} {fate}; {kept}", code=Code.REPEAT_NOT_DONE)
        elif is_skipped:
            yield Finding(file, line, f"{step} was skipped by {who}", code=Code.STEP_SKIPPED)


def read_finished_steps(path: Path, *, history: bool = False) -> LoggedRun:
    """Read a log for the analysis. With `history`, also keep the traces that a report plots."""
    reader = RunReader(path, essentials_only=not history)
    run = LoggedRun(reader.read_header())
    records, file = iter(reader), reader.path.name
    if history:
        run.history = History(run.header)
        records = run.history.following(records)
    values: dict[tuple[str, int], dict[ValueKey, Value]] = defaultdict(dict)
    notes: dict[tuple[str, int], list[Record]] = defaultdict(list)
    finished = resumed = False
    done: set[str] = set()
    # By step: who asked for it again, and the line and record of a request that leaves it undone or unrepeated.
    redone: dict[str, str] = {}
    standing: dict[str, tuple[int, Record]] = {}
    for line, record in records:
        kind = record["kind"]
        if resumed and "step" in record and record.get("status") != "done":
            # Whatever was under way, even if its first record is lost, starts afresh.
            values.clear()
            notes.clear()
            resumed = False
        if kind == "reading" and "role" in record:
            add_reading(values[record["step"], record["attempt"]], line, record)
        elif kind == "note" and "step" in record:
            notes[record["step"], record["attempt"]].append(record)
        elif kind == "step" and record["status"] != "started":
            attempt = record["step"], record["attempt"]
            taken, noted = values.pop(attempt, {}), notes.pop(attempt, [])
            if record["status"] == "done":
                described = record["procedure"], record["sample"], record["number"]
                if record["step"] in redone:
                    _supersede(run, described, redone.pop(record["step"]))
                done.add(record["step"])
                standing.pop(record["step"], None)
                run.steps.append(FinishedStep(*described, Source(file, line), record["time"], taken, noted))
            else:
                message = f"attempt {attempt[1]} at {attempt[0]} was {record['status']}: {record['reason']}"
                run.findings.append(Finding(file, line, message, excluded=True, code=Code.FAILED_ATTEMPT))
        elif kind == "steer" and record["action"] in ("redo", "skip"):
            standing[record["about"]] = line, record
            if record["action"] == "redo":
                redone[record["about"]] = record["who"]
        elif kind == "resume":
            resumed = True
            run.later_benches += filter(None, [record.get("bench")])
        elif kind == "end":
            finished = record["status"] == "finished"
    run.findings += [
        Finding(
            file,
            d.line,
            d.message,
            excluded=not d.mended,
            code=Code.LOG_MENDED if d.mended else Code.LOG_DAMAGED,
        )
        for d in reader.damage
        if not d.torn
    ]
    run.findings += _standing_requests(file, standing, done)
    if not finished:
        count = len(run.steps) - sum(standing[step][1]["action"] == "redo" for step in done & standing.keys())
        message = f"the run is not finished: {count} of {len(run.header['plan'])} steps are done"
        run.findings.append(Finding(file, reader.line, message, code=Code.RUN_UNFINISHED))
    return run
