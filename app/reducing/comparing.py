"""The classic and the rigorous reduction of the same readings, side by side."""

from dataclasses import dataclass
from typing import Any, Unpack

from virialab.analysis.reduction import reduce
from virialab.analysis.results import RESULTS_FORMAT, Results
from virialab.analysis.rigorous.monte_carlo import MonteCarlo, monte_carlo
from virialab.records.corrections import CorrectionFiles
from virialab.records.sources import Sources
from virialab.records.study import Study
from virialab.records.temperatures import by_temperature
from virialab.reducing.preparing import prepare_study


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
    source: Sources, *, trials: int | None = None, seed: int = 0, **files: Unpack[CorrectionFiles]
) -> MethodComparison:
    """Reduce one source, or a list of them as one, by both methods, and return the two results.

    `trials` adds a Monte Carlo cross-check of the rigorous one.
    It takes the corrections that `reduce` does, and writes nothing.

    >>> both = virialab.compare("runs/demo-1")
    >>> print(both.classic.method, both.rigorous.method)
    classic rigorous
    """
    study = prepare_study(source, **files)
    rigorous = reduce(study, "rigorous")
    checked = None if trials is None else _checked(study, rigorous, trials, seed)
    return MethodComparison(reduce(study, "classic"), rigorous, checked)
