"""B_eps_12 from the 1980 readings, changing one choice at a time from the classic reduction to the rigorous."""

from dataclasses import replace

from virialab.analysis.reduction import reduce
from virialab.config.assumptions import ClassicChoices, PureValues
from virialab.config.configuration import shipped_folder
from virialab.config.fields import Estimate
from virialab.reports.numbers import with_uncertainty
from virialab.reprocessing import prepare_study


def main():
    study = prepare_study(shipped_folder("examples") / "launier-1980")
    rigid = study.cells.model_copy(update=dict.fromkeys(("dilation", "compressibility"), Estimate(0.0)))

    def with_b_eps(**values):
        changed = {
            gas: PureValues(**dict(study.pure[gas]) | {"B_eps": value}) for gas, value in values.items()
        }
        return replace(study, pure=study.pure | changed)

    unknown = Estimate(0.0, 1e3)
    cases = [
        ("Classic, with the author's choices", "classic", study),
        ("Classic, with equal weights and M08 kept", "classic", replace(study, classic=ClassicChoices())),
        (
            "Classic, with argon's B_ε = 1.71 ± 0.11 for 0.72 ± 0.12",
            "classic",
            with_b_eps(Ar=Estimate(1.71, 0.11)),
        ),
        ("Rigorous", "rigorous", study),
        ("Rigorous, with rigid cells", "rigorous", replace(study, cells=rigid)),
        ("Rigorous, with argon's B_ε = 1.71 ± 0.11", "rigorous", with_b_eps(Ar=Estimate(1.71, 0.11))),
        ("Rigorous, with no literature B_ε", "rigorous", with_b_eps(Ar=unknown, N2O=unknown)),
    ]
    print("| Reduction | B_ε11 | B_ε12 | χ² of the mixing rule |\n|---|--:|--:|--:|")
    for name, method, changed in cases:
        results = reduce(changed, method)
        found = (with_uncertainty(q.value, q.u) for q in map(results.mixture.get, ("B_eps_11", "B_eps_12")))
        chi2 = f"{results.extras['fits']['mixing']['B_eps']['chi2']:.1f}" if method == "rigorous" else ""
        print(f"| {name} | {' | '.join(found)} | {chi2} |")


if __name__ == "__main__":
    main()
