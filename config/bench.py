"""bench.toml: the instruments, how they are linked, and what the apparatus can bear."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, field_validator, model_validator

from virialab.config.adapter import gpib_numbers, port_of_adapter
from virialab.config.assumptions import CellProperties, ReadingUncertainties, Vacuum
from virialab.config.fields import (
    Capacitance,
    Capacity,
    Duration,
    Pressure,
    Settings,
    Temperature,
    TemperatureSpread,
)
from virialab.config.notify import Notify
from virialab.config.piston import PistonCertificate
from virialab.config.plumbing import CELLS, Plumbing, Valve, Volume
from virialab.config.thermometer import ProbeCertificate
from virialab.core.units import BAR, CM3, PICOFARAD, PSI

ROLES = ("bridge", "gauge", "bath", "valves", "tester", "line_transducer", "thermometer")
Ending = Literal["CR", "LF", "CRLF"]
Channel = Annotated[int, Field(ge=101, le=320)]
MANUAL, ABSENT = "manual", "none"
# All the valves that a bench may have if it only calibrates.
_OF_A_STAND = {Valve.GAUGE, Valve.TESTER, Valve.PUMP, Valve.VENT}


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
    # "none" says that the bench has no such instrument.
    link: Literal["simulated", "visa", "serial", "manual", "none"]
    model: str = ""
    address: str = ""
    serial_number: str = ""
    # The whole identity, as `probe` shows it. That unit alone is then accepted, whatever model it names.
    identity: str = ""
    visa_library: str = ""
    # The Prologix adapter that a GPIB address lies behind, such as "PRLGX-ASRL::/dev/ttyUSB0::INTFC".
    adapter: str = ""
    serial: SerialPort = Field(default_factory=SerialPort)
    command_ending: Ending | None = None
    reply_ending: Ending | None = None
    timeout: Duration = 5.0
    attempts: int = Field(default=4, ge=1, le=10)
    # The unit in which the operator types a manual instrument's readings, or that a Julabo's panel is set to.
    unit: str | None = None
    # Passed untouched to a driver from another package.
    options: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _reachable(self) -> Self:
        if self.link not in (MANUAL, ABSENT) and not self.model:
            raise ValueError("model is required unless the link is manual")
        if self.link in ("visa", "serial") and not self.address:
            raise ValueError(f"address is required for a {self.link} link")
        if self.adapter:
            port_of_adapter(self.adapter)
            gpib_numbers(self.address if self.link == "visa" else "")
        return self

    @property
    def on_serial(self) -> bool:
        return self.link == "serial" or self.address.upper().startswith("ASRL")

    @property
    def is_remote(self) -> bool:
        return self.link in ("visa", "serial")


class GaugeSettings(InstrumentSettings):
    # "gauge": it reads the pressure above the room's. Such a gauge can be calibrated, but not used with cells.
    mode: Literal["absolute", "gauge"] = "absolute"


class BridgeSettings(InstrumentSettings):
    averaging: int = Field(default=7, ge=0, le=15)


class ThermometerSettings(InstrumentSettings):
    channel: int = Field(default=1, ge=1, le=99)
    # With it the resistance is read, logged and converted here. Without it the instrument converts.
    certificate: ProbeCertificate | None = None
    # The furthest that the bath's set-point is moved from the campaign's temperature.
    largest_trim: Annotated[TemperatureSpread, Field(le=10)] = 3.0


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
        if self.link == ABSENT and self.channels:
            raise ValueError(f'link = "{ABSENT}" needs channels = {{}}; or leave [valves] out')
        needed: tuple[Valve, ...]
        needed, rule = (
            (Valve.SUPPLY, Valve.PUMP, Valve.A),
            "a bench that measures gases has a supply, a pump and cell A",
        )
        if self.channels.keys() <= _OF_A_STAND:
            needed = (Valve.GAUGE, Valve.TESTER) if Valve.PUMP in self.channels else ()
            rule = "without these the pump's valve cannot be proven shut"
        if missing := [valve for valve in needed if valve not in self.channels]:
            raise ValueError(f"channels lacks {', '.join(missing)}; {rule}")
        if Valve.AB in self.channels and Valve.B not in self.channels:
            raise ValueError("channels lists AB, which joins two cells, but not B")
        if strays := [valve for valve in self.inverted if not isinstance(self.channels.get(valve), int)]:
            raise ValueError(f"inverted names {', '.join(strays)}, which channels gives no relay")
        used = [*self.relays.values(), *filter(None, [self.selector_relay])]
        if len(set(used)) < len(used):
            raise ValueError("channels and selector must all be different relays")
        if not used and self.link not in (MANUAL, ABSENT):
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


def _no_cells() -> VacuumCapacitances:
    """Stands in where there is no cell. No cell has a whole farad."""
    return VacuumCapacitances.model_construct(A=1.0)


class ApparatusFigures(Settings):
    """[apparatus]: rough figures, used to steer and to guard. They never enter a result."""

    vacuum_capacitance: VacuumCapacitances = Field(default_factory=_no_cells)
    cell_volume: Capacity = 100 * CM3
    compressor_stroke: Capacity = 20 * CM3
    in_bath: tuple[Volume, ...] = CELLS
    # The lowest that the other volumes reach.
    room_temperature: Temperature | None = None


class BenchUncertainties(ReadingUncertainties):
    u_temperature: TemperatureSpread = 0.012

    @model_validator(mode="after")
    def _of_a_bridge(self) -> Self:
        if self.is_stated("u_permittivity"):
            raise ValueError("u_permittivity is for a study's tables; a bench has u_capacitance")
        return self


class Bench(Settings):
    format: Literal[1] = 1
    name: str = "bench"
    simulation: str = "sim.toml"
    # Left out, the simulator plays the operator when no link is real or manual.
    operator: Literal["console", "simulated"] | None = None
    # The control port of `virialab sim serve`, which then keeps the time and plays the operator.
    simulator_port: int | None = Field(default=None, ge=1, le=65535)
    # A bench with no cells only calibrates, and needs no bridge, bath or valves.
    bridge: BridgeSettings = Field(default_factory=lambda: BridgeSettings(link="none"))
    gauge: GaugeSettings
    bath: InstrumentSettings = Field(default_factory=lambda: InstrumentSettings(link="none"))
    valves: ValveSettings = Field(default_factory=lambda: ValveSettings(link="none", channels={}))
    tester: InstrumentSettings | None = None
    line_transducer: InstrumentSettings | None = None
    thermometer: ThermometerSettings | None = None
    piston: PistonCertificate | None = None
    notify: Notify | None = None
    limits: Limits = Field(default_factory=Limits)
    apparatus: ApparatusFigures = Field(default_factory=ApparatusFigures)
    cells: CellProperties = Field(default_factory=CellProperties)
    vacuum: Vacuum = Field(default_factory=Vacuum)
    readings: BenchUncertainties = Field(default_factory=BenchUncertainties)

    @field_validator("gauge", mode="before")
    @classmethod
    def _any_instrument(cls, given: object) -> object:
        return given.model_dump(mode="json") if type(given) is InstrumentSettings else given

    @model_validator(mode="after")
    def _guard_sees_the_real_gas(self) -> Self:
        for role, settings in self.instruments.items():
            # A served bench's clock skips every wait, which no real instrument could follow.
            is_served = settings.link == "manual" or (settings.is_remote and "127.0.0.1" in settings.address)
            if self.simulator_port and not is_served:
                raise ValueError(f"{role}.address: with simulator_port, every link must be to 127.0.0.1")
        if self.valves.is_remote and not self.simulator_port:
            for role in ("bridge", "gauge", "line_transducer", "thermometer"):
                if role in self.instruments and self.instruments[role].link == "simulated":
                    raise ValueError(f"{role}.link: real valves cannot be guarded by a simulated {role}")
            if self.operator == "simulated":
                raise ValueError("operator: real valves need a real operator")
        return self

    @model_validator(mode="after")
    def _parts_fit_together(self) -> Self:
        valves, present = self.valves.channels, self.instruments
        if "gauge" not in present:
            raise ValueError("gauge.link: every bench has a gauge")
        if self.gauge_mode == "gauge" and Valve.PUMP in valves:
            raise ValueError("gauge.mode: a bench with a pump needs a gauge that reads absolute pressure")
        if Valve.A not in valves:
            if "tester" not in present:
                raise ValueError(
                    "valves: a bench needs [valves] with cell A to measure, or a [tester] to calibrate"
                )
            return self
        has = {"bridge": "bridge" in present, "bath": "bath" in present}
        has["apparatus.vacuum_capacitance"] = self.apparatus.vacuum_capacitance.A != _no_cells().A
        if (
            not has["bridge"] and Valve.GAUGE not in valves
        ):  # a Burnett bench, whose gauge always sees the line
            has = {"bath": has["bath"]}
        if missing := [key for key, is_there in has.items() if not is_there]:
            unless = "; only a Burnett bench, whose gauge has no valve, may do without" * (
                missing[0] == "bridge"
            )
            raise ValueError(
                f"{missing[0]}: this key is required, since valves.channels lists cell A{unless}"
            )
        if Valve.GAUGE not in valves and self.limits.gauge < self.limits.cells:
            raise ValueError(
                "valves.channels lacks gauge; only a gauge that bears the cells' rating may do without a valve"
            )
        if Valve.B in valves and "bridge" in present and self.apparatus.vacuum_capacitance.B is None:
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
            has_bridge=self.bridge.link != ABSENT,
            has_transducer=self.line_transducer is not None,
        )

    @property
    def instruments(self) -> dict[str, InstrumentSettings]:
        given = {role: getattr(self, role) for role in ROLES}
        return {role: settings for role, settings in given.items() if settings and settings.link != ABSENT}

    @property
    def gauge_mode(self) -> Literal["absolute", "gauge"]:
        # A program may have copied plain InstrumentSettings into the gauge's place.
        return self.gauge.mode if isinstance(self.gauge, GaugeSettings) else "absolute"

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
