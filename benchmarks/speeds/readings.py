"""The cost of one reading: logging it durably, and taking it from a simulated instrument."""

import json
import os
from datetime import UTC, datetime
from functools import partial

from speeds.peers import bluesky_writing_json_lines, qcodes_flushing_each_point
from speeds.timing import medians, row

from virialab.config.configuration import demo_configuration
from virialab.config.plumbing import Volume
from virialab.core.clock import RealClock
from virialab.measuring.session import open_station
from virialab.procedures.engine.recorder import Recorder
from virialab.records.log.file import LogWriter

READING = {
    "quantity": "capacitance",
    "cell": "A",
    "value": 1.0066225e-10,
    "raw": "C= 100.662250  PF L= 0.000014    NS V= 15.0    V",
}


def per_reading(works, points, rounds):
    times = medians({name: partial(work, points) for name, work in works.items() if work}, rounds)
    return dict.fromkeys(works) | {name: seconds / points for name, seconds in times.items()}


def repeated(action):
    def work(points):
        for _ in range(points):
            action()

    return work


def logging_rows(folder):
    recorder, writer = Recorder(RealClock()), LogWriter(folder / "log.jsonl")
    recorder.begin(writer, "start", plan=[])
    with (
        (folder / "bare.jsonl").open("a", encoding="utf-8") as file,
        qcodes_flushing_each_point(folder) as peer,
    ):

        def bare():
            file.write(
                json.dumps({"time": datetime.now(UTC).isoformat(), "kind": "reading", **READING}) + "\n"
            )
            file.flush()
            os.fsync(file.fileno())

        ours = repeated(partial(recorder.write, "reading", **READING))
        times = per_reading({"ours": ours, "bare": repeated(bare), "peer": peer}, 50, 31)
    writer.close()
    yield row("Logging a reading durably", times["ours"], "a JSON line with fsync", times["bare"], 1.3)
    yield row("The same", times["ours"], "QCoDeS flushing each point", times["peer"], 1)


def measuring_rows(folder):
    with open_station(demo_configuration(), folder / "run") as station:
        reads = {
            "capacitance": partial(station.read_capacitance, Volume.A),
            "pressure": station.read_pressure,
        }
        works = {name: repeated(read) for name, read in reads.items()}
        times = per_reading(works | {"peer": bluesky_writing_json_lines(folder)}, 500, 9)
    for name in reads:
        work = f"One {name}, through procedure, driver, pyvisa-sim and log"
        yield row(work, times[name], "a Bluesky event", times["peer"], 0.2)


def reading_rows(folder):
    yield from logging_rows(folder)
    yield from measuring_rows(folder)
