"""The planner's expected readings, as the first release gave them."""

from virialab.analysis import expected_sample
from virialab.config.campaign import Campaign, IsothermPlan
from virialab.procedures.expansion import expected_expansion
from virialab.procedures.isotherm import expected_isotherm
from virialab.procedures.volume_ratio import expected_volume_ratio
from virialab.records.study import Expansion, Isotherm, Study, VolumeRatioRun


class ExpectedSample(expected_sample.ExpectedSample):
    def isotherm(self, plan: IsothermPlan) -> list[Isotherm]:
        return expected_isotherm(self, "", plan)

    def expansion(self, number: int, density: float) -> list[Expansion]:
        return expected_expansion(self, str(number), density, stages=4)


def expected_volume_ratios(study: Study, campaign: Campaign) -> tuple[VolumeRatioRun, ...]:
    plan = campaign.volume_ratio
    return (expected_volume_ratio(plan.pressure, study.cells.delta.value),) * plan.runs
