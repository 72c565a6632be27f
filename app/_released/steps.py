"""Steps as the first release described them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from virialab.config.campaign import Campaign, Sample
from virialab.config.conditions import StepConditions
from virialab.procedures.bath import BathStep
from virialab.procedures.engine.station import Station
from virialab.procedures.isotherm import IsothermStep
from virialab.procedures.leak_check import LeakCheckStep
from virialab.procedures.step import Timing
from virialab.procedures.volume_ratio import VolumeRatioStep


@dataclass(frozen=True)
class Step:
    id: str
    kind: str
    sample: str | None
    seconds: float
    run: Callable[[Station], object]

    def as_json(self) -> dict[str, Any]:
        return {"id": self.id, "kind": self.kind, "sample": self.sample, "seconds": round(self.seconds)}


def step_durations(campaign: Campaign) -> dict[str, float]:
    conditions, timing, sample = StepConditions.of(campaign), Timing.of(campaign.settling), Sample(name="any")
    bare = BathStep(conditions, ""), LeakCheckStep(conditions, "")
    steps = *bare, VolumeRatioStep(conditions, "", sample), IsothermStep(conditions, "", sample)
    expansion = 2 * timing.pump_down + campaign.expansion.stages * (timing.pump_down + timing.stage) + 300.0
    others = {"pump_down": timing.pump_down, "gas_change": timing.gas_change, "expansion": expansion}
    return {step.kind: step.own_seconds for step in steps} | others
