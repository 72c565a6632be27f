"""Different campaigns, one after another on one apparatus, which starts with random gas left in it."""

import random
import shutil
from collections import Counter

from bench_family import BENCHES, on_bench
from benches import read_json, sample
from soaking import UNSEEN, empty_trial, judge_bench, judge_result, random_fault, unlisted_gas
from week import heard_at_once, meddling, random_week

from virialab.core.errors import InputError, Interrupted, VirialabError
from virialab.measuring.running import run_campaign
from virialab.procedures.planning.limits import highest_density
from virialab.records.log.observing import Immediate
from virialab.records.log.progress import read_progress

GASES = [
    ["He"],
    ["Ar"],
    ["H2"],
    ["Kr"],
    ["CO2"],
    ["SF6"],
    ["Xe"],
    ["Ar", "N2O"],
    ["He", "CO2"],
    ["N2", "CH4"],
]
# The most that each is left at, in bar, short of condensing at 0 degC.
LEFT_OVER = {"He": 185, "H2": 185, "Ne": 185, "Ar": 185, "Kr": 150, "N2O": 30, "CO2": 33, "SF6": 12, "Xe": 40}
HOURS = 14


def random_start(chance, plumbing, limits):
    """Any state that has harmed nothing yet."""
    gas = chance.choice(list(LEFT_OVER))
    pressure = {}
    for volume in plumbing.volumes:
        most = min(LEFT_OVER[gas], 0.95 * plumbing.rating_of([volume]) / 1e5)
        pressure[volume] = chance.choice(
            [0, 1, most, chance.uniform(0, most), min(10 ** chance.uniform(0, 1.5), most)]
        )
    opened = [valve for valve in plumbing.valves if valve != "supply" and chance.random() < 0.2]
    joined = plumbing.group("line", frozenset(opened))
    most = min(plumbing.rating_of(joined), limits.pump if "pump" in opened else limits.cells) / 1e5
    shared = min(max(pressure[volume] for volume in joined), 0.9 * most)
    pressure |= dict.fromkeys(joined, shared)
    return {
        "gas": gas,
        "pressure": {volume.value: f"{bar} bar" for volume, bar in pressure.items()},
        "temperature": f"{chance.uniform(0, 80)} degC",
        "open": [valve.value for valve in opened],
        "regulator": f"{chance.choice([0, 7, 25])} bar",
    }


def random_faults(chance, plumbing):
    kind = chance.choice(["none", "none", "stuck since the last run", "stuck", "runaway", "any"])
    at = f"{0 if kind.endswith('run') else chance.uniform(0, chance.choice([0.4, HOURS]))} h"
    if kind.startswith("stuck"):
        return [{"kind": "stuck_valve", "valve": chance.choice(plumbing.valves).value, "at": at}]
    if kind == "runaway":
        return [
            {
                "kind": "bath_drift",
                "offset": f"{chance.uniform(-30, 60)} K",
                "at": f"{chance.uniform(1, HOURS)} h",
            }
        ]
    return [random_fault(chance, HOURS, "S")] if kind == "any" else []


def random_campaign(chance, name):
    """One sample, with an expansion near the most that the guard allows."""
    gases = chance.choice(GASES)
    x = round(chance.uniform(0.1, 0.9), 2) if len(gases) == 2 else 0
    campaign = {
        "gases": gases,
        "temperature": f"{chance.uniform(5, 80):.2f} degC",
        "samples": [sample("S", x, [], isotherms=chance.randint(0, 1))],
        "calibration": chance.choice([None, None, {"sequence": "sweep", "points": 5}]),
        "volume_ratio": {"runs": int(chance.random() < 0.3)},
        # In a cold bath, SF6 would condense at the usual top of an isotherm.
        "isotherm": {"points": 3} | ({"highest": "12 bar"} if gases == ["SF6"] else {}),
        "settling": {"window": 3, "readings": 1, "limit": "3 h"},
    }
    empty = on_bench(name, campaign)
    highest = highest_density(empty.campaign, empty.campaign.samples[0], empty.bench) / 1e3
    densities = [f"{highest * chance.uniform(low, 0.999)} mol/L" for low in (0.95, 0.3)]
    campaign["samples"][0]["densities"] = densities[: chance.randint(1, 2)]
    return campaign


def _cutting_short(chance, run, snapshot):
    """An observer that asks for a stop. The snapshot is the bench as a kill at that moment would leave it."""
    # After so many records, counted from the start or only while a cell is at high pressure.
    when_full, left = chance.choice(
        [(False, chance.randint(1, 60)), *[(True, chance.randint(1, 30))] * 3, (False, 0)]
    )
    state = run / "sim-state.json"

    def observe(record, progress):
        nonlocal left
        if left <= 0 or not state.exists():
            return
        if when_full and not (progress.current and read_json(state)["state"]["pressure"]["A"] > 10e5):
            return
        left -= 1
        if left == 0:
            snapshot.mkdir()
            shutil.copy(state, snapshot)
            raise Interrupted("Stopped.")

    return Immediate(observe)


def chain_trial(folder, seed):
    """Three campaigns. Each may finish, fail, be stopped or be killed, and the next finds what it left."""
    chance, tally, causes = random.Random(seed), Counter(), []
    name = chance.choice(list(BENCHES))
    bench = on_bench(name).bench
    start = random_start(chance, bench.plumbing, bench.limits)
    left_stuck = False
    for number in range(3):
        run, snapshot = folder / f"run-{number}", folder / f"killed-{number}"
        faults = random_faults(chance, bench.plumbing)
        # Drawn apart, so that a seed gives the same campaigns and faults with people and without.
        people = random.Random(f"{seed} {number}")
        hours, away, begins = random_week(people)
        simulation = {"start": start | begins, "faults": faults, "seed": seed, "absences": away}
        configuration = on_bench(name, random_campaign(chance, name) | hours, simulation)
        watchers = [
            _cutting_short(chance, run, snapshot),
            meddling(people, run, configuration, faults, tally),
        ]
        tally["campaigns"] += 1
        try:
            with heard_at_once():
                run_campaign(configuration, run, observers=watchers, certificate=False)
            tally["finished"] += 1
        except InputError:
            raise
        except VirialabError as error:
            tally["cut short" if isinstance(error, Interrupted) else "stopped by a fault"] += 1
            tally["stopped with no fault"] += not (faults or left_stuck) and not isinstance(
                error, Interrupted
            )
            causes.append(f"[{name}, campaign {number}, {faults}] {error}")
        if not (run / "sim-state.json").exists():  # an instrument failed on connecting
            continue
        state = judge_bench(run, tally, bench.limits, faults)
        tally["gas left and not listed"] += unlisted_gas(
            state, read_progress(run).end, bench.plumbing, faults
        )
        progress = read_progress(run)
        if progress.finished and any(
            progress.kinds[step] in ("isotherm", "expansion") for step in progress.done
        ):
            judge_result(run, tally, faults, whole=False)
        left_stuck = set(state["open_valves"]) != set(state["asked_open"])
        is_harmed = tally["parts past their rating"] or tally[UNSEEN]
        if not (progress.finished or is_harmed) and people.random() < 0.4:
            empty_trial(run, tally, bench, faults)
        if tally["parts past their rating"] or tally[UNSEEN]:
            break
        start = {"after": str(snapshot if snapshot.exists() and chance.random() < 0.5 else run)}
        tally["found with gas above the gauge's rating"] += number < 2 and _is_high(start, folder)
    return tally, "\n    ".join(causes)


def _is_high(start, folder):
    return max(read_json(folder / start["after"] / "sim-state.json")["state"]["pressure"].values()) > 14e5
