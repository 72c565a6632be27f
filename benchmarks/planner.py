"""The planner's proposals for B_eps_12 against the 1980 design, and its predictions against simulated campaigns."""

import argparse
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

import numpy as np
from benches import THESIS
from repeats import columns, outcome, rms

from virialab.analysis.curves.points import clausius_mossotti
from virialab.analysis.reduction import reduce
from virialab.config.configuration import demo_configuration
from virialab.core.units import CM3
from virialab.measuring.planning import improve, predict, with_characterised_cells
from virialab.procedures.planning.limits import highest_density
from virialab.reducing.reprocessing import prepare_study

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


def simulated(configuration, campaigns, pool):
    if not campaigns:
        return "", ""
    outcomes = list(pool.map(partial(outcome, configuration, methods=["rigorous"]), range(campaigns)))
    days = np.mean([each.seconds for each in outcomes]) / 86400
    return f"{days:.2f}", f"{rms(columns(outcomes, 'rigorous', TARGET)[0]):.3f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--campaigns", type=int, default=0, help="simulated for each design with default cells"
    )
    campaigns, design = parser.parse_args().campaigns, as_in_1980(demo_configuration())
    present, proposed = predict(design), improve(design, TARGET[1])
    known, taken = with_characterised_cells(design)
    rows = [
        ("1980", present, 0.0),
        ("Proposed", proposed, 0.0),
        ("Characterise, then proposed; its time counted", proposed.offer.then, taken),
        ("The same; its time not counted", improve(known, TARGET[1]), taken),
    ]
    print(
        "| Design | Days, cells + campaign | u | Against 1980 | Largest parts |"
        + " Days, simulated | RMS error |" * bool(campaigns)
    )
    print("|---|--:|--:|--:|---|" + "--:|--:|" * bool(campaigns))
    with ProcessPoolExecutor() as pool:
        for label, plan, before in rows:
            found = plan.forecasts[TARGET].expected
            parts = ", ".join(f"{source} {u:.2f}" for source, u in list(found.budget.items())[:3])
            days = f"{before / 86400:.2f} + {plan.seconds / 86400:.2f}"
            row = [
                label,
                days,
                f"{found.u:.3f}",
                f"{found.u / present.forecasts[TARGET].expected.u:.2f}",
                parts,
            ]
            if campaigns:
                row += simulated(with_campaign(design, plan.campaign), 0 if before else campaigns, pool)
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
