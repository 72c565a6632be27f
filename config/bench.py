"""bench.toml: the instruments, how they are linked, and what the apparatus can bear."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, model_validator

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
from virialab.config.plumbing import CELLS, Plumbing, Valve, Volume
from virialab.core.units import BAR, CM3, PICOFARAD, PSI

ROLES = ("bridge", "gauge", "bath", "valves", "tester", "line_transducer")
Ending = Literal["CR", "LF", "CRLF"]
Channel = Annotated[int, Field(ge=101, le=320)]
MANUAL = "manual"


def _relay_or_hand(given: int | str) -> int | str:
    if isinstance(given, str) and given.strip().casefold() == MANUAL:
        return MANUAL
    if not str(given).isdecimal() or not 101 <= int(given) <= 320:
        raise ValueError(f'give a relay\'s channel from 101 to 320, or "{MANUAL}"')
    return int(given)


Drive = Annotated[int | str, AfterValidator(_relay_or_hand)]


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
    # A valve that is not listed does not exist, and neither does the part behind it.
    channels: dict[Valve, Drive] = Field(
        default_factory=lambda: dict[Valve, Drive](zip(Valve, range(101, 110), strict=True))
    )
    # Closing this relay connects the bridge to cell B.
    selector: Drive = 110
    # Valves that are open while their relay is open.
    inverted: tuple[Valve, ...] = ()
    travel_time: Duration = 0.5

    @model_validator(mode="after")
    def _a_bench_of_this_family(self) -> Self:
        if missing := [valve for valve in (Valve.SUPPLY, Valve.PUMP, Valve.A) if valve not in self.channels]:
            raise ValueError(
                f"channels lacks {', '.join(missing)}; every bench has a supply, a pump and cell A"
            )
        if Valve.AB in self.channels and Valve.B not in self.channels:
            raise ValueError("channels lists AB, which joins two cells, but not B")
        if strays := [valve for valve in self.inverted if not isinstance(self.channels.get(valve), int)]:
            raise ValueError(f"inverted names {', '.join(strays)}, which channels gives no relay")
        used = [*self.relays.values(), *filter(None, [self.selector_relay])]
        if len(set(used)) < len(used):
            raise ValueError("channels and selector must all be different relays")
        if not used and self.link != MANUAL:
            raise ValueError(f'no valve has a relay; write link = "{MANUAL}"')
        return self

    @property
    def relays(self) -> dict[Valve, int]:
        """The channel of each valve that has a relay, in the order in which the safe state shuts them."""
        drives = {valve: self.channels.get(valve) for valve in Valve if self.link != MANUAL}
        return {valve: channel for valve, channel in drives.items() if isinstance(channel, int)}

    @property
    def selector_relay(self) -> int | None:
        """None where a person moves the bridge's leads, or there is one cell."""
        is_wired = self.link != MANUAL and Valve.B in self.channels
        return self.selector if is_wired and isinstance(self.selector, int) else None


class Limits(Settings):
    gauge: Pressure = 200 * PSI
    tester: Pressure = 40 * BAR
    pump: Pressure = 3 * BAR
    # Of the cells, the line and the compressor.
    cells: Pressure = 200 * BAR
    # The share of a gas's dew pressure that may be reached.
    saturation: float = Field(default=0.9, gt=0, le=0.95)
    coldest_bath: Temperature = 233.15
    hottest_bath: Temperature = 423.15
    # A pressure measured longer ago than this counts as unknown.
    evidence_age: Duration = 3600.0
    vent_time: Duration = 60.0
    # The longest that shut-in gas goes unwatched.
    watch_interval: Duration = 180.0

    def delicate(self) -> dict[Valve, float]:
        """The rating of each part that bears less than the cells, by the valve that shields it."""
        ratings = {Valve.GAUGE: self.gauge, Valve.TESTER: self.tester, Valve.PUMP: self.pump}
        return {valve: rating for valve, rating in ratings.items() if rating < self.cells}


class VacuumCapacitances(Settings):
    A: Capacitance
    B: Capacitance | None = None
    tolerance: Capacitance = 0.02 * PICOFARAD

    def of(self, cell: Volume) -> float:
        return self.B if cell is Volume.B and self.B else self.A


class ApparatusFigures(Settings):
    """[apparatus]: rough figures, used to steer and to guard. They never enter a result."""

    vacuum_capacitance: VacuumCapacitances
    cell_volume: Capacity = 100 * CM3
    compressor_stroke: Capacity = 20 * CM3
    in_bath: tuple[Volume, ...] = CELLS
    # The lowest that the other volumes reach.
    room_temperature: Temperature | None = None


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
    apparatus: ApparatusFigures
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

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        valves = self.valves.channels
        if Valve.GAUGE not in valves and self.limits.gauge < self.limits.cells:
            raise ValueError(
                "valves.channels lacks gauge; only a gauge that bears the cells' rating may do without a valve"
            )
        if Valve.B in valves and self.apparatus.vacuum_capacitance.B is None:
            raise ValueError("apparatus.vacuum_capacitance.B is required, since valves.channels lists B")
        if outside := [cell for cell in self.plumbing.cells if cell not in self.apparatus.in_bath]:
            raise ValueError(f"apparatus.in_bath lacks cell {outside[0]}, whose temperature is the bath's")
        return self

    @property
    def plumbing(self) -> Plumbing:
        valves, dead = self.valves.channels, self.cells.dead_temperature
        stated = [self.apparatus.room_temperature, dead.value if dead else None]
        return Plumbing(
            valves=tuple(valve for valve in Valve if valve in valves),
            rating=self.limits.cells,
            delicate={valve: rating for valve, rating in self.limits.delicate().items() if valve in valves},
            by_hand=frozenset(valves).difference(self.valves.relays),
            in_bath=self.apparatus.in_bath,
            room_temperature=min(filter(None, stated), default=None),
            has_transducer=self.line_transducer is not None,
        )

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
