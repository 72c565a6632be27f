"""What a certificate says in words about how the calibration was made."""

from collections.abc import Iterator

from virialab.analysis.calibration.reference import U_NORMAL_GRAVITY, local_gravity
from virialab.core.units import ZERO_CELSIUS
from virialab.records.calibration import CalibrationRun, in_unit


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
    if plan.resolution:
        stated["Resolution"] = in_unit(plan.resolution, plan.unit or "kPa", 2)
    if plan.hysteresis:
        stated["Stated hysteresis"] = in_unit(plan.hysteresis, plan.unit or "kPa", 2)
    if piston is None:
        return stated | {"Surroundings": "not stated in the table"}
    name = "single rising sweep" if plan.sequence == "sweep" else plan.sequence
    stated = {
        "Sequence": f"{name}; preloads: {plan.preload_count}; {plan.dwell:g} s at each point",
        **stated,
        "Room": _spanned(run, "room_temperature", "°C", 1, ZERO_CELSIUS),
        "Piston": _spanned(run, "piston_temperature", "°C", 1, ZERO_CELSIUS),
    }
    if piston.mode == "vacuum":
        stated["Pressure"] = f"absolute, against a bell jar at {_spanned(run, 'bell_jar', 'Pa', 1)}"
    else:
        stated["Pressure"] = f"absolute: gauge mode plus a barometer at {_spanned(run, 'barometer', 'Pa', 0)}"
        stated["Humidity"] = _spanned(run, "humidity", "%", 0)
    return stated | {"Medium": f"{piston.gas}; gauge {piston.head.value:+g} m above the piston"}


def traceability(run: CalibrationRun) -> dict[str, str]:
    """The certificate's statements of what the reference rests on, by heading."""
    if (piston := run.piston) is None:
        return run.traceability
    gravity, area = local_gravity(piston), piston.area
    stated = run.traceability | {
        "Piston": piston.name,
        "Its certificate": (piston.certificate or "not stated")
        + (f", due {piston.due}" if piston.due else ""),
        "Area": f"{area.value * 1e6:.7g} mm² at {piston.reference_temperature - ZERO_CELSIUS:.4g} °C, "
        f"u = {1e6 * area.u / area.value:.0f} ppm",
        "Masses' certificate": piston.mass_certificate or "not stated",
        "Gravity": f"{gravity.value:.7g} m/s², u = {1e6 * gravity.u / gravity.value:.2g} ppm",
    }
    return {heading: text for heading, text in stated.items() if text}


def remarks(run: CalibrationRun, *, has_reference: bool, has_hysteresis: bool) -> Iterator[str]:
    """What the calibration leaves out."""
    if run.piston is None:
        yield "The table's pressures are taken as absolute."
    if not has_reference:
        yield "The reference's uncertainty was not given, so no U here includes it."
    if not has_hysteresis:
        yield "Hysteresis was neither measured nor stated, so no U here includes it."
    if not run.zeros:
        yield "No zero was recorded: the readings are taken as already zero-corrected."
    if not run.dated:
        yield "The date of the readings was not given, so the date is that of the evaluation and none is due."
    if run.piston and run.piston.gravity is None:
        yield f"Gravity is estimated from the latitude, with u = {1e6 * U_NORMAL_GRAVITY:g} ppm."
