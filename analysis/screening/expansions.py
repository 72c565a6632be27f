"""In an expansion both cells hold the same gas, and its density halves at each stage."""

from collections.abc import Iterator, Set

import numpy as np

from virialab.analysis.physics.clausius_mossotti import filled_capacitance
from virialab.analysis.screening.curves import medians
from virialab.analysis.screening.expansion_runs import Halving, Runs, mean_known, partner
from virialab.analysis.screening.suspicions import (
    DOUBTFUL_BEYOND,
    EXPANSION,
    GROSS_BEYOND,
    ReadingId,
    Severity,
    Suspicion,
    c0_source,
    gross_if,
    in_pf,
    readings_of,
    side_name,
)
from virialab.records.findings import Code
from virialab.records.study import Study

# No gas, and no pair of cells, departs from plain halving by this factor.
_ROUGH_HALVING = 1.35
# In tolerances: a disagreement that is gross where the culprit is known, and where it is not.
_GROSS_IF_BLAMED, _GROSS_ANYWAY = 2.0, 10.0
# This share of the tolerance suffices where the run is also this many standard deviations off its curve.
_CORROBORATED_SHARE, _CORROBORATING_SCORE = 1 / 3, 3.5
_SAME_GAS = "as both cells hold the same gas"


class _Checks:
    def __init__(self, study: Study, runs: Runs) -> None:
        self.study, self.runs = study, runs
        self.difference, self.tolerance = runs.mismatch()
        self.discordant = np.abs(self.difference) > self.tolerance
        # A wrong C0 shifts all stages of one cell alike.
        every, count = np.arange(len(runs.f)), len(runs.f)
        last, before_last = (self.difference[every, runs.last_stage - back] for back in (0, 1))
        unlike = np.abs(self.difference - last[:, None]) > self.tolerance + 0.2 * np.abs(last[:, None])
        closer = np.abs(before_last - last) < np.abs(before_last) / 2
        self.shifted = self.discordant[every, runs.last_stage] & closer & ~unlike.any(axis=1)
        self.discordant[self.shifted] = True
        halved = runs.f * 2.0 ** np.arange(runs.stages)
        self.start = medians(np.repeat(every, 2 * runs.stages), halved.ravel(), count)
        self.wild = np.abs(np.log(halved / self.start[:, None, None])) > np.log(_ROUGH_HALVING)
        self.wild[self.shifted] = False
        self.tame = np.where(self.wild, np.nan, runs.f)
        self.discordant &= ~self.wild.any(axis=1)
        self._fit_halving()
        # Gas pushed from one cell to the other leaves their mean on the curve; a wrong number does not.
        step_is_off = self.halving.score > _CORROBORATING_SCORE
        mean_is_off = np.pad(step_is_off, ((0, 0), (0, 2))) | np.pad(step_is_off, ((0, 0), (2, 0)))
        slight = (np.abs(self.difference) > _CORROBORATED_SHARE * self.tolerance) & ~self.wild.any(axis=1)
        if (slight & mean_is_off).any():
            self.discordant |= slight & mean_is_off
            self._fit_halving()

    def _fit_halving(self) -> None:
        self.agreed = np.where(self.discordant, np.nan, mean_known(self.tame, 1))
        self.halving = Halving(self.runs, self.agreed)

    def _about(
        self, run: int, cell: int, stage: int, code: Code, expected: str, severity: Severity
    ) -> Suspicion:
        owner = int(self.runs.owner[run, cell])
        side = self.study.expansions[owner]
        message = (
            f"{side_name(side)}: C{stage + 1} = {in_pf(side.capacitances[stage] or 0)}; expected {expected}"
        )
        return Suspicion(
            side.sources[stage], message, (ReadingId(EXPANSION, owner, int(stage)),), severity, code=code
        )

    def _in_pf(self, run: int, cell: int, f: float, spread: float) -> str:
        return in_pf(self.runs.capacitance(run, cell, f), 3 * self.runs.c0[run, cell] * spread)

    def _from_other_cell(self, run: int, cell: int, stage: int) -> str:
        other = self.runs.f[run, 1 - cell, stage]
        return self._in_pf(run, cell, other, min(self.tolerance[run, stage], 1e-3 * other) / DOUBTFUL_BEYOND)

    def rough_halving(self) -> Iterator[Suspicion]:
        for run, cell, stage in np.argwhere(self.wild):
            if np.isnan(self.tame[run, 1 - cell, stage]):
                f = self.start[run] / 2**stage
                expected = (
                    f"about {self._in_pf(run, cell, f, 0.01 * f)}, as each expansion halves the density"
                )
            else:
                expected = f"{self._from_other_cell(run, cell, stage)}, {_SAME_GAS} and its density halves"
            outvoted = np.sum(~np.isnan(self.tame[run])) >= 2
            yield self._about(run, cell, stage, Code.NOT_HALVED, expected, gross_if(outvoted))

    def _culprit(self, run: int, stages: list[int]) -> int | None:
        """The cell whose readings at these stages break the halving, if only one cell's do."""
        misfits = np.zeros(2)
        for stage in stages:
            other = partner(stage)
            references = (
                self.tame[run, :, other] if self.discordant[run, other] else [self.agreed[run, other]] * 2
            )
            predicted = np.array([self.halving.predict(run, stage, f) for f in references])
            misfits += np.nan_to_num(
                ((self.runs.f[run, :, stage] - predicted[:, 0]) / predicted[:, 1].min()) ** 2
            )
        better, worse = np.sqrt(np.sort(misfits))
        return int(np.argmax(misfits)) if better > 0 and worse > max(2.5 * better, better + 4) else None

    def _severity(self, run: int, stage: int, culprit: int | None) -> Severity:
        limit = _GROSS_ANYWAY if culprit is None else _GROSS_IF_BLAMED
        return gross_if(abs(self.difference[run, stage]) > limit * self.tolerance[run, stage])

    def vacuum_readings(self) -> Iterator[Suspicion]:
        for run in np.flatnonzero(self.shifted).tolist():
            last = int(self.runs.last_stage[run])
            culprit = self._culprit(run, [last - 1, last])
            for cell in (0, 1) if culprit is None else (culprit,):
                owner = int(self.runs.owner[run, cell])
                side, other = self.study.expansions[owner], self.runs.f[run, 1 - cell, last]
                c0 = (side.capacitances[last] or 0) / filled_capacitance(other, 1.0)
                spread = 3 * c0 * self.tolerance[run, last] / DOUBTFUL_BEYOND
                message = (
                    f"{side_name(side)}: C0 = {in_pf(side.c0)}; expected {in_pf(c0, spread)}, "
                    f"{_SAME_GAS} and all its stages differ alike{'. Either C0 may be wrong' * (culprit is None)}"
                )
                yield Suspicion(
                    c0_source(side),
                    message,
                    readings_of(side, owner),
                    self._severity(run, last, culprit),
                    code=Code.CELLS_OFFSET,
                )

    def cells_agree(self) -> Iterator[Suspicion]:
        for run, stage in np.argwhere(self.discordant & ~self.shifted[:, None]):
            culprit = self._culprit(run, [stage])
            why = (
                ". Either may be wrong"
                if culprit is None
                else ", and the other cell's density halves as it should"
            )
            for cell in (0, 1) if culprit is None else (culprit,):
                expected = f"{self._from_other_cell(run, cell, stage)}, {_SAME_GAS}{why}"
                yield self._about(
                    run, cell, stage, Code.CELLS_DISAGREE, expected, self._severity(run, stage, culprit)
                )

    def fine_halving(self) -> Iterator[Suspicion]:
        """A leak, or a slip with no second cell to show it, spoils a step but does not say at which end."""
        halving, score = self.halving, self.halving.score
        for run, step in np.argwhere(score > DOUBTFUL_BEYOND):
            severity = gross_if(score[run, step] > GROSS_BEYOND and halving.outvoted[run, step])
            for stage, other, gain in ((step, step + 2, -1), (step + 2, step, 0.25)):
                for cell in np.flatnonzero(~np.isnan(self.tame[run, :, stage])).tolist():
                    f = self.tame[run, cell, stage] + gain * halving.distance[run, step]
                    expected = (
                        f"{self._in_pf(run, cell, f, abs(gain) * halving.spread[run, step])} from C{other + 1} and "
                        "the sample's other runs, as two expansions quarter the density. Either may be wrong, "
                        "or gas was lost"
                    )
                    yield self._about(run, cell, stage, Code.NOT_QUARTERED, expected, severity)


def check_expansions(study: Study, left_out: Set[ReadingId]) -> Iterator[Suspicion]:
    """Suspect the stages and C0s on which the cells disagree, or at which the density does not halve."""
    runs = Runs(study, left_out)
    if len(runs.f):
        checks = _Checks(study, runs)
        for check in (checks.vacuum_readings, checks.rough_halving, checks.cells_agree, checks.fine_halving):
            yield from check()
