"""Kill campaigns, fault them, and chain them on benches full of left-over gas. Needs a POSIX system."""

import argparse
import sys
import tempfile
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from chaining import chain_trial
from soaking import FAILURES, UNSEEN, fault_trial, kill_trial


def killed(seed):
    with tempfile.TemporaryDirectory() as folder:
        return kill_trial(Path(folder) / "run", seed, kills=10), None


def faulted(seed):
    with tempfile.TemporaryDirectory() as folder:
        return fault_trial(Path(folder) / "run", seed)


def chained(seed):
    with tempfile.TemporaryDirectory() as folder:
        return chain_trial(Path(folder), seed)


def soak(title, trial, seeds, pool, verbose):
    total = Counter()
    for seed, (tally, cause) in zip(seeds, pool.map(trial, seeds), strict=True):
        total.update(tally)
        failed = [name for name in (*FAILURES, UNSEEN) if tally[name]]
        if failed or (verbose and cause):
            print(f"seed {seed}: {', '.join(failed).upper()} {cause or ''}", flush=True)
    print(f"\n{title}")
    for name in dict.fromkeys([*total, *FAILURES]):
        print(f"{total[name]:>9}  {name}")
    return sum(total[name] for name in FAILURES)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--killed", type=int, default=30, help="campaigns, each killed up to ten times")
    parser.add_argument("--faulted", type=int, default=300, help="campaigns with random faults")
    parser.add_argument("--chained", type=int, default=200, help="benches, each given three campaigns")
    parser.add_argument("--workers", type=int, help="processes; one a core if left out")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--verbose", action="store_true", help="print the cause of every stop")
    given = parser.parse_args()
    with ProcessPoolExecutor(given.workers) as pool:
        failures = soak("Kills", killed, range(given.seed, given.seed + given.killed), pool, given.verbose)
        failures += soak(
            "Faults", faulted, range(given.seed, given.seed + given.faulted), pool, given.verbose
        )
        failures += soak(
            "Chains", chained, range(given.seed, given.seed + given.chained), pool, given.verbose
        )
    sys.exit(1 if failures else 0)


if __name__ == "__main__":
    main()
