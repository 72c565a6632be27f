"""The reading half of a Station: every reading is checked, logged, and turned into the guard's evidence."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from itertools import cycle
from typing import Any

from virialab.analysis.physics.clausius_mossotti import clausius_mossotti
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.conditions import StepConditions
from virialab.config.plumbing import Valve, Volume, named
from virialab.core.clock import Clock
from virialab.core.errors import InputError, Spoilt, VirialabError
from virialab.core.units import BAR, in_words
from virialab.instruments.interfaces import Instrument, Instruments, ProbeReading, Reading
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.stopping import StopRequest
from virialab.procedures.safety.evidence import Evidence
from virialab.procedures.safety.frozen import FrozenSensors
from virialab.procedures.safety.gas_knowledge import GasKnowledge
from virialab.procedures.safety.guard import TEMPERATURE_SLACK
from virialab.procedures.safety.plausibility import plausible_spans

_SENSED = {"pressure": Volume.GAUGE, "line_pressure": Volume.LINE}
_HIGHEST_BAROMETER = 1.08 * BAR
# Below these, a pressure in Pa and a Clausius-Mossotti value count as a vacuum.
_VACUUM_PRESSURE, _VACUUM_F = 999.0, 0.99e-4
# After a fault, a sensor that has repeated itself is read up to this often, this many seconds apart.
_REREADINGS, _REREADING_INTERVAL = 8, 2.0


def gauge_bound(reading: float) -> float:
    return 1.01 * max(reading, 0.0) + 0.02 * BAR  # the reading is not yet corrected


def _transducer_bound(reading: float) -> float:
    return 1.02 * max(reading, 0.0) + 0.2 * BAR


class Readout:
    """Reads the bench's sensors. A reading given a `role` and a `point` enters the analysis; the others only steer."""

    def __init__(
        self,
        campaign: Campaign,
        bench: Bench,
        instruments: Instruments,
        recorder: Recorder,
        clock: Clock,
        stop: StopRequest,
    ) -> None:
        self.campaign, self.bench, self.instruments = campaign, bench, instruments
        self.recorder, self.clock, self.stop = recorder, clock, stop
        self.plumbing = bench.plumbing
        self.evidence = Evidence(StepConditions.of(campaign), bench, clock, recorder.append)
        self.guard = self.evidence.guard
        # The value and the time of the latest reading of each quantity.
        self.latest: dict[str, tuple[float, float]] = {}
        self.latest_f: dict[Volume, float] = {}
        # Whichever gives the temperature of every reading.
        self.thermometer = instruments.thermometer or instruments.bath
        self.latest_capacitance: dict[Volume, float] = {}
        # While true a stop request is held back, so that it cannot break the safe state.
        self.making_safe = False
        self._spans = plausible_spans(bench)
        self.frozen = FrozenSensors(bench)
        recorder.explain = self.frozen.explain
        self._sensors: dict[str, Instrument | None] = {
            "capacitance": instruments.bridge,
            "pressure": instruments.gauge,
            "line_pressure": instruments.line_transducer,
            "temperature": self.thermometer,
            "bath_display": instruments.bath,
        }
        self._bounds_hold_at = campaign.temperature
        self._asleep = self._seconds_suspended()

    @property
    def conditions(self) -> StepConditions:
        """The temperature and the settings in force."""
        return self.evidence.conditions

    @property
    def gas(self) -> GasKnowledge:
        return self.evidence.gas

    @property
    def vacuum(self) -> Mapping[Volume, float]:
        """Each cell's last vacuum reading."""
        return self.evidence.vacuum

    @contextmanager
    def securing(self) -> Iterator[None]:
        """Within the block the bench is being made safe, which no stop request and no failure of the log may break."""
        before, self.making_safe = self.making_safe, True
        try:
            with self.recorder.stopping():
                yield
        finally:
            self.making_safe = before

    def checkpoint(self) -> None:
        """Stop here if that was asked, since it loses nothing. Also notice that the computer has slept."""
        if not self.making_safe:
            self.stop.check()
        before, self._asleep = self._asleep, self._seconds_suspended()
        if self._asleep > before:
            self.evidence.unwatched()
            message = f"The computer slept for {in_words(self._asleep - before)}, with the bench unwatched."
            self.recorder.event("alarm", message)
            if not self.making_safe:
                raise Spoilt(message)

    def before_reading(self, instrument: Instrument, role: str | None, cell: Volume | None = None) -> None:
        """Where a Station has its checklist done."""

    def expect(self, *sensors: str) -> None:
        """Name the sensors that are read next, so that a person can type them in one go."""

    def _seconds_suspended(self) -> float:
        return float(getattr(self.clock, "suspended", float)())  # only a real clock can tell

    def log_reading(
        self, quantity: str, reading: Reading | ProbeReading, role: str | None, point: int, **more: Any
    ) -> float:
        """Check a reading, log it and return its value. One that cannot be true spoils the step."""
        sensed = Volume(more["cell"]) if "cell" in more else _SENSED.get(quantity)
        if message := self._implausible(quantity, reading) or self._frozen(quantity, reading, sensed):
            self.guard.forget([sensed] if sensed else self.plumbing.in_bath)
            self.recorder.event("alarm", message)
            raise Spoilt(message)
        purpose = (
            {"role": role, "point": point, **self.recorder.context} if role and self.recorder.context else {}
        )
        self.recorder.write(
            "reading", quantity=quantity, **more, value=reading.value, raw=reading.raw, **purpose
        )
        self.latest[quantity] = reading.value, self.clock.now()
        return reading.value

    def _implausible(self, quantity: str, reading: Reading | ProbeReading) -> str | None:
        if (span := self._spans.get(quantity)) and (problem := span.problem(reading.value)):
            return f"The {quantity.replace('_', ' ')} reading {reading.raw!r} cannot be true. {problem}"
        return None

    def _frozen(self, quantity: str, reading: Reading | ProbeReading, sensed: Volume | None) -> str | None:
        instrument, value = self._sensors.get(quantity), reading.value
        is_against_its_stop = quantity == "pressure" and value > self.bench.limits.gauge
        if instrument is None or instrument.manual or is_against_its_stop:
            return None
        condition = None
        if sensed:
            is_cell = quantity == "capacitance"
            level = max(self.f(sensed, value), _VACUUM_F) if is_cell else max(value, _VACUUM_PRESSURE)
            condition = sensed, self.guard.group(sensed), math.floor(math.log10(level))
        if not self.making_safe:
            self.frozen.consult(quantity)
        alarm = self.frozen.note(quantity, value, reading.raw, condition, self.clock.now())
        if alarm and quantity == "pressure":  # a gauge that cannot move has proved nothing by standing still
            self.evidence.valves_doubted([Valve.GAUGE])
        return alarm

    def reread_repeating_sensors(self) -> None:
        """After a fault, with the valves shut: find out whether a sensor that repeated itself is frozen."""
        readers: dict[str, Callable[[], object]] = {"pressure": self.read_pressure}
        if self.plumbing.read_cells and self.reads_unattended(Volume.A):
            cells = cycle(self.plumbing.read_cells)
            readers["capacitance"] = lambda: self.read_capacitance(next(cells))
        for quantity, read in readers.items():
            with suppress(VirialabError):
                for _ in range(_REREADINGS):
                    if self.stop.hurried or not self.frozen.is_in_doubt(quantity):
                        break
                    self.clock.sleep(_REREADING_INTERVAL)
                    read()
            self.frozen.condemn_if_frozen(quantity)

    def read_capacitance(self, cell: Volume, role: str | None = None, point: int = 0) -> float:
        self.checkpoint()
        cell = named(Volume, cell)
        self.plumbing.require_bridge("reading a cell")
        if cell not in self.plumbing.cells:
            raise InputError(f"this bench has no cell {cell}")
        valves = self.instruments.valves
        valves.select_cell(cell)
        self.before_reading(self.instruments.bridge, role, cell)
        reading = self.instruments.bridge.read_capacitance()
        if valves.selected_cell() is not cell:
            self.recorder.event("alarm", f"The cell selector moved by itself; {reading.raw!r} is discarded.")
            raise Spoilt("The cell selector moved by itself: were the relays reset?")
        capacitance = self.log_reading("capacitance", reading, role, point, cell=cell)
        self.latest_capacitance[cell], self.latest_f[cell] = capacitance, self.f(cell, capacitance)
        return capacitance

    def read_pressure(self, role: str | None = None, point: int = 0) -> float:
        self.checkpoint()
        self.before_reading(self.instruments.gauge, role)
        return self.log_reading("pressure", self.instruments.gauge.read_pressure(), role, point)

    def read_temperature(self, role: str | None = None, point: int = 0) -> float:
        self.checkpoint()
        self.before_reading(self.thermometer, role)
        with self.evidence.reading_bath():
            reading = self.thermometer.read_temperature()
            ohms = getattr(reading, "resistance", None)
            kelvin = self.log_reading(
                "temperature", reading, role, point, **({"resistance": ohms} if ohms else {})
            )
        if kelvin > self._bounds_hold_at + TEMPERATURE_SLACK:
            self.guard.forget(self.plumbing.in_bath)
        return kelvin

    def read_bath_display(self) -> float:
        """On a bench with a thermometer, the bath's own sensor only steers and guards."""
        self.checkpoint()
        with self.evidence.reading_bath():
            self.before_reading(self.instruments.bath, None)
            return self.log_reading("bath_display", self.instruments.bath.read_temperature(), None, 0)

    def check_bath(self, role: str | None = None, point: int = 0) -> None:
        error = self.read_temperature(role, point) - self.conditions.temperature
        if abs(error) > self.conditions.checks.bath_excursion:
            self.evidence.bath_strayed()
            raise Spoilt(f"The bath strayed {error:+.3f} K from its set-point.")

    @property
    def temperature(self) -> float:
        """The bath's latest reading; before the first, the step's temperature.

        While the bath is in doubt the warmer of its two sensors counts, as the probe may have slipped out.
        """
        kelvin = self.latest.get("temperature", (self.conditions.temperature,))[0]
        if self.evidence.bath_in_doubt and "bath_display" in self.latest:
            return max(kelvin, self.latest["bath_display"][0] - self.evidence.trim)
        return kelvin

    def f(self, cell: Volume, capacitance: float) -> float:
        c0 = self.vacuum.get(cell) or self.bench.apparatus.vacuum_capacitance.of(cell)
        return float(clausius_mossotti(capacitance, c0))

    def read_f(self, cell: Volume) -> float:
        return self.f(cell, self.read_capacitance(cell))

    def f_doubt(self, cell: Volume) -> float:
        """How far an f may be off through a poorly known vacuum capacitance."""
        nominal = self.bench.apparatus.vacuum_capacitance
        doubt = self.conditions.checks.vacuum_shift if cell in self.vacuum else nominal.tolerance
        return doubt / (3 * nominal.of(cell))

    def gauge_bound(self, reading: float) -> float:
        """The most absolute pressure that this bench's gauge can hold at `reading`."""
        return gauge_bound(reading + _HIGHEST_BAROMETER * (self.bench.gauge_mode == "gauge"))

    def cell_bound(self, cell: Volume, f: float, temperature: float | None = None) -> float:
        # A capacitance below that of vacuum means the cell or its settings are not what we think.
        if f < -2 * self.f_doubt(cell):
            return math.inf
        return self.gas.pressure_bound(f + self.f_doubt(cell), temperature or self.temperature)

    def survey(self, everywhere: bool = False) -> dict[Volume, float]:
        """Refresh the guard's bounds for the line's volumes, or all. Returns each cell's f and the gauge's p."""
        seen = self.survey_of(self.plumbing.volumes if everywhere else [Volume.LINE])
        if everywhere:
            self._bounds_hold_at = max(self.temperature, self.conditions.temperature)
        return seen

    def survey_of(self, volumes: Iterable[Volume]) -> dict[Volume, float]:
        """Read every sensor that is joined to one of `volumes`."""
        joined = {member for volume in volumes for member in self.guard.group(volume)}
        self.expect(*(volume for volume in (*self.plumbing.read_cells, Volume.GAUGE) if volume in joined))
        seen = {cell: self.read_f(cell) for cell in self.plumbing.read_cells if cell in joined}
        bounds = {cell: self.cell_bound(cell, f) for cell, f in seen.items()}
        if Volume.GAUGE in joined:
            seen[Volume.GAUGE] = self.read_pressure()
            bounds[Volume.GAUGE] = self.gauge_bound(seen[Volume.GAUGE])
        if Volume.LINE in joined and (transducer := self.instruments.line_transducer):
            self.before_reading(transducer, None)
            reading = transducer.read_pressure()
            # A gas that could be any says too little of its pressure.
            beside = math.inf if self.gas.leftovers else max(bounds.values(), default=math.inf)
            self.frozen.compare_line(reading.value, frozenset(joined), beside)
            line = self.log_reading("line_pressure", reading, None, 0)
            bounds[Volume.LINE] = _transducer_bound(line)
        self.guard.observe(bounds)
        return seen

    def reads_unattended(self, volume: Volume) -> bool:
        """Whether `volume` is joined to a sensor, and to none that needs a person."""
        instruments, cells = self.instruments, self.plumbing.read_cells
        leads_by_hand = len(cells) > 1 and not self.bench.valves.selector_relay
        by_hand = dict.fromkeys(cells, instruments.bridge.manual or leads_by_hand)
        by_hand[Volume.GAUGE] = instruments.gauge.manual
        if instruments.line_transducer:
            by_hand[Volume.LINE] = instruments.line_transducer.manual
        return {by_hand[joined] for joined in self.guard.group(volume) if joined in by_hand} == {False}

    def survey_gauge(self) -> None:
        """Refresh the bound of the shut gauge alone."""
        if Volume.LINE not in self.guard.group(Volume.GAUGE):
            self.survey_of([Volume.GAUGE])
