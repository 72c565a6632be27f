"""bench.toml: the instruments, how they are linked, and what the apparatus can bear."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from virialab.config.assumptions import CellProperties, ReadingUncertainties
from virialab.config.fields import (
    Capacitance,
    Capacity,
    Duration,
    Pressure,
    Settings,
    Temperature,
    TemperatureSpread,
)
from virialab.config.piston import PistonCertificate
from virialab.config.plumbing import Valve, Volume
from virialab.core.units import BAR, CM3, PICOFARAD, PSI

ROLES = ("bridge", "gauge", "bath", "valves", "tester", "line_transducer")
Ending = Literal["CR", "LF", "CRLF"]
Channel = Annotated[int, Field(ge=101, le=320)]


class SerialPort(Settings):
    """Whatever is left out takes the driver's default."""

    baud: int | None = Field(default=None, gt=0)
    data_bits: Literal[7, 8] | None = None
    parity: Literal["none", "even", "odd"] | None = None
    stop_bits: Literal[1, 2] | None = None
    flow: Literal["none", "xonxoff", "rtscts"] | None = None
    dtr: bool | None = None


class InstrumentSettings(Settings):
    link: Literal["simulated", "visa", "serial", "manual"]
    model: str = ""
    address: str = ""
    serial_number: str = ""
    visa_library: str = ""
    serial: SerialPort = Field(default_factory=SerialPort)
    command_ending: Ending | None = None
    reply_ending: Ending | None = None
    timeout: Duration = 5.0
    attempts: int = Field(default=4, ge=1, le=10)
    # The unit in which the operator types a manual instrument's readings.
    unit: str | None = None
    # Passed untouched to a driver from another package.
    options: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _reachable(self) -> Self:
        if self.link != "manual" and not self.model:
            raise ValueError("model is required unless the link is manual")
        if self.link in ("visa", "serial") and not self.address:
            raise ValueError(f"address is required for a {self.link} link")
        return self

    @property
    def is_remote(self) -> bool:
        return self.link in ("visa", "serial")


class BridgeSettings(InstrumentSettings):
    averaging: int = Field(default=7, ge=0, le=15)


class ValveSettings(InstrumentSettings):
    channels: dict[Valve, Channel] = Field(
        default_factory=lambda: {valve: channel for channel, valve in enumerate(Valve, 101)}
    )
    # Closing this relay connects the bridge to cell B.
    selector: Channel = 110
    # Valves that are open while their relay is open.
    inverted: tuple[Valve, ...] = ()
    travel_time: Duration = 0.5

    @model_validator(mode="after")
    def _one_relay_each(self) -> Self:
        if missing := [valve for valve in Valve if valve not in self.channels]:
            raise ValueError(f"channels lacks {', '.join(missing)}")
        if len({*self.channels.values(), self.selector}) <= len(self.channels):
            raise ValueError("channels and selector must all be different relays")
        return self


class Limits(Settings):
    gauge: Pressure = 200 * PSI
    tester: Pressure = 40 * BAR
    pump: Pressure = 3 * BAR
    cells: Pressure = 200 * BAR
    # The share of a component's saturation pressure that may be reached.
    saturation: float = Field(default=0.9, gt=0, le=0.95)
    coldest_bath: Temperature = 233.15
    hottest_bath: Temperature = 423.15
    # A pressure measured longer ago than this counts as unknown.
    evidence_age: Duration = 3600.0
    vent_time: Duration = 60.0


class VacuumCapacitances(Settings):
    A: Capacitance
    B: Capacitance
    tolerance: Capacitance = 0.02 * PICOFARAD

    def of(self, cell: Volume) -> float:
        return self.A if cell is Volume.A else self.B


class Apparatus(Settings):
    """Rough figures, used to steer and to guard. They never enter a result."""

    vacuum_capacitance: VacuumCapacitances
    cell_volume: Capacity = 100 * CM3
    compressor_stroke: Capacity = 20 * CM3


class BenchUncertainties(ReadingUncertainties):
    u_temperature: TemperatureSpread = 0.012


class Bench(Settings):
    format: Literal[1] = 1
    name: str = "bench"
    simulation: str = "sim.toml"
    # Left out, the simulator plays the operator when no link is real or manual.
    operator: Literal["console", "simulated"] | None = None
    # The control port of `virialab sim serve`, which then keeps the time and plays the operator.
    simulator_port: int | None = Field(default=None, ge=1, le=65535)
    bridge: BridgeSettings
    gauge: InstrumentSettings
    bath: InstrumentSettings
    valves: ValveSettings
    tester: InstrumentSettings | None = None
    line_transducer: InstrumentSettings | None = None
    piston: PistonCertificate | None = None
    limits: Limits = Field(default_factory=Limits)
    apparatus: Apparatus
    cells: CellProperties = Field(default_factory=CellProperties)
    readings: BenchUncertainties = Field(default_factory=BenchUncertainties)

    @model_validator(mode="after")
    def _guard_sees_the_real_gas(self) -> Self:
        for role, settings in self.instruments.items():
            # A served bench's clock skips every wait, which no real instrument could follow.
            is_served = settings.link == "manual" or (settings.is_remote and "127.0.0.1" in settings.address)
            if self.simulator_port and not is_served:
                raise ValueError(f"{role}.address: with simulator_port, every link must be to 127.0.0.1")
        if self.valves.is_remote and not self.simulator_port:
            for role in ("bridge", "gauge", "line_transducer"):
                if role in self.instruments and self.instruments[role].link == "simulated":
                    raise ValueError(f"{role}.link: real valves cannot be guarded by a simulated {role}")
            if self.operator == "simulated":
                raise ValueError("operator: real valves need a real operator")
        return self

    @property
    def instruments(self) -> dict[str, InstrumentSettings]:
        return {role: getattr(self, role) for role in ROLES if getattr(self, role) is not None}

    @property
    def needs_simulator(self) -> bool:
        links = {settings.link for settings in self.instruments.values()}
        return not self.simulator_port and ("simulated" in links or self.operator == "simulated")

    @property
    def simulator_plays_operator(self) -> bool:
        if self.simulator_port:
            return True
        all_simulated = all(settings.link == "simulated" for settings in self.instruments.values())
        return all_simulated if self.operator is None else self.operator == "simulated"
