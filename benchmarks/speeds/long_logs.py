"""Reprocessing logs of many weeks, made by repeating the demo's runs under new numbers."""

import json
from functools import partial
from itertools import count, islice

from speeds.timing import VIRIALAB, excess, row, run, timings

from virialab.config.configuration import demo_configuration
from virialab.measuring.running import run_campaign
from virialab.procedures.engine.recorder import step_id
from virialab.records.log.file import LOG_NAME, LogReader, encode

# By the number of records, the rounds. The shorter log adds little to the start-up, so it needs more.
SIZES = {100_000: 9, 1_000_000: 3}


def endless(records):
    yield from records
    first = next(n for n, record in enumerate(records) if record.get("procedure") == "isotherm")
    for turn in count(1):
        for record in records[first:]:
            if record["kind"] == "step":
                number = record["number"] + 10 * turn
                name = step_id(record["procedure"], record["sample"], number)
                yield record | {"step": name, "number": number}
            else:
                yield record | {"step": name} if "step" in record else record


def write_long_log(demo, path, size):
    *records, end = (record for _, record in LogReader(demo))
    with path.open("wb") as file:
        for seq, record in enumerate(islice(endless(records), size - 1)):
            file.write(encode(record | {"seq": seq}))
        file.write(encode(end | {"seq": size - 1}))


def parse(path):
    with path.open(encoding="utf-8") as file:
        for line in file:
            json.loads(line)


def long_log_rows(folder):
    """Start-up is the time for the demo's own log, whose records are left out of every ratio."""
    run_campaign(demo_configuration(), folder / "demo")
    logs = {"demo": folder / "demo" / LOG_NAME} | {size: folder / f"{size}.jsonl" for size in SIZES}
    for size in SIZES:
        write_long_log(logs["demo"], logs[size], size)
    memory, beyond = {}, {}

    def reprocess(key, option):
        memory[key, option] = run([*VIRIALAB, "reprocess", logs[key], option, "--out", folder / "out"])

    def works(key):
        options = {(key, option): partial(reprocess, key, option) for option in ("--no-report", "--report")}
        return {(key, "parse"): partial(parse, logs[key])} | options

    for size, rounds in SIZES.items():
        times = timings(works("demo") | works(size), rounds)
        beyond |= {(size, work): excess(times[size, work], times["demo", work]) for _, work in works(size)}
    for option, words in (("--no-report", "without"), ("--report", "with")):
        for size in SIZES:
            work = f"Reprocessing {size:,} records {words} the report, beyond start-up"
            yield row(work, beyond[size, option], "parsing the JSON", beyond[size, "parse"], 3)
    in_demo = len(logs["demo"].read_bytes().splitlines())
    short, long = (beyond[size, "--no-report"] / (size - in_demo) for size in SIZES)
    yield row(
        "Time a record in the longer log", long, "in the shorter", short, 1.5, lambda s: f"{s * 1e6:.1f} µs"
    )
    yield row(
        "Memory for the longer log", max(memory.values()), "the limit", 500, 1, lambda mb: f"{mb:.0f} MB"
    )
