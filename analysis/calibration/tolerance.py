"""A plan's tolerance, worked out for one gauge."""

from virialab.config.specification import parse_specification
from virialab.records.calibration import Limit, Specification, in_unit
from virialab.records.calibration_run import CalibrationRun


def specification_of(run: CalibrationRun, span: float) -> Specification | None:
    """Return the limits of a maker's specification. `span` stands for a full scale that is not stated.

    None for a tolerance that is one pressure, and for one in digits where the resolution is not known.
    """
    plan, unit = run.plan, run.plan.unit or "kPa"
    if not isinstance(plan.tolerance, str):
        return None
    sums, full_scale, basis = parse_specification(plan.tolerance), plan.full_scale or span, []
    if any(terms.of_full_scale for terms in sums):
        origin = "" if plan.full_scale else "taken as the span calibrated, "
        basis.append(f"full scale {origin}{in_unit(full_scale, unit)}")
    if any(terms.digits for terms in sums):
        if not run.resolution:
            return None
        basis.append(f"a digit is {in_unit(run.resolution, unit, 2)}")
    return Specification(
        text=plan.tolerance + f" ({'; '.join(basis)})" * bool(basis),
        limits=tuple(
            Limit(
                pressure=terms.pressure + terms.of_full_scale * full_scale + terms.digits * run.resolution,
                of_reading=terms.of_reading,
            )
            for terms in sums
        ),
    )
