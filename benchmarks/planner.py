"""The planner's proposals for B_eps_12 against two designs, and its predictions against simulated campaigns."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import numpy as np
from benches import THESIS
from repeats import columns, outcome, rms

from virialab.analysis.plotted_points import clausius_mossotti
from virialab.analysis.reduction import reduce
from virialab.config.configuration import demo_configuration
from virialab.config.fields import Estimate
from virialab.core.units import CM3
from virialab.planning import improve, predict
from virialab.procedures.planning.limits import highest_density
from virialab.reprocessing import prepare_study

TARGET = ("mixture", "B_eps_12")


def with_campaign(configuration, campaign):
    return configuration.model_copy(update={"campaign": campaign})


def as_in_1980(demo):
    """The six mixtures alone, with the series and the starting densities of the thesis's tables."""
    study, samples = prepare_study(THESIS), []
    for name, found in reduce(study).samples.items():
        runs = [side for side in study.expansions if (side.sample, side.cell) == (name, "A")]
        densities = [clausius_mossotti(r.capacitances[0], r.c0) / (found["A_eps"].value * CM3) for r in runs]
        series = {side.series for side in study.isotherms if side.sample == name}
        highest = 0.99 * highest_density(demo.campaign, demo.campaign.sample(name), demo.bench)
        changes = {"isotherms": len(series), "densities": tuple(min(each, highest) for each in densities)}
        samples.append(demo.campaign.sample(name).model_copy(update=changes))
    ratio = demo.campaign.volume_ratio.model_copy(update={"sample": None})
    return with_campaign(
        demo, demo.campaign.model_copy(update={"samples": tuple(samples), "volume_ratio": ratio})
    )


def with_known_cells(configuration):
    """As if their swelling and shrinking had been measured to 1 %."""
    cells = configuration.bench.cells
    values = {name: getattr(cells, name).value for name in ("dilation", "compressibility")}
    known = cells.model_copy(
        update={name: Estimate(value, abs(value) / 100) for name, value in values.items()}
    )
    return configuration.model_copy(update={"bench": configuration.bench.model_copy(update={"cells": known})})


def simulated(configuration, campaigns, pool):
    if not campaigns:
        return "", ""
    outcomes = list(pool.map(partial(outcome, configuration, methods=["rigorous"]), range(campaigns)))
    days = np.mean([each.seconds for each in outcomes]) / 86400
    return f"{days:.2f}", f"{rms(columns(outcomes, 'rigorous', TARGET)[0]):.3f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--campaigns", type=int, default=100, help="simulated for each row of the 1980 design"
    )
    campaigns, demo = parser.parse_args().campaigns, demo_configuration()
    print(
        "| Cells known to | Design | Days, planned | simulated | u, planned | RMS error | Against the design |"
    )
    print("|---|---|--:|--:|--:|--:|--:|")
    with ProcessPoolExecutor() as pool:
        for name, design, count in (("1980", as_in_1980(demo), campaigns), ("demo", demo, 0)):
            for cells, bench in (("20 and 45 %", design), ("1 %", with_known_cells(design))):
                present = predict(bench)
                for label, plan in ((name, present), ("proposed", improve(bench, TARGET[1]))):
                    u = plan.forecasts[TARGET].expected.u
                    days, error = simulated(with_campaign(bench, plan.campaign), count, pool)
                    ratio = "" if plan is present else f"{u / present.forecasts[TARGET].expected.u:.2f}"
                    row = cells, label, f"{plan.seconds / 86400:.2f}", days, f"{u:.3f}", error, ratio
                    print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
