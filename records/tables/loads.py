"""The columns of a calibration's table that say what was on the piston, and what the operator read beside it."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from virialab.config.calibration import PressureMode
from virialab.config.piston import PistonCertificate
from virialab.core.text import quoted
from virialab.records.calibration_run import PLAUSIBLE_CONDITIONS, Comparison, Conditions
from virialab.records.tables import InputColumn, Row

LOAD_COLUMNS = [
    InputColumn("load", unless="mass", aliases=("loads", "pieces", "masses", "weights"), blanks=True),
    InputColumn("mass", "kg", required=False, aliases=("total mass", "total load", "masse")),
    InputColumn("piston_temperature", "K", required=False, aliases=("temperature",)),
    InputColumn("room_temperature", "K", required=False, aliases=("ambient temperature", "air temperature")),
    InputColumn("bell_jar", "Pa", required=False, aliases=("bell jar pressure",)),
    InputColumn("barometer", "Pa", required=False, aliases=("barometric pressure", "atmospheric pressure")),
    InputColumn("humidity", "", required=False, aliases=("humidity percent", "relative humidity", "rh")),
]
# For a table whose total masses stand under a title such as load_kg.
MASS_COLUMNS = [InputColumn("mass", "kg", aliases=("load",), blanks=True), *LOAD_COLUMNS[2:]]
_NO_LOAD = ("", "0", "-", "none", "zero")
# The share by which a row's total mass may differ from that of its pieces, as a nominal one does.
_NOMINAL = 1e-3


def pieces_named(cell: str, piston: PistonCertificate) -> tuple[str, ...]:
    """The masses that a cell lists. It may list the tare, which is always there. Raises ValueError."""
    known = {piece.name.casefold(): piece.name for piece in (piston.tare, *piston.masses)}
    # A name may itself hold a separator, so the longest that fits is taken.
    any_name = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
    names, rest = [], cell.casefold().strip()
    while rest:
        if not (match := re.match(rf"({any_name})(?:[\s+,;]+|$)", rest)):
            raise ValueError(
                f"load: bench.toml's [piston] has no piece {quoted(re.split('[+,;]', rest)[0].strip())}"
            )
        if known[match[1]] in names:
            raise ValueError(f"load: {quoted(known[match[1]])} is listed twice")
        names.append(known[match[1]])
        rest = rest[match.end() :]
    return tuple(name for name in names if name != piston.tare.name)


@dataclass
class LoadReader:
    """Reads rows in order, since a temperature or a barometer's reading holds until the next is written."""

    piston: PistonCertificate
    # The pressure of a load, as pieces or as a total mass, in the given mode.
    pressure: Callable[[tuple[str, ...] | float, Conditions, PressureMode], float]

    def __post_init__(self) -> None:
        self._written: dict[str, float] = {}

    def _conditions(self, mode: PressureMode) -> Conditions:
        written = self._written
        if not (either := written.get("piston_temperature") or written.get("room_temperature")):
            raise ValueError(
                "a load needs the piston's temperature, in a column such as piston_temperature_degC"
            )
        above = "bell_jar" if self.piston.mode == "vacuum" else "barometer"
        if above not in written and mode == "absolute":
            raise ValueError(
                f'with piston.mode = "{self.piston.mode}" a load needs a column such as {above}_Pa'
            )
        return Conditions(**{"piston_temperature": either, "room_temperature": either} | written)

    def assumed(self) -> list[str]:
        """A remark on each condition that matters and that the table never gave."""
        in_air = self.piston.mode == "gauge"
        taken = {"piston_temperature": "the room's", "room_temperature": "the piston's"}
        taken |= {"barometer": "1013 hPa", "humidity": "50 %"} if in_air else {}
        return [
            f"The {name.replace('_', ' ')} was not given, and is taken as {value}."
            for name, value in taken.items()
            if name not in self._written
        ]

    def loaded(self, row: Row, taken: Comparison, mode: PressureMode) -> Comparison:
        """`taken` with the row's load and its pressure, or unchanged if it has none. Raises ValueError."""
        for name, (lowest, highest) in PLAUSIBLE_CONDITIONS.items():
            if (value := row.numbers.get(name)) is not None:
                if not lowest <= value <= highest:
                    raise ValueError(f"{name}: no laboratory has that; check the unit and the decimal mark")
                self._written[name] = value
        listed, mass = row.text.get("load", "").strip(), row.numbers.get("mass")
        if listed.casefold() not in _NO_LOAD:
            taken = replace(taken, load=pieces_named(listed, self.piston))
            total = sum(mass for mass, _ in self.piston.pieces(taken.load))
            if mass is not None and abs(mass / total - 1) > _NOMINAL:
                raise ValueError(f"mass: the pieces come to {total:.6g} kg with the tare, not {mass:.6g} kg")
        elif not mass:
            return taken
        elif mass < (1 - _NOMINAL) * self.piston.tare.mass:
            raise ValueError(f"mass: give the total, which includes the tare of {self.piston.tare.mass:g} kg")
        else:
            taken = replace(taken, total_mass=mass)
        conditions = self._conditions(mode)
        return replace(taken, conditions=conditions, reference=self.pressure(taken.weight, conditions, mode))

    def lacks_tare(self, comparisons: list[Comparison], zero: float) -> bool:
        """Whether the lightest total mass reads as if the tare had been left out of it."""
        lightest = min(comparisons, key=lambda each: each.reference)
        tare = self.pressure((), lightest.conditions, "gauge")
        return (
            lightest.total_mass is not None
            and abs(lightest.reading - zero - lightest.reference - tare) < 0.1 * tare
        )
