"""Burnett runs: impossible values, single slips, and gas lost between two steps."""

from collections import Counter
from collections.abc import Iterator, Set
from statistics import median

import numpy as np

from virialab.analysis.burnett_curve import fit_curve, pressure_reach, rough_constant
from virialab.analysis.fitting import Array
from virialab.analysis.physics.clausius_mossotti import clausius_mossotti
from virialab.analysis.screening.suspicions import (
    DOUBTFUL_BEYOND,
    GROSS_BEYOND,
    ReadingId,
    Severity,
    Suspicion,
    gross_if,
    group_name,
    in_own_unit,
    in_pf,
)
from virialab.config.temperatures import FAR_TEMPERATURE
from virialab.core.units import CM3, GAS_CONSTANT
from virialab.records.findings import Code
from virialab.records.series.burnett import BurnettPoint, BurnettRun
from virialab.records.study import Study

_FEWEST_STEPS = 3
# With fewer, the curve can follow any slip.
_FEWEST_TO_JUDGE = 6
_SMALLEST_CONSTANT = 1.02
# Relative: what adsorption and a gauge's curvature leave in the best published runs.
_ALLOWANCE = 3e-5


class _Run:
    def __init__(self, study: Study, run: BurnettRun, owner: int, left_out: Set[ReadingId]) -> None:
        self.study, self.run, self.owner = study, run, owner
        self.points = {n: p for n, p in enumerate(run.points) if (run.kind, owner, n) not in left_out}

    def _suspect(
        self, positions: list[int], code: Code, message: str, severity: Severity, at: int | None = None
    ) -> Suspicion:
        source = self.points[positions[0] if at is None else at].source
        if severity is not Severity.DOUBTFUL:
            self.points = {n: point for n, point in self.points.items() if n not in positions}
        readings = tuple(ReadingId(self.run.kind, self.owner, n) for n in positions)
        return Suspicion(source, f"{group_name(self.run)}: {message}", readings, severity, code=code)

    def _impossibility(self, point: BurnettPoint) -> str | None:
        if not 1e-3 < point.pressure < 1e10:
            return f"p = {in_own_unit(point.pressure, self.study)}; expected the absolute pressure of a gas"
        if point.temperature is not None and not 0 < point.temperature < 1e4:
            return f"T = {point.temperature:.6g} K; expected about {self.study.temperature.value:.6g} K"
        for cell, capacitance in point.capacitances.items():
            if not 0 < (c0 := self.run.c0[cell]) < capacitance < 3 * c0:
                return (
                    f"C = {in_pf(capacitance)} in cell {cell}; expected a little more than C0 = {in_pf(c0)}"
                )
        return None

    def _ranges(self) -> Iterator[Suspicion]:
        bath = self.study.temperature.value
        usual = median([p.temperature or bath for p in self.points.values()] or [bath])
        seen: set[tuple[int, float]] = set()
        for n, point in list(self.points.items()):
            if problem := self._impossibility(point):
                yield self._suspect([n], Code.IMPOSSIBLE_VALUE, problem, Severity.IMPOSSIBLE)
            elif point.temperature and abs(point.temperature - usual) > FAR_TEMPERATURE:
                message = (
                    f"T = {point.temperature:.6g} K; expected about {usual:.6g} K, as the bath is steady"
                )
                yield self._suspect([n], Code.ODD_TEMPERATURE, message, Severity.GROSS)
            elif (point.step, point.pressure) in seen:
                yield self._suspect(
                    [n],
                    Code.REPEATED_READING,
                    f"step {point.step} is there twice, and this is a copy",
                    Severity.GROSS,
                )
            seen.add((point.step, point.pressure))

    def _shape(self) -> Iterator[Suspicion]:
        counts = Counter(point.step for point in self.points.values())
        steps, pressures = np.array([(p.step, p.pressure) for p in self.points.values()]).reshape(-1, 2).T
        if 0 < len(counts) < _FEWEST_STEPS:
            message = f"expected {_FEWEST_STEPS} steps or more, not {len(counts)}. Check its labels"
            yield self._suspect([*self.points], Code.SHORT_SERIES, message, gross_if(len(counts) == 1))
        elif counts and any(np.ptp(np.log(pressures[steps == s])) > 0.01 for s, n in counts.items() if n > 1):
            message = "one step has several pressures; expected each filling to have a run label of its own"
            yield self._suspect(
                [*self.points],
                Code.REPEATED_LABELS,
                message,
                gross_if(sum(n > 1 for n in counts.values()) > 1),
            )
        elif counts and rough_constant(steps, pressures) < _SMALLEST_CONSTANT:
            message = (
                "the pressure does not fall from step to step; expected the column step to count expansions"
            )
            yield self._suspect([*self.points], Code.PRESSURE_NOT_FALLING, message, Severity.IMPOSSIBLE)

    def _columns(self, cell: str | None) -> tuple[list[int], Array, Array, Array, float]:
        """The positions, steps, values and relative uncertainties of the pressures, or of one cell's f."""
        used = {n: p for n, p in self.points.items() if cell is None or cell in p.capacitances}
        stated, bath = self.study.readings, self.study.temperature.value
        rows = [
            (p.step, p.pressure, p.temperature or bath, p.capacitances.get(cell or "", 0))
            for p in used.values()
        ]
        steps, pressures, kelvins, capacitances = np.array(rows).reshape(-1, 4).T
        ideal = pressures * CM3 / (GAS_CONSTANT * kelvins)
        reach = pressure_reach(steps, ideal) if used else 0.0
        if cell is None:
            noise = np.hypot(1.5 * stated.u_pressure / pressures, stated.u_temperature_drift / bath)
            return [*used], steps, ideal, np.hypot(noise, _ALLOWANCE), reach
        c0 = self.run.c0[cell]
        noise = 1.5 * stated.u_capacitance / (capacitances - c0)
        return [*used], steps, clausius_mossotti(capacitances, c0), np.hypot(noise, _ALLOWANCE), reach

    def _worst(self, cell: str | None) -> Suspicion | None:
        """The one reading, or the one break between two steps, that best explains the residuals."""
        positions, steps, values, u, reach = self._columns(cell)
        if (count := len(positions)) < _FEWEST_TO_JUDGE:
            return None
        whole = fit_curve(steps, values, u, reach)
        if whole.chi2 < DOUBTFUL_BEYOND**2:
            return None
        shifts = np.vstack([np.eye(count), np.triu(np.ones((count, count)))[2:-1]])
        curves = [fit_curve(steps, values, u, reach, shift) for shift in shifts]
        best = int(np.argmin([curve.chi2 for curve in curves]))
        rest, shift = curves[best], shifts[best]
        deviations = np.sqrt(max(whole.chi2 - rest.chi2, 0.0) / max(rest.chi2 / max(rest.dof, 1.0), 1.0))
        if deviations < DOUBTFUL_BEYOND:
            return None
        off = np.expm1(shift @ (whole.residuals / u**2) / (shift @ whole.precision @ shift))
        first, severity = int(np.argmax(shift)), gross_if(deviations > GROSS_BEYOND)
        point = self.points[positions[first]]
        if best >= count:
            message = (
                f"from step {point.step} on, the gas is {100 * off:+.2g} % off what the earlier steps predict; "
                "look for a leak, a misnumbered step, or a change of gauge. The run's shorter part is suspect"
            )
            shorter = positions[first:] if 2 * first >= count else positions[:first]
            return self._suspect(shorter, Code.BROKEN_RUN, message, severity, at=positions[first])
        read = f"p = {in_own_unit(point.pressure, self.study)}"
        if cell:
            read = f"C = {in_pf(point.capacitances[cell])} in cell {cell}"
        message = f"{read} at step {point.step} is {100 * off:+.2g} % off what the other steps predict"
        return self._suspect([positions[first]], Code.OFF_CURVE, message, severity)

    def suspicions(self) -> Iterator[Suspicion]:
        yield from self._ranges()
        yield from self._shape()
        for cell in (None, *self.run.c0):
            while found := self._worst(cell):
                yield found
                if found.severity is Severity.DOUBTFUL:
                    break


def check_burnett(study: Study, left_out: Set[ReadingId]) -> Iterator[Suspicion]:
    """Hold each Burnett run's readings against the smooth curve through the rest of them."""
    for owner, run in enumerate(study.of_kind(BurnettRun.kind)):
        assert isinstance(run, BurnettRun)
        yield from _Run(study, run, owner, left_out).suspicions()
