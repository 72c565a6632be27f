"""What the readings show of effects in time: those that were measured, and those beyond their allowance."""

from collections.abc import Iterator

import numpy as np

from virialab.analysis.credence import chance_of
from virialab.analysis.excess_variance import birge
from virialab.analysis.rigorous.influences.drifts import C0_DRIFT, DRIFTS, IMBALANCE, LOSS, Drift, unmeasured
from virialab.analysis.rigorous.influences.measured_drifts import Pool, PooledRate, pooled_rates
from virialab.analysis.rigorous.review.cross_checks import first_reading
from virialab.analysis.rigorous.sample.fit import SampleFit
from virialab.analysis.rigorous.sample.surprises import narrowing
from virialab.analysis.rigorous.study.fit import StudyFit
from virialab.analysis.uncertain import Uncertain, linearised, weighted_mean
from virialab.core.rounding import with_uncertainty
from virialab.core.units import PICOFARAD
from virialab.records.findings import Code, Finding, Selection
from virialab.records.study import Expansion, Study

# Each test is a finding if chance would give its outcome this rarely. A campaign makes about ten.
_CHANCE = 5e-4
# The same for the four tests of all samples together, which are the keenest.
_POOLED_CHANCE = 2e-3
# So many samples are enough to test for a drift that they share.
_MOST_POOLED = 100
# Of the u of B_eps: an imbalance of unknown sign limits it beyond this share.
_LIMITING = 0.9
# In allowances. A smaller leak that was measured is only noted.
_LARGE_LEAK = 3.0
_HOUR = 3600.0


def _seen(pooled: PooledRate) -> tuple[float, float, int | None] | None:
    """Return the rate and its u if it is beyond chance, with the number of the series if only one shows it."""
    count, mean = len(pooled.series), pooled.mean
    if (
        chance_of(mean.value / mean.u, np.inf if count == 1 else count - 1) < _CHANCE
        or abs(mean.value) > 10 * mean.u
    ):
        return mean.value, mean.u, None
    ratios = pooled.own / pooled.u_own
    worst = int(np.argmax(abs(ratios)))
    scatter = np.sqrt(birge(float(ratios @ ratios - ratios[worst] ** 2), count - 1))
    is_real = count * chance_of(ratios[worst] / scatter, max(3 * (count - 1), 3)) < _CHANCE
    return (pooled.own[worst], scatter * pooled.u_own[worst], worst) if is_real else None


def _measured(study: Study) -> Iterator[tuple[Pool, PooledRate, float, float, int | None]]:
    for pool, pooled in pooled_rates(study.series, study.setup).items():
        if seen := _seen(pooled):
            yield pool, pooled, *seen


def _leaks(study: Study) -> Iterator[tuple[bool, Finding]]:
    """Yield each cell whose holds show that it leaks, and whether that is far more than a table is allowed."""
    for pool, pooled, rate, u, only in _measured(study):
        if pool.drift == LOSS.name and isinstance(side := pooled.series[only or 0], Expansion):
            when = "" if only is None else f" in {side.sample} run {side.run}"
            file, line = side.states()[0].source
            # It is one of two cells.
            in_a_stage = abs(rate) / 2 * max(filter(None, side.elapsed), default=0.0) / len(side.capacitances)
            finding = Finding(
                f"{pool.run}/{file}" if pool.run else file,
                line,
                f"cell {pool.cell} leaks: held shut{when}, it {'lost' if rate > 0 else 'gained'} "
                f"{with_uncertainty(1e6 * _HOUR * abs(rate), 1e6 * _HOUR * u)} ppm of its gas an hour. The expansions "
                "are corrected for that, at a cost in uncertainty",
                code=Code.CELL_LEAKS,
                about=() if only is None else (side.selection(),),
                temperature=study.temperature.value,
            )
            yield in_a_stage > _LARGE_LEAK * LOSS.allowance(study.setup_of(side).readings, side.c0), finding


def drift_notes(whole: StudyFit) -> Iterator[str]:
    """Yield a sentence on each drift that was measured and corrected for."""
    for pool, _, rate, u, only in _measured(whole.study):
        if pool.drift != LOSS.name:
            is_c0 = pool.drift == C0_DRIFT.name
            what, unit, size = (
                (f"C0 of cell {pool.cell}", "pF", PICOFARAD) if is_c0 else ("The gauge's zero", "Pa", 1.0)
            )
            yield (
                f"{what}{f' in {pool.run}' if pool.run else ''} drifted by "
                f"{with_uncertainty(_HOUR * rate / size, _HOUR * u / size)} {unit} an hour"
                f"{'' if only is None else ' during one series'}. It is interpolated to each reading's time."
            )
    yield from (f"C{leak.message[1:]}." for is_large, leak in _leaks(whole.study) if not is_large)
    if balanced := [sample for sample, fit in whole.fits.items() if f"{IMBALANCE.name}_error" in fit.inputs]:
        yield (
            f"{', '.join(balanced)}: the cells differed in density when the valve between them was shut, so the "
            "moles are balanced from both. That takes the gas within each cell as uniform."
        )


def _departure(fit: SampleFit, name: str) -> Uncertain | None:
    """Return a drift as one sample's readings alone give it, less what was expected, in units of its allowance."""
    if name in fit.departures:  # from before any rival was loosened
        return fit.departures[name]
    if name not in fit.fitted or (share := narrowing(fit.solution, name)) < 1e-6:
        return None
    parts = [
        (1 / share, fit.fitted[name]),
        (1 - 1 / share, fit.solution.priors[name]),
        (-1.0, fit.inputs[name]),
    ]
    return linearised(fit.fitted[name].value / share, parts)


def _evidence(whole: StudyFit, drift: Drift) -> Iterator[tuple[float, Drift, Uncertain, str | None]]:
    """Yield the chance of a drift's departure, with that departure: in all samples together, and in the oddest."""
    departures = {sample: gap for sample, fit in whole.fits.items() if (gap := _departure(fit, drift.name))}
    if departures:
        mean = weighted_mean(sorted(departures.values(), key=lambda gap: gap.u)[:_MOST_POOLED])[0]
        yield chance_of(mean.value / mean.u, mean.dof), drift, mean, None
    if len(departures) > 1:
        sample, gap = max(departures.items(), key=lambda item: abs(item[1].value) / item[1].u)
        yield len(departures) * chance_of(gap.value / gap.u, gap.dof), drift, gap, sample


def _beyond_allowance(whole: StudyFit) -> Iterator[Finding]:
    """Yield a finding on the likeliest drift, since one effect can pass for another."""
    study = whole.study
    evidence = [item for drift in DRIFTS if drift is not IMBALANCE for item in _evidence(whole, drift)]
    if not (
        clear := sorted(
            (item for item in evidence if item[0] < (_CHANCE if item[3] else _POOLED_CHANCE)),
            key=lambda item: item[0],
        )
    ):
        return
    _, drift, gap, sample = clear[0]
    expected, allowed = unmeasured(drift, study.setup, (study.isotherms or study.expansions)[0].c0)
    size = with_uncertainty((expected + gap.value * allowed) / drift.size, gap.u * allowed / drift.size)
    others = dict.fromkeys(other.source for _, other, _, _ in clear if other is not drift)
    rivals = f" The readings would also suit {' or '.join(others)}." if others else ""
    yield Finding(
        *first_reading(study, sample),
        f"{f'{sample}: ' if sample else ''}the readings point to {drift.what}: {size} {drift.unit}, where "
        f"{expected / drift.size:.2g} ± {allowed / drift.size:.2g} was allowed for.{rivals} The results may be off by "
        f"more than their u; state drifts.{drift.name} to correct them",
        code=drift.code,
        about=(Selection(sample=sample),) if sample else (),
        temperature=study.temperature.value,
    )


def _unbalanced(whole: StudyFit) -> Iterator[Finding]:
    budgets = {
        sample: found["B_eps"].quantity("") for sample, found in whole.samples.items() if "B_eps" in found
    }
    limited = [
        sample
        for sample, b_eps in budgets.items()
        if IMBALANCE.name in whole.fits[sample].inputs
        and b_eps.budget.get(IMBALANCE.source, 0.0) > _LIMITING * b_eps.u
    ]
    if limited:
        yield Finding(
            *first_reading(whole.study, limited[0]),
            f"{', '.join(limited)}: the cells differed in density when the valve between them was shut. Nothing says "
            "which was emptied first, and that doubt is most of the u of B_eps",
            code=IMBALANCE.code,
            about=tuple(Selection(sample=sample) for sample in limited),
            temperature=whole.study.temperature.value,
        )


def _off_the_rule(whole: StudyFit) -> Iterator[Finding]:
    """Yield a finding on a sample whose expansions are not of the gas that its isotherms are of."""
    if (rule := whole.rules.get("B_eps")) and rule.outlier and rule.outlier[1] < _CHANCE:
        sample = rule.outlier[0]
        yield Finding(
            *first_reading(whole.study, sample),
            f"{sample}: its B_eps is further from the mixing rule of the other samples than chance allows. Were its "
            "expansions taken from another cylinder than its isotherms? If not, look for a leak or for fractionation",
            code=Code.OTHER_CYLINDER,
            about=(Selection(sample=sample),),
            temperature=whole.study.temperature.value,
        )


def drift_findings(whole: StudyFit) -> list[Finding]:
    """Return each effect in time that is beyond chance. None of them leaves a reading out."""
    return [
        *(leak for is_large, leak in _leaks(whole.study) if is_large),
        *(list(_beyond_allowance(whole)) or _off_the_rule(whole)),
        *_unbalanced(whole),
    ]
