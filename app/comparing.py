"""The classic and the rigorous reduction of the same readings, side by side."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from virialab.analysis.reduction import reduce
from virialab.analysis.results import RESULTS_FORMAT, Results
from virialab.analysis.rigorous.monte_carlo import MonteCarlo, monte_carlo
from virialab.records.study import Study
from virialab.records.temperatures import by_temperature
from virialab.reprocessing import prepare_study


@dataclass(frozen=True)
class MethodComparison:
    """The results of both reductions, and the Monte Carlo check of the rigorous one if it was asked for."""

    classic: Results
    rigorous: Results
    monte_carlo: MonteCarlo | None = None

    def as_json(self) -> dict[str, Any]:
        both = {
            "format": RESULTS_FORMAT,
            "classic": self.classic.as_json(),
            "rigorous": self.rigorous.as_json(),
        }
        return both | ({"monte_carlo": self.monte_carlo.as_json()} if self.monte_carlo else {})


def _checked(study: Study, results: Results, trials: int, seed: int) -> MonteCarlo:
    checks = {
        results.place_of(index, place): check
        for index, part in enumerate(by_temperature(study))
        for place, check in monte_carlo(part, trials, seed).checks.items()
    }
    return MonteCarlo(trials, seed, checks)


def compare(
    source: Path | str, *, trials: int | None = None, seed: int = 0, calibration: Path | str | None = None
) -> MethodComparison:
    """Reduce a run or a study.toml both ways, writing nothing. `trials` adds the Monte Carlo cross-check."""
    study = prepare_study(source, calibration=calibration)
    rigorous = reduce(study, "rigorous")
    checked = None if trials is None else _checked(study, rigorous, trials, seed)
    return MethodComparison(reduce(study, "classic"), rigorous, checked)
