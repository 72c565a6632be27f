"""What a certificate says in words about how the calibration was made."""

from collections.abc import Iterator

from virialab.analysis.calibration.reference import U_NORMAL_GRAVITY, local_gravity
from virialab.core.units import ZERO_CELSIUS
from virialab.records.calibration import in_unit
from virialab.records.calibration_run import CalibrationRun

# Headings of the traceability that the digital certificate reads.
PISTON, STANDARD = "Piston", "Reference standard"


def _spanned(run: CalibrationRun, name: str, unit: str, digits: int, offset: float = 0.0) -> str:
    values = [getattr(comparison.conditions, name) - offset for comparison in run.comparisons]
    return (
        " to ".join(dict.fromkeys(f"{value:.{digits}f}" for value in (min(values), max(values)))) + f" {unit}"
    )


def conditions(run: CalibrationRun) -> dict[str, str]:
    """The certificate's statements of how the readings were taken, by heading."""
    plan, piston = run.plan, run.piston
    series = sorted({comparison.series for comparison in run.comparisons} - {0})
    taken = f"{len(run.comparisons)} comparisons"
    stated = {"Readings": f"{taken} in series {', '.join(f'M{n}' for n in series)}" if series else taken}
    if run.resolution:
        origin = "" if plan.resolution else ", from the digits recorded"
        stated["Resolution"] = in_unit(run.resolution, plan.unit or "kPa", 2) + origin
    if run.per_count:
        stated["One count"] = f"taken as {in_unit(run.per_count, plan.unit or 'kPa', 9)}"
    if at_zero := run.at_zero:
        stated["Left at the zero"] = f"{at_zero.value:.4g} Pa, u = {at_zero.u:.2g} Pa ({at_zero.origin})"
    stated["Mounting position"] = plan.position or "not stated"
    if plan.hysteresis:
        stated["Stated hysteresis"] = in_unit(plan.hysteresis, plan.unit or "kPa", 2)
    if piston is None:
        return stated | {"Pressure": run.mode, "Surroundings": plan.surroundings or "not stated"}
    if plan.surroundings:
        stated["Surroundings"] = plan.surroundings
    name = "single rising sweep" if plan.sequence == "sweep" else plan.sequence
    sequence = {"Sequence": f"{name}; preloads: {plan.preload_count}; {plan.dwell:g} s at each point"}
    stated = {
        **({} if "Table" in run.traceability else sequence),  # a table does not say how it was taken
        **stated,
        "Room": _spanned(run, "room_temperature", "°C", 1, ZERO_CELSIUS),
        "Piston": _spanned(run, "piston_temperature", "°C", 1, ZERO_CELSIUS),
    }
    if piston.mode == "vacuum":
        stated["Pressure"] = f"absolute, against a bell jar at {_spanned(run, 'bell_jar', 'Pa', 1)}"
    else:
        how = "gauge, above a room" if run.mode == "gauge" else "absolute: gauge mode plus a barometer"
        stated["Pressure"] = f"{how} at {_spanned(run, 'barometer', 'Pa', 0)}"
        stated["Humidity"] = _spanned(run, "humidity", "%", 0)
    return stated | {"Medium": f"{piston.gas}; gauge {piston.head.value:+g} m above the piston"}


def traceability(run: CalibrationRun) -> dict[str, str]:
    """The certificate's statements of what the reference rests on, by heading."""
    plan, piston = run.plan, run.piston
    if piston:
        is_certified = bool(piston.certificate and piston.mass_certificate)
    else:  # a chain of comparisons is traceable only with the uncertainty of each
        is_certified = bool(plan.standard_certificate) and any(c.u_reference for c in run.comparisons)
    by_certificates = (
        "The results are traceable through the certificates named here, and no further than they are."
    )
    statement = plan.traceability or (
        by_certificates if is_certified and not run.simulated else "No traceability is claimed."
    )
    if piston is None:
        named = {
            STANDARD: plan.standard or "not named",
            "Its certificate": (plan.standard_certificate or "not stated")
            + (f", due {plan.standard_due}" if plan.standard_due else ""),
        }
        return named | run.traceability | {"Statement": statement}
    gravity, area = local_gravity(piston), piston.area
    total = sum(piece.mass for piece in (piston.tare, *piston.masses))
    stated = run.traceability | {
        PISTON: piston.name,
        "Its certificate": (piston.certificate or "not stated")
        + (f", due {piston.due}" if piston.due else ""),
        "Area": f"{area.value * 1e6:.7g} mm² at {piston.reference_temperature - ZERO_CELSIUS:.4g} °C, "
        f"u = {1e6 * area.u / area.value:.0f} ppm",
        "Masses' certificate": piston.mass_certificate or "not stated",
        "Masses": f"{len(piston.masses)} pieces and the tare, {total:.6f} kg in all, u = {1e6 * piston.u_mass:.2g} ppm",
        "Gravity": f"{gravity.value:.7g} m/s², u = {1e6 * gravity.u / gravity.value:.2g} ppm",
        "Statement": statement,
    }
    return {heading: text for heading, text in stated.items() if text}


def remarks(run: CalibrationRun, *, has_reference: bool, has_hysteresis: bool) -> Iterator[str]:
    """What the calibration leaves out."""
    plan, piston = run.plan, run.piston
    yield from run.remarks
    if piston is None and run.mode == "absolute":
        yield "The table's pressures are taken as absolute."
    if piston is None and not plan.standard:
        yield "The reference standard was not named."
    if run.on_marks and not plan.resolution:
        yield "The readings are round values, which do not show the gauge's resolution."
    if run.at_zero and run.at_zero.origin == "assumed":
        yield "The pressure left at the zero was neither measured nor stated, so it is assumed."
    terms = {"the reference's drift": piston.u_drift if piston else plan.u_standard_drift}
    terms |= {"tilt": piston.tilt, "mobility": piston.mobility} if piston else {}
    terms["the gauge's temperature"] = plan.temperature_coefficient
    if lacking := [name for name, size in terms.items() if not size]:
        yield f"Not stated, and so in no budget: {'; '.join(lacking)}."
    if not has_reference:
        yield "The reference's uncertainty was not given, so no U here includes it."
    if not has_hysteresis:
        yield "Hysteresis was neither measured nor stated, so no U here includes it."
    if run.of_raw_readings:
        yield "With no pump, no zero was read: the correction is of the readings as shown."
    elif not run.zeros:
        yield "No zero was recorded: the readings are taken as already zero-corrected."
    if not run.dated:
        yield "The date of the readings was not given, so the date is that of the evaluation and none is due."
    if run.piston and run.piston.gravity is None:
        yield f"Gravity is estimated from the latitude, with u = {1e6 * U_NORMAL_GRAVITY:g} ppm."
