"""The same readings reduced in several ways: by both methods, with and without corrections, or less one series."""

from dataclasses import dataclass, field
from typing import Any, Unpack

from virialab.analysis.results import RESULTS_FORMAT, Results
from virialab.analysis.rigorous.monte_carlo import MonteCarlo, monte_carlo
from virialab.analysis.shifts import Change
from virialab.core.errors import InputError
from virialab.records.corrections import CorrectionFiles, Corrections
from virialab.records.sources import Sources
from virialab.records.study import Study
from virialab.records.temperatures import by_temperature
from virialab.reducing.preparing import as_one, corrected_studies, prepared, reduce_prepared
from virialab.reducing.what_if import leaving_each_out


@dataclass(frozen=True)
class MethodComparison:
    """The results of both reductions, and the Monte Carlo check of the rigorous one if it was asked for."""

    classic: Results
    rigorous: Results
    monte_carlo: MonteCarlo | None = None
    # What the corrections that were given do to the rigorous results, against the sources as they stand.
    corrected: Change | None = None
    # What leaving out each source, and each series, does to them.
    left_out: list[Change] = field(default_factory=list)

    @property
    def changes(self) -> list[Change]:
        return [*filter(None, [self.corrected]), *self.left_out]

    def as_json(self) -> dict[str, Any]:
        both = {
            "format": RESULTS_FORMAT,
            "classic": self.classic.as_json(),
            "rigorous": self.rigorous.as_json(),
        }
        if changes := self.changes:
            both["shifts"] = [{**s.as_json(), "change": one.what} for one in changes for s in one.shifts]
            both["lost"] = [{**name._asdict(), "change": one.what} for one in changes for name in one.lost]
            both["gained"] = [
                {**name._asdict(), "change": one.what} for one in changes for name in one.gained
            ]
            both["refused"] = {one.what: one.failure for one in changes if one.failure}
        return both | ({"monte_carlo": self.monte_carlo.as_json()} if self.monte_carlo else {})


def _checked(study: Study, results: Results, trials: int, seed: int) -> MonteCarlo:
    checks = {
        results.place_of(index, place): check
        for index, part in enumerate(by_temperature(study))
        for place, check in monte_carlo(part, trials, seed).checks.items()
    }
    return MonteCarlo(trials, seed, checks)


def _effect_of(corrections: Corrections, source: Sources, results: Results) -> Change:
    named = [f"{what} {file.name}" for what, file in corrections.fingerprints()]
    what = "with " + "; ".join(filter(None, [str(corrections.overrides), *named]))
    try:
        return Change.between(what, reduce_prepared(prepared(source, Corrections()), "rigorous"), results)
    except InputError as refusal:
        return Change(what, failure=f"The sources cannot be reduced as they stand: {refusal}")


def compare(
    source: Sources,
    *,
    trials: int | None = None,
    seed: int = 0,
    leave_one_out: bool = False,
    **files: Unpack[CorrectionFiles],
) -> MethodComparison:
    """Reduce one source, or a list of them as one, by both methods, and find what moves the rigorous results.

    It takes the corrections that `reduce` does, and `corrected` is then what they move. `leave_one_out` tries
    without each source and each series. `trials` adds a Monte Carlo cross-check. Nothing is written.

    >>> both = virialab.compare("runs/demo-1", overrides={"cells.gas_head": {"value": 1, "u": 0.1, "unit": "m"}})
    >>> print(both.classic.method, both.rigorous.method, both.corrected.largest.in_u != 0)
    classic rigorous True
    """
    corrections = Corrections.of(**files)
    study = as_one(studies := corrected_studies(source, corrections))
    rigorous = reduce_prepared(study, "rigorous")
    return MethodComparison(
        reduce_prepared(study, "classic"),
        rigorous,
        None if trials is None else _checked(study, rigorous, trials, seed),
        _effect_of(corrections, source, rigorous) if corrections else None,
        list(leaving_each_out(studies, study, rigorous)) if leave_one_out else [],
    )
