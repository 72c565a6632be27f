"""Working hours and steering, for tests and benchmarks."""

from collections import Counter
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from unittest.mock import patch

from benches import read_json, records

from virialab.procedures.engine import steering
from virialab.procedures.sequencing import pausing
from virialab.procedures.sequencing.attendance import works_alone
from virialab.records.log.file import moment
from virialab.records.log.observing import Immediate
from virialab.records.requests import Request, post

MONDAY = datetime(2026, 3, 2, 9, tzinfo=UTC)
WEEKDAYS = {"hours": "Mon-Fri 09:00-18:00", "timezone": "UTC"}


def calendar_days(run):
    logged = records(run)
    return (moment(logged[-1]) - moment(logged[0])).total_seconds() / 86400


def prompts_by_step(run):
    counts, step = Counter(), ""
    for record in records(run):
        if record["kind"] == "step":
            step = record["step"] if record["status"] == "started" else ""
        counts[step] += record["kind"] == "prompt"
    return counts


def highest_pressure(run):
    """In the cells, the line and the compressor of a simulated bench, as last stored."""
    pressure = read_json(run / "sim-state.json")["state"]["pressure"]
    return max(pressure.get(volume, 0.0) for volume in ("A", "B", "line", "compressor"))


@contextmanager
def heard_at_once():
    """A run looks for requests at every checkpoint, so that a test repeats exactly."""
    with patch.object(steering, "POLL_SECONDS", 0.0), patch.object(pausing, "POLL_SECONDS", 0.001):
        yield


def on_cue(run, *cues):
    """An observer. Each cue is the fields of a record, and the requests that are posted at its first match."""
    left = list(cues)

    def observe(record, progress):
        for cue in [cue for cue in left if cue[0].items() <= record.items()]:
            left.remove(cue)
            for request in cue[1:]:
                post(run, request if isinstance(request, Request) else Request(*request))

    return Immediate(observe)


def random_week(chance):
    """Changes to a campaign, a simulation's absences, and changes to its start."""
    keeps = WEEKDAYS | {"one_setting": chance.random() < 0.5, "patience": "20 min"}
    away = [
        {"at": f"{chance.uniform(0.01, 10)} h", "duration": f"{chance.uniform(0.5, 20)} h"}
        for _ in range(chance.choice([0, 1, 3]))
    ]
    begins = MONDAY + timedelta(days=chance.randint(0, 4), hours=chance.uniform(-1, 6))
    return {"operator": keeps} if chance.random() < 0.6 else {}, away, {"time": begins}


def meddling(chance, run, configuration, faults, tally):
    """An observer that pauses, skips and repeats at random, and counts what is left waiting under pressure."""
    keeps, asked, left = configuration.campaign.operator, None, chance.choice([0, 2, 5])
    alone = works_alone(configuration.bench)

    def observe(record, progress):
        nonlocal asked, left
        kind = record["kind"]
        if kind == "prompt":
            asked = record
        elif kind in ("answer", "withdrawn") and progress.attempts:
            waited = (moment(record) - moment(asked)).total_seconds()
            tally["prompts withdrawn"] += kind == "withdrawn"
            tally["waits of over an hour for a person"] += waited > 3600
            # A fault can leave valves to be proven again, which a person must do before any cell is opened.
            if keeps and alone and waited > keeps.patience + 900 and not faults:
                tally["gas kept waiting for a person"] += highest_pressure(run) > 15e5
        elif kind == "paused":
            tally["pauses with gas left"] += highest_pressure(run) > 1.5e5 and not faults
            post(run, Request("continue"))
        elif kind == "steer" and record["action"] in ("pause", "skip", "redo"):
            tally[f"requests to {record['action']}"] += 1
        if (
            left
            and progress.current
            and chance.random() < (0.3 if kind == "step" else 0.15 if alone else 0.02)
        ):
            left -= 1
            step = chance.choice([progress.current["step"]] * 2 + [chance.choice(list(progress.plan))])
            action = chance.choice(["pause", "pause", "skip", "skip", "redo"])
            post(run, Request(action, step, now=chance.random() < 0.6))

    return Immediate(observe)
