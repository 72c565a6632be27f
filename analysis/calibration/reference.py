"""The pressure that a floating piston makes at the gauge."""

import math
from collections.abc import Mapping
from typing import Any

from virialab.config.calibration import PressureMode
from virialab.config.fields import Estimate
from virialab.config.piston import MOLAR_MASSES, PistonCertificate
from virialab.core.units import GAS_CONSTANT, ZERO_CELSIUS
from virialab.records.calibration_run import Conditions

Real = Any  # a float, or a GTC uncertain real

# Relative. Local anomalies of gravity reach tens of ppm.
U_NORMAL_GRAVITY = 5e-5
# Relative. It allows for about 1 K and 10 % of humidity.
U_AIR_DENSITY = 4e-3


def air_density(kelvin: float, pressure: float, humidity: float) -> float:
    """CIPM-2007, in kg/m³, with 400 ppm of CO2. `humidity` runs from 0 to 1."""
    t = kelvin - ZERO_CELSIUS
    saturation = math.exp(
        1.2378847e-5 * kelvin**2 - 1.9121316e-2 * kelvin + 33.93711047 - 6.3431645e3 / kelvin
    )
    vapour = humidity * (1.00062 + 3.14e-8 * pressure + 5.6e-7 * t**2) * saturation / pressure
    second = 1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t**2
    second += (5.707e-6 - 2.051e-8 * t) * vapour + (1.9898e-4 - 2.376e-6 * t) * vapour**2
    z = 1 - pressure / kelvin * second + (pressure / kelvin) ** 2 * (1.83e-11 - 0.765e-8 * vapour**2)
    molar_mass = 28.96546e-3 * (1 - vapour) + 18.01528e-3 * vapour
    return pressure * molar_mass / (z * 8.314472 * kelvin)  # the formula's own gas constant


def normal_gravity(latitude: float, altitude: float = 0.0) -> float:
    """WGS 84, with the free-air gradient. `latitude` is in degrees."""
    s = math.sin(math.radians(latitude)) ** 2
    at_sea = 9.7803253359 * (1 + 0.00193185265241 * s) / math.sqrt(1 - 0.00669437999014 * s)
    return at_sea - 3.086e-6 * altitude


def local_gravity(piston: PistonCertificate) -> Estimate:
    """Gravity as stated, or else as estimated from the latitude and altitude."""
    if piston.gravity:
        return piston.gravity
    gravity = normal_gravity(piston.latitude or 0.0, piston.altitude)
    return Estimate(gravity, U_NORMAL_GRAVITY * gravity)


def head_correction(gas_density: Real, air: Real, gravity: Real, height: Real) -> Real:
    """What the column of gas adds to the pressure at `height` above the piston."""
    return -(gas_density - air) * gravity * height


def influences(piston: PistonCertificate) -> dict[str, float]:
    """The standard uncertainty of each error that `reference_pressure` takes. All loads share each."""
    above = (
        {"bell-jar pressure": piston.u_bell_jar}
        if piston.mode == "vacuum"
        else {"barometer": piston.u_barometer, "air density": U_AIR_DENSITY, "mass density": piston.u_density}
    )
    if_stated = {
        "drift of the reference": piston.u_drift,
        "tilt": (1 - math.cos(piston.tilt)) / math.sqrt(3),
        "mobility": piston.mobility / math.sqrt(3),
    }
    return {
        "piston area": piston.area.u,
        "masses": piston.u_mass,
        "gravity": local_gravity(piston).u,
        "piston temperature": piston.u_temperature,
        "thermal expansion": piston.expansion.u,
        "distortion": piston.distortion.u,
        "gas head": piston.head.u,
        **above,
        **{name: u for name, u in if_stated.items() if u},
    }


def reference_pressure(
    piston: PistonCertificate,
    load: tuple[str, ...] | float,
    conditions: Conditions,
    errors: Mapping[str, Real] | None = None,
    *,
    mode: PressureMode = "absolute",
) -> Real:
    """The pressure at the gauge, with each of `errors` added to the input that `influences` names.

    `load` is the pieces' names, or the total mass. In gauge `mode` the piston must be open to the room.
    """

    def error(name: str) -> Real:
        return errors.get(name, 0.0) if errors else 0.0

    if piston.mode == "vacuum":
        air, above = 0.0, conditions.bell_jar + error("bell-jar pressure")
    else:
        air = air_density(conditions.room_temperature, conditions.barometer, conditions.humidity / 100)
        air, above = air * (1 + error("air density")), conditions.barometer + error("barometer")
    pieces, gravity = piston.pieces(load), local_gravity(piston).value + error("gravity")
    mass = sum(mass for mass, _ in pieces) * (1 + error("masses"))
    volume = sum(mass / density for mass, density in pieces) / (1 + error("mass density"))
    warming = conditions.piston_temperature + error("piston temperature") - piston.reference_temperature
    swelling = 1 + (piston.expansion.value + error("thermal expansion")) * warming
    force = gravity * (mass - air * volume) * (1 + error("tilt")) + piston.surface_force
    force *= 1 + error("drift of the reference")
    rigid = force / ((piston.area.value + error("piston area")) * swelling)
    across = 2 * rigid / (1 + (1 + 4 * (piston.distortion.value + error("distortion")) * rigid) ** 0.5)
    gas = (above + across) * MOLAR_MASSES[piston.gas] / (GAS_CONSTANT * conditions.room_temperature)
    across += error("mobility") + head_correction(gas, air, gravity, piston.head.value + error("gas head"))
    return across if mode == "gauge" else above + across
