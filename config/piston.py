"""[piston] in bench.toml: the certificates of the deadweight tester and its masses, and where it stands."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from virialab.config.fields import (
    Estimate,
    Name,
    PressureSpread,
    Settings,
    Temperature,
    TemperatureSpread,
    Unit,
    WithUncertainty,
)

MassDensity = Annotated[float, Field(ge=1000, le=25000), Unit("kg/m^3")]
Share = Annotated[float, Field(ge=0, lt=0.1)]

# kg/mol, of the gases that a tester may work with.
MOLAR_MASSES = {"N2": 0.0280134, "air": 0.0289655, "Ar": 0.039948, "He": 0.0040026}


class Piece(Settings):
    """`mass` is the true mass. Left out, `density` is that of the set."""

    name: Name
    mass: Annotated[float, Field(gt=0), Unit("kg")]
    density: MassDensity | None = None


class PistonCertificate(Settings):
    """Each u is a standard uncertainty."""

    # What is above the piston: an evacuated bell jar, or the room, whose barometer is then added.
    mode: Literal["vacuum", "gauge"]
    name: str = ""
    certificate: str = ""
    due: datetime.date | None = None

    area: Annotated[Estimate, WithUncertainty("m^2")]
    reference_temperature: Temperature
    # The sum of the linear expansion coefficients of piston and cylinder.
    expansion: Annotated[Estimate, WithUncertainty("1/K")]
    distortion: Annotated[Estimate, WithUncertainty("1/Pa")] = Estimate(0.0)
    # Surface tension times circumference; none for a gas-lubricated piston.
    surface_force: Annotated[float, Field(ge=0), Unit("N")] = 0.0

    # The piston and its carrier, which are always there.
    tare: Piece
    masses: tuple[Piece, ...] = Field(min_length=1, max_length=60)
    mass_certificate: str = ""
    density: MassDensity = 8000.0
    # Relative, and common to all pieces, as they were weighed against one standard.
    u_mass: Share
    u_density: Share = 0.01

    # Measured, or else estimated from the latitude in degrees and the altitude.
    gravity: Annotated[Estimate, WithUncertainty("m/s^2")] | None = None
    latitude: float | None = Field(default=None, ge=-90, le=90)
    altitude: Annotated[float, Field(ge=-500, le=6000), Unit("m")] = 0.0
    # The gauge's height above the piston's reference level.
    head: Annotated[Estimate, WithUncertainty("m")]
    gas: Literal["N2", "air", "Ar", "He"] = "N2"

    # Relative: how far the area and the masses may have moved since their certificates.
    u_drift: Share = 0.0
    # The most that the piston's axis may be off the vertical, in radians.
    tilt: float = Field(default=0.0, ge=0, le=0.05)
    # The least change of pressure that the floating piston shows.
    mobility: PressureSpread = 0.0

    # Of the values that the operator types.
    u_temperature: TemperatureSpread = 0.2
    u_barometer: PressureSpread = 10.0
    u_bell_jar: PressureSpread = 0.5

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if (self.gravity is None) == (self.latitude is None):
            raise ValueError("give either the local gravity, or the latitude from which to estimate it")
        plausible = {
            "area": (self.area, 1e-7, 1e-2, "m^2"),
            "expansion": (self.expansion, 0, 1e-4, "1/K"),
            "distortion": (self.distortion, -1e-9, 1e-9, "1/Pa"),
            "gravity": (self.gravity, 9.7, 9.9, "m/s^2"),
            "head": (self.head, -10, 10, "m"),
        }
        for key, (given, least, most, unit) in plausible.items():
            if given and not (least <= given.value <= most and given.u <= most):
                raise ValueError(f"{key}: its value and u must lie between {least:g} and {most:g} {unit}")
        names = [piece.name for piece in self.masses]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"masses: {twice[0]!r} names two pieces")
        return self

    def pieces(self, load: tuple[str, ...] | float) -> list[tuple[float, float]]:
        """The mass and density of the tare and of each piece named in `load`, or of a total mass in kg."""
        if not isinstance(load, tuple | list):
            return [*self.pieces(()), (load - self.tare.mass, self.density)]
        by_name = {piece.name: piece for piece in self.masses}
        return [(p.mass, p.density or self.density) for p in (self.tare, *(by_name[name] for name in load))]
