"""Everything about the simulated bench that changes, and so must outlive a crash of the program."""

from dataclasses import dataclass, field


@dataclass
class BenchState:
    time: float = 0.0
    # By volume.
    moles: dict[str, float] = field(default_factory=dict)
    x: dict[str, float] = field(default_factory=dict)  # the share of the campaign's second gas
    pressure: dict[str, float] = field(default_factory=dict)
    warming: dict[str, float] = field(default_factory=dict)  # of each cell's gas above the bath
    peak_pressure: dict[str, float] = field(default_factory=dict)

    open_valves: list[str] = field(default_factory=list)
    asked_open: list[str] = field(default_factory=list)  # differs where a valve is stuck
    selected_cell: str = "A"

    cylinder_x: float = 0.0
    regulator: float = 0.0
    # The pressure that the tester's load balances, while its piston floats.
    piston_pressure: float | None = None
    # What the tester's terminal shows for that load.
    piston_display: float = 0.0

    bath_setpoint: float = 0.0
    bath_disturbance: float = 0.0
    bath_tripped: bool = False
    bath_from: float = 0.0
    bath_since: float = 0.0

    gauge_turning_point: float = 0.0
    gauge_rising: bool = True

    # How often each fault of sim.toml, by its position, has struck.
    strikes: dict[str, int] = field(default_factory=dict)

    # The campaign's gases, which `x` speaks of.
    gases: list[str] = field(default_factory=list)
    # By volume, the share of each gas not from the campaign's cylinders: air, and whatever was left over.
    strangers: dict[str, dict[str, float]] = field(default_factory=dict)

    # What adjustments have added to the gauge's reading, at zero and as a share of the pressure.
    gauge_zero_trim: float = 0.0
    gauge_span_trim: float = 0.0
    crept: dict[str, float] = field(default_factory=dict)  # the pressure that each capacitor has yielded to
