"""Which settings are in force at each step of a run.

There is one rule. A step is measured with the settings of the file that added it, and whatever that file leaves out
is as it was before. `[operator]` and the bench describe the present, so their latest statement holds for every step
that is left.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from virialab.config.calibration import CalibrationPlan
from virialab.config.campaign import (
    BurnettPlan,
    Campaign,
    Checks,
    ExpansionPlan,
    IsothermPlan,
    Sample,
    Settling,
    VolumeRatioPlan,
)
from virialab.config.fields import Settings
from virialab.config.gases import Gas
from virialab.config.operator import OperatorHours


@dataclass(frozen=True)
class StepConditions:
    """The temperature and the settings under which a step is measured."""

    temperature: float
    gases: tuple[str, ...]
    constants: Mapping[str, Gas]
    operator: OperatorHours | None
    settling: Settling
    checks: Checks
    volume_ratio: VolumeRatioPlan
    isotherm: IsothermPlan
    expansion: ExpansionPlan
    burnett: BurnettPlan

    @classmethod
    def of(cls, campaign: Campaign, kelvin: float | None = None, extension: Campaign | None = None) -> Self:
        """Those of a campaign's own steps or of one extension's, by default at the first temperature."""
        part = extension or campaign
        sections = {name: getattr(part, name) for name in STEP_SECTIONS}
        return cls(
            kelvin or part.temperature, campaign.gases, campaign.constants, campaign.operator, **sections
        )

    def as_logged(self, kelvin: float, settings: Mapping[str, Any]) -> Self:
        """Return the conditions that a log shows, of a run with these gases."""
        sections = {name: getattr(self, name).model_validate(settings[name]) for name in STEP_SECTIONS}
        operator = OperatorHours.model_validate(settings["operator"]) if "operator" in settings else None
        return replace(self, temperature=kelvin, operator=operator, **sections)

    def sections_as_json(self) -> dict[str, Any]:
        """Each section of campaign.toml that is in force, as the log shows it."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {
            name: value.model_dump(mode="json")
            for name, value in values.items()
            if isinstance(value, Settings)
        }


# The sections of campaign.toml that stay with the steps of their own file.
STEP_SECTIONS = tuple(
    field.name
    for field in fields(StepConditions)
    if isinstance(field.type, type) and issubclass(field.type, Settings)
)
# The keys by which a sample asks for steps. Each is a count, or a list of the values that the steps start from.
MEASUREMENT_KEYS = ("isotherms", "densities", "burnett")


@dataclass(frozen=True)
class Visit:
    """One stay of the bath at a temperature, and what is to be measured there."""

    conditions: StepConditions
    # By their number under [[samples]], from 1. A visit that only calibrates has none.
    samples: Mapping[int, Sample]
    # The gauge is calibrated, and the cells' volumes are compared, once for all temperatures.
    calibration: CalibrationPlan | None
    ratio_sample: str | None
    uses_cells: bool
    temperature_key: str


def visits(campaign: Campaign) -> Iterator[Visit]:
    """The campaign at each temperature in the bath's order, and then each of its extensions."""
    for part in (campaign, *campaign.extensions):
        calibration = part.calibration if part.calibration and not part.calibration.file else None
        ratio_sample = part.volume_ratio.sample or next((sample.name for sample in part.samples), None)
        for kelvin in part.bath_order if part.samples else [part.temperature]:
            samples = {n: sample for n, sample in enumerate(part.samples, 1) if sample.is_measured_at(kelvin)}
            yield Visit(
                StepConditions.of(campaign, kelvin, part),
                samples,
                calibration,
                ratio_sample,
                uses_cells=bool(part.samples),
                temperature_key="temperatures" if part.temperatures else "temperature",
            )
            calibration = None
            if any(sample.name == ratio_sample for sample in samples.values()):
                ratio_sample = None
