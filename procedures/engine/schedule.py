"""The steps of a campaign, in order, with how long each should take."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from virialab.config.campaign import Campaign, Sample
from virialab.core.units import CM3
from virialab.procedures.calibration import calibrate_gauge, calibration_seconds
from virialab.procedures.engine.recorder import step_id
from virialab.procedures.engine.station import Station
from virialab.procedures.expansion import run_expansion
from virialab.procedures.isotherm import run_isotherm
from virialab.procedures.settling import settle_bath
from virialab.procedures.vacuum import check_leaks
from virialab.procedures.volume_ratio import run_volume_ratio


@dataclass(frozen=True)
class Step:
    id: str
    kind: str
    sample: str | None
    seconds: float
    run: Callable[[Station], object]
    # The key of campaign.toml that a refusal of this step is blamed on.
    key: str = ""

    def as_json(self) -> dict[str, Any]:
        return {"id": self.id, "kind": self.kind, "sample": self.sample, "seconds": round(self.seconds)}


def step_durations(campaign: Campaign) -> dict[str, float]:
    """Seconds, for cells that relax in about three minutes and an operator who answers at once."""
    settling = campaign.settling
    window = (settling.window - 1) * settling.interval
    record = 35.0 * settling.readings / 3
    pump_down = (settling.window - 1) * settling.pumping_interval + 330.0
    stage = window + 850.0 + record
    return {
        "bath": window + 5400.0,
        "leak_check": pump_down + campaign.checks.leak_hold,
        "gas_change": 2 * pump_down + window + 1200.0,
        "volume_ratio": 2 * (2 * pump_down + 2 * window + 400.0),
        "isotherm": 2 * pump_down + 600.0 + campaign.isotherm.points * (window + 210.0 + record),
        "expansion": 6 * pump_down + 4 * stage + 300.0,
    }


def _extra_settling(campaign: Campaign, sample: Sample, density: float) -> float:
    """A denser gas cools more and shows it more. `step_durations` holds for a first f of 0.027."""
    first, second = (
        campaign.constants[campaign.gases[end]].a_eps_at(campaign.temperature) for end in (0, -1)
    )
    f = (first + sample.x * (second - first)) * CM3 * density
    return max(2000.0 * math.log(f / 0.027), -3000.0)


def schedule(campaign: Campaign) -> list[Step]:
    seconds, counts, steps = step_durations(campaign), Counter[tuple[str, str | None]](), list[Step]()

    def add(
        kind: str, run: Callable[[Station], object], key: str, sample: str | None = None, more: float = 0
    ) -> None:
        counts[kind, sample] += 1
        changes_gas = sample is not None and sample != steps[-1].sample
        duration = seconds[kind] + more + changes_gas * seconds["gas_change"]
        steps.append(Step(step_id(kind, sample, counts[kind, sample]), kind, sample, duration, run, key))

    if campaign.samples:  # a calibration alone does not use the cells
        add("bath", settle_bath, "temperature")
    add("leak_check", check_leaks, "checks")
    if campaign.calibration and not campaign.calibration.file:
        seconds["calibration"] = calibration_seconds(campaign.calibration)
        add("calibration", calibrate_gauge, "calibration")
    for number, sample in enumerate(campaign.samples, 1):
        if sample.name == (campaign.volume_ratio.sample or campaign.samples[0].name):
            for _ in range(campaign.volume_ratio.runs):
                add(
                    "volume_ratio",
                    partial(run_volume_ratio, sample=sample),
                    "volume_ratio.pressure",
                    sample.name,
                )
        for _ in range(sample.isotherms):
            add("isotherm", partial(run_isotherm, sample=sample), "isotherm.highest", sample.name)
        for index, density in enumerate(sample.densities, 1):
            run = partial(run_expansion, sample=sample, density=density)
            key = f"samples[{number}].densities[{index}]"
            add("expansion", run, key, sample.name, _extra_settling(campaign, sample, density))
    return steps


def campaign_seconds(campaign: Campaign) -> float:
    return sum(step.seconds for step in schedule(campaign))
