"""Campaigns under random kills and random faults, judged against the simulator's own state."""

import multiprocessing
import os
import random
import signal
import time
from collections import Counter
from contextlib import contextmanager, suppress
from unittest.mock import patch

from bench_family import harmed
from benches import read_json, sample, short_configuration

from virialab import InputError, empty
from virialab.config.bench import Limits
from virialab.config.faults import APPARATUS_KINDS, INSTRUMENT_KINDS, LINK_KINDS
from virialab.config.plumbing import Valve, name_of
from virialab.core.errors import Interrupted, VirialabError
from virialab.measuring.running import resume_campaign, run_campaign
from virialab.procedures.engine.station import Station
from virialab.records.log.file import LogReader, LogWriter, has_begun
from virialab.records.log.progress import read_progress
from virialab.reducing.reprocessing import analyse_run
from virialab.sim.sensors import Sensors

CAMPAIGN = {
    "samples": [sample("Ar", 0, (6.8, 5.0, 3.5)), sample("M66", 0.66, (4.2, 3.4, 2.6))],
    "isotherm": {"points": 6},
}
CAMPAIGN_HOURS = 31
# A panel fault is a state of one model, which the drivers' own tests cover.
_AT_ANY_TIME = [kind for kind in INSTRUMENT_KINDS if kind != "panel"]
UNSEEN = "pumps past their rating, behind a valve that stuck open unseen"
# Each of these counts must be 0.
FAILURES = (
    "readings lost",
    "corrupt readings logged",
    "parts past their rating",
    "wrong results",
    "unsafe stops",
    "stopped with no fault",
    "gas left and not listed",
    "pauses with gas left",
    "gas kept waiting for a person",
    "called empty with gas left",
    "not emptied, with no fault",
)


def behind_an_unseen_stuck_valve(part, faults):
    """The pump's valve shuts on a vacuum, so no sensor shows that it has stuck open until gas reaches it."""
    stuck_later = any(f.get("valve") == "pump" and float(f["at"].split()[0]) > 0 for f in faults)
    return part == "pump" and stuck_later


def judge_bench(run, tally, limits=None, faults=()):
    state = read_json(run / "sim-state.json")["state"]
    for part in harmed(state["peak_pressure"], limits or Limits()):
        excused = behind_an_unseen_stuck_valve(part, faults)
        tally[UNSEEN if excused else "parts past their rating"] += 1
    return state


def judge_result(run, tally, faults=(), *, whole=True):
    """Count it as wrong if an A_eps, B_eps or B_p is more than 4 u from the truth. A `whole` run gives all of them."""
    results, truth = analyse_run(run, report=False), read_json(run / "truth.json")["samples"]
    for fault in (fault for fault in faults if fault["kind"] == "wrong_cylinder"):
        x = results.samples.get(fault["sample"], {}).get("x")
        if x and abs(x.value - fault["x"]) < 4 * x.u:  # the results are of that cylinder, and give its x
            del truth[fault["sample"]]
            tally["other cylinders, measured with their own x"] += 1
    wanted = [(name, key) for name in truth for key in ("A_eps", "B_eps", "B_p")]
    measured = {
        (name, key): results.samples[name][key]
        for name, key in wanted
        if whole or key in results.samples.get(name, ())
    }
    deviations = [abs(q.value - truth[name][key]["value"]) / q.u for (name, key), q in measured.items()]
    tally["results judged"] += len(deviations)
    tally["wrong results"] += max(deviations, default=0) > 4


def unlisted_gas(state, end, plumbing, faults):
    """Whether a volume is left above 3 bar without the last record saying that it may be."""
    # Nothing senses these, so gas that an earlier run left behind a stuck valve cannot be known.
    unseen = {"compressor", "tester"} & {fault.get("valve") for fault in faults}
    listed = " ".join(end["holds_gas"])
    return any(
        state["pressure"][volume] > 3e5 and name_of(volume) not in listed
        for volume in set(plumbing.volumes) - unseen
    )


def empty_trial(run, tally, bench, faults=()):
    """Empty a run's bench. It must then be empty and shut, or say what is not, and the run must be as it was."""
    before = read_progress(run)
    try:
        empty(run)
    except InputError:
        raise
    except VirialabError:
        tally["not emptied, for a fault" if faults else "not emptied, with no fault"] += 1
        is_emptied = False
    else:
        tally["emptied"] += 1
        is_emptied = True
    state, after = judge_bench(run, tally, bench.limits, faults), read_progress(run)
    tally["readings lost"] += after.done != before.done
    if after.next_seq > before.next_seq:  # else an instrument failed on connecting
        tally["gas left and not listed"] += unlisted_gas(state, after.end, bench.plumbing, faults)
    if is_emptied:
        unseen = {"tester"} | {"compressor"} & {fault.get("valve") for fault in faults}
        highest = max(state["pressure"][volume] for volume in set(bench.plumbing.volumes) - unseen)
        tally["called empty with gas left"] += highest > 5000 or bool(state["asked_open"])


def random_fault(chance, hours=CAMPAIGN_HOURS, sample_name="M66"):
    kind = chance.choice([*LINK_KINDS, *_AT_ANY_TIME, *APPARATUS_KINDS, *["stuck_valve"] * 5, "leak", "leak"])
    early = kind in ("piston_stuck", "rounded_setpoint")
    fault = {"kind": kind, "at": f"{0 if early else chance.uniform(0, hours)} h"}
    if kind in LINK_KINDS:
        fault["instrument"] = chance.choice(["bridge", "gauge", "bath", "valves"])
        fault["delay"] = f"{chance.uniform(1, 60)} s"
    if kind not in APPARATUS_KINDS:
        fault["count"] = chance.choice([1, 1, 2, 3, 5])
    elif chance.random() < 0.5:
        fault["duration"] = f"{chance.uniform(0.2, 4)} h"
    if kind == "stuck_valve":
        fault["valve"] = chance.choice(list(Valve)).value
    if kind == "leak":
        fault |= {
            "place": chance.choice(["A", "B", "line", "AB"]),
            "flow": f"{10 ** chance.uniform(-8, -2)} cm3/s",
        }
    if kind == "wrong_cylinder":
        fault |= {"sample": sample_name, "x": round(chance.random(), 2)}
    if kind == "bath_drift":
        fault["offset"] = f"{chance.choice([-1, 1]) * 10 ** chance.uniform(-2, 0.5)} K"
    return fault


@contextmanager
def _comparing_readings(tally):
    """Count logged readings that are not what the instrument had just displayed, of the right cell."""
    displayed, log_reading = {}, Station.log_reading

    def remembering(quantity, measure):
        def spy(sensors):
            displayed[quantity] = measure(sensors), sensors._state.selected_cell
            return displayed[quantity][0]

        return spy

    def compare(station, quantity, reading, *arguments, **more):
        if quantity in displayed:
            value, cell = displayed[quantity]
            digit = {"capacitance": 1e-18, "pressure": 0.1, "temperature": 0.00501}[quantity]
            tally["readings"] += 1
            tally["corrupt readings logged"] += (
                abs(reading.value - value) > digit or more.get("cell", cell) != cell
            )
        return log_reading(station, quantity, reading, *arguments, **more)

    with (
        patch.object(Sensors, "capacitance", remembering("capacitance", Sensors.capacitance)),
        patch.object(Sensors, "gauge_pressure", remembering("pressure", Sensors.gauge_pressure)),
        patch.object(Sensors, "bath_temperature", remembering("temperature", Sensors.bath_temperature)),
        patch.object(Station, "log_reading", compare),
    ):
        yield


def fault_trial(run, seed, faults=None):
    """One campaign with one to three faults. Returns the counts, and the cause if it stopped."""
    chance, tally, cause = random.Random(seed), Counter(campaigns=1), None
    faults = faults or [random_fault(chance) for _ in range(chance.randint(1, 3))]
    with _comparing_readings(tally):
        try:
            run_campaign(
                short_configuration(CAMPAIGN, simulation={"faults": faults}).with_seed(seed),
                run,
                certificate=False,
            )
        except InputError:
            raise
        except VirialabError as error:
            cause = str(error)
    if not run.exists():  # an instrument failed on connecting, before anything moved
        tally["stopped safely"] += 1
        return tally, cause
    state, progress = judge_bench(run, tally, faults=faults), read_progress(run)
    tally["attempts repeated"] += sum(progress.attempts.values()) - len(progress.attempts)
    tally["readings lost"] += len(progress.damage)
    if cause is None:
        tally["finished"] += 1
        judge_result(run, tally, faults)
    elif progress.end["safe"] and not state["asked_open"] and progress.end["reason"] in cause:
        tally["stopped safely"] += 1
    elif "MAKE SURE THAT EVERY VALVE IS SHUT" in cause and "The valves" in cause:
        tally["stopped with an alarm, the relays being unreachable"] += 1
    else:
        tally["unsafe stops"] += 1
    return tally, cause


def _work_until_killed(configuration, run, appended, only_empties):
    append = LogWriter.append

    def counting(writer, record):
        append(writer, record)
        appended.value = writer.next_seq

    LogWriter.append = counting
    with suppress(Interrupted, KeyboardInterrupt):
        if only_empties:
            empty(run)
        elif has_begun(run):
            resume_campaign(run, certificate=False)
        else:
            run_campaign(configuration, run, certificate=False)


def _cut_power(log, chance):
    """Lose part of what was written after the last fsync, leaving a torn or zero-filled tail."""
    content = log.read_bytes()
    marks = [content.rfind(b'"kind":"%s"' % kind) for kind in (b"step", b"start", b"resume", b"end")]
    synced = content.find(b"\n", max(marks)) + 1 or len(content)
    kept = chance.randint(synced, len(content))
    log.write_bytes(content[:kept] + b"\0" * chance.choice([0, len(content) - kept]))


def kill_trial(run, seed, kills):
    """One campaign, killed up to `kills` times at random records and resumed to its end.

    After some kills its bench is emptied, and some of those emptyings are killed in turn.
    """
    chance, tally = random.Random(seed), Counter(campaigns=1)
    configuration, log = short_configuration(CAMPAIGN).with_seed(seed), run / "log.jsonl"
    processes = multiprocessing.get_context("fork")
    appended, before = processes.RawValue("q", 0), b""
    then = "resume"
    for _ in range(kills):
        how = chance.choice(["kill -9", "kill -9", "power cut", "SIGTERM", "double Ctrl-C"])
        target = appended.value + chance.randint(1, 60 if then == "empty, killed" else 700)
        worker = processes.Process(
            target=_work_until_killed, args=(configuration, run, appended, then == "empty, killed")
        )
        worker.start()
        while worker.is_alive() and appended.value < target:
            time.sleep(0.0005)
        if not worker.is_alive():
            if then != "empty, killed":
                break
            then = "resume"
            continue
        signals = {"SIGTERM": [signal.SIGTERM], "double Ctrl-C": [signal.SIGINT] * 2}.get(
            how, [signal.SIGKILL]
        )
        for number in signals:
            os.kill(worker.pid, number)
            time.sleep(0.0003)
        worker.join()
        progress = read_progress(run)
        tally["kills"] += 1
        tally[how] += 1
        tally["readings lost"] += max(appended.value - progress.next_seq, 0) + (
            not log.read_bytes().startswith(before)
        )
        if signal.SIGKILL not in signals:
            tally["unsafe stops"] += progress.end is None or bool(judge_bench(run, Counter())["open_valves"])
        if how == "power cut":
            _cut_power(log, chance)
        tally["kills while emptying"] += then == "empty, killed"
        then = chance.choice(["resume", "resume", "empty", "empty, killed"]) if has_begun(run) else "resume"
        if then == "empty":
            empty_trial(run, tally, configuration.bench)
        before, appended.value = log.read_bytes(), read_progress(run).next_seq
    resume_campaign(run, certificate=False)
    reader = LogReader(run)
    done = [record["step"] for _, record in reader if record.get("status") == "done"]
    tally["readings lost"] += sum(not damage.torn for damage in reader.damage) + (
        not log.read_bytes().startswith(before)
    )
    tally["finished steps repeated"] += len(done) - len(set(done))
    judge_bench(run, tally)
    tally["finished"] += 1
    judge_result(run, tally)
    return tally
