"""The steps of a campaign, in order."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from virialab.config.campaign import Campaign
from virialab.config.conditions import Visit, visits
from virialab.procedures.bath import BathStep
from virialab.procedures.burnett import BurnettStep
from virialab.procedures.calibration import CalibrationStep
from virialab.procedures.expansion import ExpansionStep
from virialab.procedures.isotherm import IsothermStep
from virialab.procedures.leak_check import LeakCheckStep
from virialab.procedures.step import GasStep, Step
from virialab.procedures.volume_ratio import VolumeRatioStep

# A new kind of step is listed here: those done once at a temperature, and those done with each cylinder.
BENCH_KINDS: tuple[type[Step], ...] = (BathStep, LeakCheckStep, CalibrationStep)
GAS_KINDS: tuple[type[GasStep], ...] = (VolumeRatioStep, IsothermStep, ExpansionStep, BurnettStep)


def gas_steps(visit: Visit) -> Iterator[GasStep]:
    """Yield a visit's measurements, cylinder by cylinder. They are not yet numbered."""
    for number, sample in visit.samples.items():
        for kind in GAS_KINDS:
            yield from kind.planned(replace(visit, samples={number: sample}))


def schedule(campaign: Campaign) -> list[Step]:
    """Return a campaign's steps. One temperature is finished before the next begins."""
    counts, steps = Counter[tuple[str, str | None]](), list[Step]()
    has_several = len(campaign.every_temperature) > 1
    for visit in visits(campaign):
        kelvin = visit.conditions.temperature
        for step in [*(step for kind in BENCH_KINDS for step in kind.planned(visit)), *gas_steps(visit)]:
            if isinstance(step, GasStep):
                key = f"{step.key} at {kelvin:.2f} K" if has_several else step.key
                step = replace(step, key=key, changes_gas=step.sample != steps[-1].sample)
            counts[step.kind, step.sample] += 1
            number = counts[step.kind, step.sample]
            steps.append(replace(step, number=number, temperature=kelvin if has_several else None))
    return steps


def campaign_seconds(campaign: Campaign) -> float:
    """Return the bench time that a campaign should take, if every prompt is answered at once."""
    return sum(step.seconds for step in schedule(campaign))
