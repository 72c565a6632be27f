"""The demo within working hours, against its prediction and against someone who is always there; and the
prompts of an expansion on a manual bench."""

import argparse
import statistics
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from week import MONDAY, calendar_days, prompts_by_step

import virialab
from virialab.config.configuration import Configuration, demo_configuration
from virialab.config.loading import validate
from virialab.measuring.checking import calendar_of
from virialab.terminal.calendar import stays_of


def demo(operator=None, begins=MONDAY, manual=False, samples=slice(None)):
    tables = demo_configuration().model_dump(mode="json")
    tables["campaign"] |= {"operator": operator, "samples": tables["campaign"]["samples"][samples]}
    tables["simulation"]["start"]["time"] = begins
    if manual:
        tables["bench"]["operator"] = "simulated"
        for role in ("bridge", "gauge", "bath", "valves", "tester"):
            tables["bench"][role]["link"] = "manual"
    return validate(Configuration, tables, "benchmark")


def measure(configuration, read):
    with tempfile.TemporaryDirectory() as folder:
        virialab.run_campaign(configuration, folder, certificate=False)
        results = virialab.reduce(folder)
        found = {
            (name, key): each[key]
            for name, each in results.samples.items()
            for key in ("A_eps", "B_eps", "B_p")
        }
        return read(Path(folder)), found | {("mixture", key): each for key, each in results.mixture.items()}


def against(found, usual):
    ratios = {key: found[key].u / usual[key].u for key in usual if usual[key].u}
    median, least, worst = (
        statistics.median(ratios.values()),
        min(ratios.values()),
        max(ratios, key=ratios.get),
    )
    return f"u ×{median:.2f} (median; {least:.2f} to {ratios[worst]:.2f}, for {' '.join(worst)})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--starts", type=int, nargs="*", default=[0], help="days after Monday, at 09:00")
    parser.add_argument("--seed", type=int)
    given = parser.parse_args()
    days, usual = measure(demo().with_seed(given.seed), calendar_days)
    print(f"Someone always there: {days:.1f} days")
    for one_setting in (False, True):
        for start in given.starts:
            begins: datetime = MONDAY + timedelta(days=start)
            keeps = {"hours": "Mon-Fri 09:00-18:00", "timezone": "UTC", "one_setting": one_setting}
            configuration = demo(keeps, begins).with_seed(given.seed)
            calendar = calendar_of(configuration)
            days, found = measure(configuration, calendar_days)
            error = calendar.seconds / 86400 / days - 1
            print(
                f"From {begins:%a %H:%M}, one_setting {one_setting}: {days:.1f} days, predicted {error:+.1%}; "
                f"{len(stays_of(calendar))} calls; {against(found, usual)}",
                flush=True,
            )
    _, usual = measure(demo(manual=False, samples=slice(0, 8, 7)).with_seed(given.seed), calendar_days)
    prompts, found = measure(demo(manual=True, samples=slice(0, 8, 7)).with_seed(given.seed), prompts_by_step)
    counts = [count for step, count in prompts.items() if step.startswith("expansion")]
    expansions = [key for key in usual if key[1] == "B_eps"]
    print(
        f"Manual expansion: {statistics.median(counts):.0f} prompts (median; {min(counts)} to {max(counts)}); "
        f"B_eps {against(found, {key: usual[key] for key in expansions})}"
    )


if __name__ == "__main__":
    main()
