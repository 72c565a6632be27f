"""sim.toml: the truth, and every imperfection of the simulated bench."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from virialab.config.bench import Bench
from virialab.config.faults import Fault
from virialab.config.fields import (
    Capacitance,
    CapacitanceSpread,
    Capacity,
    Duration,
    Fraction,
    Pressure,
    PressureSpread,
    Settings,
    Temperature,
    TemperatureOffset,
    TemperatureSpread,
    Unit,
)
from virialab.config.gases import AnyGasName, GasName
from virialab.config.plumbing import Valve, Volume
from virialab.config.sim_metrology import SimGauge, SimTester
from virialab.config.thermometer import CallendarVanDusen, ProbeCertificate
from virialab.core.units import BAR, CM3, PICOFARAD

Conductance = Annotated[float, Field(ge=0), Unit("m^3/s")]
OpenConductance = Annotated[float, Field(gt=0), Unit("m^3/s")]
PerPressure = Annotated[float, Field(ge=-1e-9, le=1e-9), Unit("1/Pa")]
_EFFECTS = ("dead_volume", "stray_capacitance", "gas_head", "adsorption", "bridge_nonlinearity")


class TrueGas(Settings):
    """In powers of cm³/mol. Whatever is left out is the shipped constant."""

    A_eps: float | None = Field(default=None, gt=0)
    B_eps: float | None = None
    C_eps: float | None = None
    D_eps: float = 0.0


class TruthAt(Settings):
    """What is true at one of a campaign's temperatures, in place of what [truth] says of all."""

    temperature: Temperature
    gases: dict[AnyGasName, TrueGas] = Field(default_factory=dict)
    B_eps_12: float | None = None
    B_p_12: float | None = None


class Truth(Settings):
    gases: dict[AnyGasName, TrueGas] = Field(default_factory=dict)
    # Left out, each cross coefficient is an estimate from the pure gases.
    B_eps_12: float | None = None
    B_p_12: float | None = None
    # The true x of each sample; left out, it is the nominal one.
    cylinders: dict[str, Fraction] = Field(default_factory=dict)
    # By sample, the mole fraction of each; left out, they are what the campaign's [cylinders] state.
    impurities: dict[str, dict[GasName, Annotated[float, Field(ge=0, le=0.02)]]] = Field(default_factory=dict)
    at: tuple[TruthAt, ...] = ()

    def at_temperature(self, kelvin: float) -> Self:
        for each in self.at:
            if abs(each.temperature - kelvin) < 0.01:
                stated = {
                    name: value
                    for name in ("B_eps_12", "B_p_12")
                    if (value := getattr(each, name)) is not None
                }
                return self.model_copy(update=stated | {"gases": self.gases | each.gases})
        return self


class SimCells(Settings):
    volume: Capacity = 100 * CM3
    delta: float = Field(default=0.003, gt=-0.2, lt=0.2)
    vacuum_capacitance_a: Capacitance = 99.98914 * PICOFARAD
    vacuum_capacitance_b: Capacitance = 100.24332 * PICOFARAD
    dilation: PerPressure = 2.0e-11
    compressibility: PerPressure = -2.2e-12
    # These mean what they do in bench.toml. Left out, each is what that states, or else zero.
    dead_volume: Annotated[float, Field(ge=0, le=20 * CM3), Unit("m^3")] = 0.0
    dead_temperature: Temperature = 295.15
    stray_capacitance: Annotated[float, Unit("F")] = 0.0
    gas_head: Annotated[float, Field(ge=-20, le=20), Unit("m")] = 0.0
    adsorption: Annotated[float, Field(ge=0, le=1e-3), Unit("mol")] = 0.0
    bridge_nonlinearity: float = Field(default=0.0, ge=-1e-3, le=1e-3)
    # Of any gas on the walls.
    half_coverage: Pressure = 10 * BAR
    cooling: Annotated[float, Field(ge=0, le=0.15 / BAR), Unit("K/Pa")] = 0.05 / BAR
    relaxation: Duration = 180.0
    breaks_above: Pressure = 220 * BAR
    # Of both cells' C0.
    c0_drift: Annotated[float, Field(ge=-1e-18, le=1e-18), Unit("F/s")] = 0.0
    # The fall of x in each expansion into an empty cell, for a mixture of equal parts.
    fractionation: float = Field(default=0.0, ge=-0.01, le=0.01)
    # The share of the capacitors' shrinking that follows the pressure late, and its time constant.
    creep: Fraction = 0.0
    creep_time: Duration = 3600.0


class SimPlumbing(Settings):
    line: Capacity = 8 * CM3
    gauge: Capacity = 6 * CM3
    tester: Capacity = 5 * CM3
    compressor: Capacity = 20 * CM3
    supply_flow: OpenConductance = 40 * CM3
    vent_flow: OpenConductance = 10 * CM3
    pump_flow: OpenConductance = 10 * CM3
    pump_floor: PressureSpread = 0.5
    # What the pump leaves besides, while one cell holds gas and the other is emptied.
    left_between_stages: PressureSpread = 0.0
    pump_breaks_above: Pressure = 4 * BAR
    cylinder_pressure: Pressure = 150 * BAR
    # Of the volumes outside the bath. Left out, it is what bench.toml states, or else the bath's.
    temperature: Temperature | None = None


class SimLeaks(Settings):
    """Conductances: from each volume to the room, and across the shut valve AB."""

    A: Conductance = 0.0
    B: Conductance = 0.0
    line: Conductance = 1e-8 * CM3
    AB: Conductance = 0.0


class SimBath(Settings):
    start: Temperature = 295.15
    time_constant: Duration = 900.0
    ripple: TemperatureSpread = 0.002
    drift: TemperatureSpread = 0.007
    # The bath's thermometer reads this much too high.
    offset: TemperatureOffset = 0.004


class SimThermometer(Settings):
    # It reads this much too high.
    offset: TemperatureOffset = 0.0
    noise: TemperatureSpread = 0.0002
    # How its probe really behaves. Left out, as bench.toml's certificate says, or else as a plain Pt100.
    certificate: ProbeCertificate | None = None

    @property
    def true_certificate(self) -> ProbeCertificate:
        return self.certificate or ProbeCertificate.model_construct(
            resistance=100.0, iec60751=CallendarVanDusen()
        )


class SimBridge(Settings):
    noise: CapacitanceSpread = 1e-5 * PICOFARAD
    # The RMS of a further noise, which changes over hours and so is common to neighbouring readings.
    wander: CapacitanceSpread = 0.0
    resolution: CapacitanceSpread = 1e-6 * PICOFARAD
    # Left out, it follows the averaging setting as on a 2500A.
    measuring_time: Duration | None = None


class StartingState(Settings):
    """How the bench is found. A volume that `pressure` leaves out is full of the room's air."""

    gas: GasName = "air"
    pressure: dict[Volume, PressureSpread] = Field(default_factory=dict)
    # The bath's; left out, it stands at `bath.start`.
    temperature: Temperature | None = None
    open: tuple[Valve, ...] = ()
    regulator: PressureSpread = 0.0
    # A simulated run's folder: the bench is as that run left it.
    after: str | None = None
    # When the simulated clock starts; left out, now. With no offset it is in the operator's time zone.
    time: datetime | None = None

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        stated = (self.gas != "air", self.pressure, self.temperature, self.open, self.regulator)
        if self.after and any(stated):
            raise ValueError("after says how the bench is found, so give no other key beside it")
        return self


class Absence(Settings):
    """The simulated operator stays away for `duration`, from `at` after the start."""

    at: Duration
    duration: Duration


class Simulation(Settings):
    format: Literal[1] = 1
    seed: int = Field(default=1980, ge=0, lt=2**63)
    absences: tuple[Absence, ...] = ()
    imperfections: bool = True
    truth: Truth = Field(default_factory=Truth)
    start: StartingState = Field(default_factory=StartingState)
    cells: SimCells = Field(default_factory=SimCells)
    plumbing: SimPlumbing = Field(default_factory=SimPlumbing)
    leaks: SimLeaks = Field(default_factory=SimLeaks)
    bath: SimBath = Field(default_factory=SimBath)
    thermometer: SimThermometer = Field(default_factory=SimThermometer)
    bridge: SimBridge = Field(default_factory=SimBridge)
    gauge: SimGauge = Field(default_factory=SimGauge)
    tester: SimTester = Field(default_factory=SimTester)
    faults: tuple[Fault, ...] = Field(default=(), max_length=50)

    def of_bench(self, bench: Bench) -> Self:
        """These settings, with whatever they leave out taken from the description of `bench`."""
        limits, figures = bench.limits, bench.apparatus
        at_zero = bench.vacuum.at_zero.value
        described: dict[str, dict[str, object]] = {
            "thermometer": {"certificate": bench.thermometer and bench.thermometer.certificate},
            "gauge": {
                "mode": bench.gauge_mode,
                "full_scale": limits.gauge,
                "breaks_above": 1.015 * limits.gauge,
            },
            "tester": {"breaks_above": 1.5 * limits.tester},
            "cells": {
                "breaks_above": 1.1 * limits.cells,
                "volume": bench.cells.volume if bench.cells.is_stated("volume") else figures.cell_volume,
                **{
                    key: each.value
                    for key in (*_EFFECTS, "dead_temperature")
                    if (each := getattr(bench.cells, key))
                },
                **{
                    f"vacuum_capacitance_{cell.lower()}": figures.vacuum_capacitance.of(cell)
                    for cell in bench.plumbing.cells
                },
            },
            "plumbing": {
                "pump_breaks_above": 1.3 * limits.pump,
                "compressor": figures.compressor_stroke,
                **({"pump_floor": at_zero} if bench.vacuum.is_stated("at_zero") else {}),
                "left_between_stages": max(bench.vacuum.between_stages.value - at_zero, 0.0),
                "temperature": bench.plumbing.room_temperature,
            },
        }
        parts = {}
        for name, values in described.items():
            part = getattr(self, name)
            unset = {key: value for key, value in values.items() if key not in part.model_fields_set}
            parts[name] = part.model_copy(update=unset)
        return self.model_copy(update=parts)

    def effective(self) -> Self:
        """These settings, or with `imperfections` off, those of a flawless bench with rigid cells."""
        if self.imperfections:
            return self
        flaws = {
            "cells": (
                "dilation",
                "compressibility",
                "cooling",
                "c0_drift",
                "fractionation",
                "creep",
                *_EFFECTS,
            ),
            "plumbing": ("pump_floor", "left_between_stages"),
            "leaks": tuple(SimLeaks.model_fields),
            "bath": ("ripple", "drift", "offset"),
            "thermometer": ("offset", "noise"),
            "bridge": ("noise", "wander", "resolution"),
        }
        parts = {
            name: getattr(self, name).model_copy(update=dict.fromkeys(keys, 0.0))
            for name, keys in flaws.items()
        }
        return self.model_copy(
            update=parts | {"gauge": self.gauge.perfect(), "tester": self.tester.perfect()}
        )
