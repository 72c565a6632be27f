"""Break the safety code, the engine, the log and the analysis in every small way, one at a time.

It counts the breaks that the tests catch. It works on a temporary copy, and needs a POSIX system.
"""

import argparse
import json
import os
import shutil
import sys
import tomllib
from pathlib import Path

from mutation.scratch import project_copy, python_in

HERE = Path(__file__).parent / "mutation"
LEAST_CAUGHT = 0.9
# The modules of each area, and pytest's arguments for its tests.
AREAS = {
    "guard": (
        [f"procedures/safety/{name}.py" for name in ("guard", "gas_knowledge", "plausibility")],
        [
            f"tests/procedures/safety/test_{name}.py"
            for name in ("refusals", "bounds", "gas_knowledge", "plausibility")
        ],
    ),
    "safe-state": (["procedures/engine/safe_state.py"], ["tests/procedures/safety/test_safe_state.py"]),
    "evidence": (["procedures/safety/evidence.py"], ["tests/procedures/safety/test_evidence.py"]),
    "steering": (
        ["procedures/engine/steering.py", "records/log/progress.py"],
        ["tests/procedures/test_requests.py", "tests/records/test_progress.py"],
    ),
    "agenda": (
        [f"procedures/sequencing/{name}.py" for name in ("ordering", "next_step", "attendance")],
        ["tests/procedures/sequencing"],
    ),
    "log": (
        [f"records/log/{name}.py" for name in ("file", "lines", "writer", "mending")],
        [
            f"tests/records/test_{name}.py"
            for name in ("log_reader", "log_mending", "log_durability", "log", "log_damage", "log_writer")
        ]
        + ["-k", "not campaign and not no_number"],
    ),
    "uncertainty": (
        ["analysis/uncertain.py", "analysis/rigorous/sample/propagation.py", "analysis/quantity.py"],
        [
            f"tests/analysis/test_{name}.py"
            for name in ("uncertain", "propagation", "quantity", "uncertainty_laws", "rigorous", "setups")
        ],
    ),
    "merging": (
        ["records/merging.py", "analysis/rigorous/study/runs.py"],
        ["tests/analysis/test_merged_studies.py"],
    ),
    "temperatures": (
        [
            "records/temperatures.py",
            "analysis/thermometer_correction.py",
            "analysis/rigorous/study/temperatures.py",
        ],
        ["tests/analysis/test_temperatures.py"],
    ),
    "effects": (
        ["analysis/rigorous/influences/effects.py", "analysis/rigorous/measurement/modelled_gas.py"],
        ["tests/analysis/test_effects.py"],
    ),
}


def try_area(area, share, seed):
    """The (file, line, name, survived) of each mutant."""
    with project_copy() as copy:
        shutil.copytree(HERE, copy / HERE.name)
        order = json.dumps([*AREAS[area], share, seed, "mutants.json"])
        done = python_in(copy, "-m", "mutation.trials", order, capture_output=True, encoding="utf-8")
        if done.returncode:
            sys.exit(f"{done.stdout}{done.stderr}\nThe tests of {area} must pass before mutants are tried.")
        return json.loads((copy / "mutants.json").read_text(encoding="utf-8"))


def unexplained(survivors):
    """Where the guard's survivors and the list of harmless ones differ."""
    groups = tomllib.loads((HERE / "harmless.toml").read_text(encoding="utf-8"))["harmless"]
    listed = {name for group in groups if group["reason"] for name in group["mutants"]}
    yield from (f"Not listed in harmless.toml: {name}" for name in sorted(survivors - listed))
    yield from (f"Listed in harmless.toml, but no survivor: {name}" for name in sorted(listed - survivors))


def processor_time():
    times = os.times()
    return times.children_user + times.children_system


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--area", action="append", choices=AREAS, help="only this area")
    parser.add_argument(
        "--share", type=float, default=1.0, help="try only this share of the mutants, drawn at random"
    )
    parser.add_argument("--seed", type=int, default=0, help="of that draw")
    options, problems = parser.parse_args(), []
    for area in options.area or AREAS:
        start, results = processor_time(), try_area(area, options.share, options.seed)
        survivors = [(file, line, name) for file, line, name, survived in results if survived]
        caught, seconds = len(results) - len(survivors), processor_time() - start
        print(
            f"{area}: {caught} of {len(results)} caught ({caught / len(results):.1%}) in {seconds:.0f} s of CPU"
        )
        print("".join(f"  {file}:{line} {name}\n" for file, line, name in survivors), flush=True)
        if caught < LEAST_CAUGHT * len(results):
            problems.append(f"Fewer than {LEAST_CAUGHT:.0%} are caught in {area}.")
        if area == "guard" and options.share >= 1:
            problems += unexplained({name for _, _, name in survivors})
    sys.exit("\n".join(problems) or 0)


if __name__ == "__main__":
    main()
