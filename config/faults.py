"""[[faults]] in sim.toml: what goes wrong, and when."""

import math
from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from virialab.config.fields import Duration, Fraction, Settings, TemperatureOffset, Unit
from virialab.config.plumbing import Valve
from virialab.core.units import CM3

LinkKind = Literal[
    "late_reply",
    "nul_bytes",
    "wrong_terminator",
    "echo",
    "non_ascii",
    "half_line",
    "endless_bytes",
    "stolen_reply",
    "decimal_comma",
    "unplugged",
    "reset",
    "power_cut",
]
InstrumentKind = Literal["oven", "excess_noise", "unit_changed", "rounded_setpoint", "panel"]
# A sensor that repeats its last reading.
SensorKind = Literal["frozen"]
ApparatusKind = Literal[
    "stuck_valve",
    "leak",
    "dead_pump",
    "empty_cylinder",
    "bath_drift",
    "bath_trip",
    "piston_stuck",
    "probe_out",
    "wrong_cylinder",
]
LINK_KINDS: tuple[str, ...] = get_args(LinkKind)
INSTRUMENT_KINDS: tuple[str, ...] = get_args(InstrumentKind)
APPARATUS_KINDS: tuple[str, ...] = get_args(ApparatusKind)


class Fault(Settings):
    """It begins `at` a bench time and lasts for `duration`.

    With no duration, a fault of the apparatus or a frozen sensor stays, and any other strikes `count` times.
    """

    kind: Literal[LinkKind, InstrumentKind, SensorKind, ApparatusKind]
    at: Annotated[float, Field(ge=0), Unit("s")] = 0.0
    duration: Duration | None = None
    count: int = Field(default=1, ge=1)
    instrument: (
        Literal["bridge", "gauge", "bath", "valves", "tester", "line_transducer", "thermometer"] | None
    ) = None
    # For a panel: the stored state that the instrument was left in.
    setting: str | None = None
    valve: Valve | None = None
    place: Literal["A", "B", "line", "AB"] | None = None
    flow: Annotated[float, Field(gt=0), Unit("m^3/s")] = 1e-4 * CM3
    offset: TemperatureOffset = 0.5
    delay: Duration = 25.0
    # For a wrong cylinder: the sample that is asked for, and the x of the one that is connected.
    sample: str | None = None
    x: Fraction | None = None

    @model_validator(mode="after")
    def _has_a_target(self) -> Self:
        targets = {
            "stuck_valve": ["valve"],
            "leak": ["place"],
            "panel": ["instrument", "setting"],
            "wrong_cylinder": ["sample", "x"],
        }
        for needed in ["instrument"] if self.kind in (*LINK_KINDS, "frozen") else targets.get(self.kind, []):
            if getattr(self, needed) is None:
                raise ValueError(f"a {self.kind} fault needs the key {needed!r}")
        if self.kind == "frozen" and self.instrument in ("valves", "tester"):
            raise ValueError(f"only a sensor can be frozen, and not the {self.instrument}")
        return self

    @property
    def until(self) -> float:
        return self.at + self.duration if self.duration else math.inf
