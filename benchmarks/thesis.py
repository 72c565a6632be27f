"""The cross coefficients of the 1980 readings, changing one choice at a time."""

from dataclasses import replace

from virialab.analysis.reduction import reduce
from virialab.config.assumptions import ClassicChoices
from virialab.config.configuration import shipped_folder
from virialab.config.drifts import Drifts
from virialab.config.fields import Estimate
from virialab.core.rounding import with_uncertainty
from virialab.reducing.reprocessing import prepare_study


def with_literature(study, **changes):
    """None stands for the shipped value."""
    return replace(study, pure={gas: study.pure[gas].model_copy(update=changes[gas]) for gas in study.gases})


def main():
    study = prepare_study(shipped_folder("examples") / "launier-1980")
    rigid = study.cells.model_copy(update=dict.fromkeys(("dilation", "compressibility"), Estimate(0.0)))
    today = with_literature(study, Ar={"B_eps": None}, N2O={"B_p": None})
    unknown = dict.fromkeys(("B_eps", "B_p"), Estimate(0.0, 1e3))
    steady = Drifts(**dict.fromkeys(("c0_drift", "zero_drift", "loss", "fractionation"), Estimate(0.0)))
    cases = [
        ("classic", "the author's choices", study),
        ("classic", "equal weights, and M08 kept", replace(study, classic=ClassicChoices())),
        ("classic", "today's pure gases", today),
        ("rigorous", "the tables as shipped", study),
        ("rigorous", "rigid cells", replace(study, cells=rigid)),
        ("rigorous", "today's pure gases", today),
        ("rigorous", "those, and no drift allowed for", replace(today, drifts=steady)),
        ("rigorous", "those, and B always emptied first", replace(today, drifts=Drifts(emptied_first="B"))),
        ("rigorous", "no literature B_ε or B_p", with_literature(study, Ar=unknown, N2O=unknown)),
    ]
    print("| Reduction | With | B_ε11 | B_ε12 | B_p12 | χ² of B_ε, B_p |\n|---|---|--:|--:|--:|--:|")
    for method, choice, changed in cases:
        results = reduce(changed, method)
        found = map(results.mixture.get, ("B_eps_11", "B_eps_12", "B_p_12"))
        rules = results.extras.get("fits", {}).get("mixing", {}).values()
        cells = [
            *(with_uncertainty(q.value, q.u) for q in found),
            ", ".join(f"{r['chi2']:.1f}" for r in rules),
        ]
        print(f"| {method.capitalize()} | {choice} | {' | '.join(cells).replace('-', '−')} |")
    print(*(note for note in reduce(today).notes if "|Θ|" in note), sep="\n")


if __name__ == "__main__":
    main()
