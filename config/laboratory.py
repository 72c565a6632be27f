"""laboratory.toml: what a laboratory writes once for all its calibrations."""

import datetime
from pathlib import Path
from typing import Any

from pydantic import Field

from virialab.config.calibration import CalibrationPlan, DecisionRule, Words
from virialab.config.fields import Duration, Settings
from virialab.config.loading import load, validate
from virialab.core.errors import InputError
from virialab.core.text import quoted


class Standard(Settings):
    """A reference standard that gives a table its pressures. Each u is a relative standard uncertainty."""

    certificate: Words = ""
    u_reference: float = Field(default=0.0, ge=0, lt=0.1)
    u_drift: float = Field(default=0.0, ge=0, lt=0.1)
    due: datetime.date | None = None


class Laboratory(Settings):
    """The laboratory's particulars, as keys of [calibration], and its standards by name."""

    laboratory: Words = ""
    address: Words = ""
    country: str = ""
    calibrated_by: Words = ""
    traceability: Words = ""
    surroundings: Words = ""
    decision_rule: DecisionRule = "guarded"
    valid_for: Duration | None = None
    standards: dict[str, Standard] = Field(default_factory=dict)


def laboratory_options(path: Path | str, standard: str | None = None) -> dict[str, Any]:
    """Return the options that a laboratory.toml gives, with those of the standard of that name."""
    laboratory = load(Laboratory, Path(path))
    options = laboratory.model_dump(mode="json", exclude_unset=True, exclude={"standards"})
    validate(CalibrationPlan, options, str(path))
    if not (standard and laboratory.standards):
        return options
    if (known := laboratory.standards.get(standard)) is None:
        names = ", ".join(map(quoted, laboratory.standards))
        raise InputError(f"{path}: has no standard {quoted(standard)}, only {names}")
    return options | {
        "standard_certificate": known.certificate,
        "u_reference": known.u_reference,
        "u_standard_drift": known.u_drift,
        "standard_due": known.due,
    }


def with_laboratory(plan: CalibrationPlan) -> CalibrationPlan:
    """Return the plan with what it leaves out taken from its `lab`, so that a log needs no other file."""
    if not plan.lab:
        return plan
    own = plan.model_dump(mode="json", exclude_unset=True, exclude={"lab"})
    return validate(CalibrationPlan, laboratory_options(plan.lab) | own, plan.lab)
