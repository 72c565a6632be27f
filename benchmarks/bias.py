"""The bias of both reductions on noise-free readings made from CoolProp, as a Markdown table."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "support"))

from exact_readings import pure_study

from virialab.analysis.reduction import METHODS, reduce


def main() -> None:
    print("| Gas | Method | A_ε, ppm | B_ε, cm⁶/mol² | B_p, cm³/mol |\n|---|---|--:|--:|--:|")
    for gas in ("He", "Ne", "Ar", "N2", "CH4", "CO2", "N2O"):
        study, true = pure_study(gas)
        for method in METHODS:
            found = reduce(study, method).samples[gas]
            a_eps, b_eps, b_p = (found[name].value - true[name] for name in ("A_eps", "B_eps", "B_p"))
            print(f"| {gas} | {method} | {1e6 * a_eps / true['A_eps']:+z.1f} | {b_eps:+z.4f} | {b_p:+z.3f} |")


if __name__ == "__main__":
    main()
