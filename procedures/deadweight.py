"""Working the deadweight tester through its operator."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from virialab.analysis.calibration.loads import Load, plan_loads
from virialab.analysis.calibration.reference import local_gravity, reference_pressure
from virialab.config.bench import MANUAL, Bench
from virialab.config.calibration import CalibrationPlan, PressureMode
from virialab.config.piston import MOLAR_MASSES, PistonCertificate
from virialab.config.plumbing import Valve
from virialab.core.errors import BenchFault, InputError
from virialab.core.tasks import READ_BACK, Operator, Task
from virialab.core.units import ATMOSPHERE, conversion, from_si, in_words
from virialab.instruments.interfaces import DeadweightTester, PistonState, Reading
from virialab.instruments.typed_numbers import ask_number
from virialab.procedures.engine.station import Station
from virialab.records.calibration import in_unit
from virialab.records.calibration_run import PLAUSIBLE_CONDITIONS, Conditions
from virialab.records.log.calibration import COMPARISON

_POLL = 10.0
# The share by which the tester's own terminal may differ without remark.
_TERMINAL_AGREEMENT = 1e-3
# The seconds by which a person who times a wait may be early.
_EARLY = 1.0
_STILL_FLOATING = Task(
    "read_piston", "Type 1 if the piston still floats, or 0.", {"unit": "1 if it floats, or 0"}, typed=True
)


class Question(NamedTuple):
    text: str
    unit: str
    si_unit: str
    lowest: float
    highest: float


_ASKED = {
    "room_temperature": ("Type the room's temperature.", "degC", "K"),
    "piston_temperature": ("Type the piston's temperature.", "degC", "K"),
    "bell_jar": ("Type the pressure left in the bell jar.", "Pa", "Pa"),
    "humidity": ("Type the room's relative humidity.", "%", ""),
    "barometer": ("Type the barometer's reading, not reduced to sea level.", "hPa", "Pa"),
}


class GaugeTerms(NamedTuple):
    """The unit and mode in which the operator is told of pressures: those of the gauge in front of them."""

    unit: str = "bar"
    mode: PressureMode = "absolute"
    barometer: float = ATMOSPHERE

    @classmethod
    def of(cls, plan: CalibrationPlan, bench: Bench) -> Self:
        if bench.gauge.link != MANUAL:
            is_by_hand = bench.tester is not None and bench.tester.link == MANUAL
            return cls(((is_by_hand or bench.gauge_mode == "gauge") and plan.unit) or "bar", bench.gauge_mode)
        try:
            conversion(unit := bench.gauge.unit or "psi", "Pa")
        except ValueError as error:
            raise InputError(f"bench.toml: gauge.unit: {error}") from None
        return cls(unit, bench.gauge_mode)

    def _from_datum(self, absolute: float) -> float:
        return absolute - self.barometer * (self.mode == "gauge")

    def shown(self, absolute: float) -> str:
        return f"{in_unit(self._from_datum(absolute), self.unit)} {self.mode}"

    def limit(self, absolute: float) -> str:
        """A limit is never rounded up."""
        limit = from_si(self._from_datum(absolute), self.unit, "Pa")
        step = 10.0 ** (math.floor(math.log10(abs(limit) or 1.0)) - 3)
        return f"{math.floor(limit / step + 1e-6) * step:.10g} {self.unit} {self.mode}"


def loads_for(plan: CalibrationPlan, bench: Bench) -> list[Load]:
    """Return the plan's loads on this bench's piston. Raises ValueError if one is out of reach."""
    assert bench.piston is not None
    is_by_hand = any(settings and settings.link == MANUAL for settings in (bench.gauge, bench.tester))
    shown = GaugeTerms.of(plan, bench).shown
    return plan_loads(plan, bench.piston, bench.gauge_mode, few_moves=is_by_hand, shown=shown)


@dataclass
class _FromForm:
    """Answers with what a form had typed, and spares the read-back of a value that is `near` the last."""

    operator: Operator
    typed: str | None
    last: float | None
    near: float

    def perform(self, task: Task) -> str:
        if task.action != READ_BACK and self.typed is not None:
            typed, self.typed = self.typed, None
            return typed
        if (
            task.action == READ_BACK
            and self.last is not None
            and abs(task.details["value"] - self.last) <= self.near
        ):
            return ""
        return self.operator.perform(task)


class Deadweight:
    """The tester, its load and the room's conditions. Where the gauge is typed too, a point takes one prompt."""

    def __init__(
        self,
        station: Station,
        tester: DeadweightTester,
        piston: PistonCertificate,
        float_limit: float,
        terms: GaugeTerms | None = None,
    ) -> None:
        self._station, self._tester, self._piston, self._float_limit = station, tester, piston, float_limit
        self._terms = terms or GaugeTerms(mode=station.bench.gauge_mode)
        self._typed: dict[str, float] = {}
        self._loaded: tuple[str, ...] | None = None
        self._terminal_doubted = False

    @property
    def _conditions(self) -> Conditions:
        return Conditions(**self._typed)

    @property
    def terms(self) -> GaugeTerms:
        return self._terms._replace(barometer=self._conditions.barometer)

    @property
    def asks_once(self) -> bool:
        return self._station.checklists.active and self._station.instruments.gauge.manual

    def pressure(self, load: Load) -> float:
        return float(reference_pressure(self._piston, load.names, self._conditions))

    def expected_reading(self, load: Load) -> float:
        mode = self._station.bench.gauge_mode
        return float(reference_pressure(self._piston, load.names, self._conditions, mode=mode))

    @property
    def _at_each_point(self) -> list[str]:
        """What is above the piston adds to an absolute pressure. A gauge pressure feels only its buoyancy."""
        above = "barometer" if self._piston.mode == "gauge" else "bell_jar"
        return [above] * (self._station.bench.gauge_mode == "absolute")

    @property
    def _at_each_series(self) -> list[str]:
        """The air's density moves a pressure by less than a ppm in a day, so a person is asked for it once."""
        names = ["room_temperature", "piston_temperature"]
        names += ["humidity", "barometer"] * (self._piston.mode == "gauge")
        if self._station.bench.gauge.link == MANUAL:
            names = [name for name in names if name == "piston_temperature" or name not in self._typed]
        return [name for name in names if name not in self._at_each_point]

    @staticmethod
    def _question(name: str) -> Task:
        text, unit, _ = _ASKED[name]
        return Task(f"read_{name}", f"{text} [{unit}]", {"unit": unit}, typed=True)

    def _take_conditions(self, point: int, names: Sequence[str], typed: Sequence[str] = ()) -> None:
        """Log each, asking for those that are not `typed`. A slip too small to be read back is within its u."""
        piston, station = self._piston, self._station
        spreads = {"barometer": piston.u_barometer, "bell_jar": piston.u_bell_jar, "humidity": 0.0}
        answers = dict(zip(names, typed, strict=False))
        for name in names:
            station.checkpoint()
            last = self._typed.get(name) if self.asks_once else None
            operator = _FromForm(
                station.operator, answers.get(name), last, spreads.get(name, piston.u_temperature)
            )
            reading = ask_number(
                operator, f"read_{name}", *Question(*_ASKED[name], *PLAUSIBLE_CONDITIONS[name])
            )
            self._typed[name] = station.log_reading(name, reading, COMPARISON, point)

    def read_conditions(self, point: int, *, all_of_them: bool) -> None:
        """Ask for what changes from point to point, and with `all_of_them` for what is read once a series."""
        self._take_conditions(point, [*self._at_each_series * all_of_them, *self._at_each_point])

    def read_room(self, point: int) -> None:
        """Ask in one form for what is read once a series."""
        names = self._at_each_series
        questions = [*map(self._question, names)] if len(names) > 1 else []
        self._station.checklists.forget_form()
        self._take_conditions(point, names, self._station.checklists.flush(*questions))

    def _stated(self, load: Load) -> dict[str, Any]:
        piston = self._piston
        return {
            **{key: getattr(piston, key).value for key in ("area", "expansion", "distortion", "head")},
            **{key: getattr(piston, key) for key in ("mode", "reference_temperature", "surface_force")},
            "gravity": local_gravity(piston).value,
            "molar_mass": MOLAR_MASSES[piston.gas],
            "pieces": piston.pieces(load.names),
        }

    def _instruction(self, load: Load) -> str:
        whole, before = ", ".join(load.names) or "no mass", self._loaded
        if before is None:
            return f"Load the piston with {whole}."
        changes = {
            "Take off": [name for name in before if name not in load.names],
            "Put on": [name for name in load.names if name not in before],
        }
        moves = "".join(f"{verb} {', '.join(names)}. " for verb, names in changes.items() if names)
        return f"{moves}The load is {'then' if moves else 'still'} {whole}."

    def _floating(self, load: Load) -> Task:
        pressure, jar = self.pressure(load), "Evacuate the bell jar. " * (self._piston.mode == "vacuum")
        # Until the barometer is read, a limit above the room must hold in any weather.
        terms = self._terms._replace(
            barometer=self._typed.get("barometer", PLAUSIBLE_CONDITIONS["barometer"][1])
        )
        text = (
            f"{self._instruction(load)} {jar}Float the piston, at about {self.terms.shown(pressure)}, without "
            f"overshooting. NEVER pass {terms.limit(self._station.bench.limits.gauge)}."
        )
        return Task(
            "float_piston", text, {"pressure": pressure, "load": load.names, "piston": self._stated(load)}
        )

    def _do_wait_and_read(self, act: Task, dwell: float, *questions: Task) -> list[str] | None:
        """Return the answers to `questions`, or None if they came before the wait could have been over.

        The gauge's readings are asked for first, and are kept for the next that the station takes.
        """
        station = self._station
        wait = [Task("wait", f"Wait {dwell:g} s.", {"seconds": dwell})] * bool(dwell)
        readings = [station.instruments.gauge.question()] * station.conditions.settling.readings  # type: ignore[attr-defined]
        asked = station.clock.now()
        answers = station.work_tester_and_read(act, *wait, *readings, *questions)
        return answers if station.clock.now() - asked >= dwell - _EARLY else None

    def float_and_read(self, load: Load, dwell: float, point: int) -> PistonState | None:
        """In one prompt, have a load floated and everything read. The gauge's readings are then the station's next.

        None if they do not count, because the piston had sunk or they came too soon.
        """
        names, by_hand = self._at_each_point, self._tester.manual
        questions = [*map(self._question, names), *[_STILL_FLOATING] * by_hand]
        answers = self._do_wait_and_read(self._floating(load), dwell, *questions)
        self._loaded = load.names
        if answers is not None:
            said = answers[-1].strip().casefold() if by_hand else ""
            state = PistonState(said in ("1", "y", "yes"), None, None, said) if by_hand else self.read()
            if state.floating:
                self._take_conditions(point, names, answers)
                return state
        self._station.checklists.forget_form()
        return None

    def float_at(self, load: Load) -> None:
        station, pressure, task = self._station, self.pressure(load), self._floating(load)
        station.work_tester(task.action, task.text, **task.details)
        self._loaded = load.names
        deadline = station.clock.now() + self._float_limit
        while not self.read().floating:
            if station.clock.now() > deadline:
                raise BenchFault(
                    f"The piston did not float at {self.terms.shown(pressure)} in {in_words(self._float_limit)}: check "
                    "the load and the tester's gas, and look for a leak or a dirty piston."
                )
            station.wait(_POLL)

    def read(self) -> PistonState:
        self._station.checkpoint()
        state = self._tester.read_piston()
        if state.floating and state.absolute is False and self._piston.mode == "vacuum":
            raise BenchFault(
                'The tester is in gauge mode, but bench.toml\'s piston.mode is "vacuum"; they differ by an '
                "atmosphere, so set whichever is wrong."
            )
        return state

    def check_terminal(self, state: PistonState, load: Load) -> None:
        """Log the pressure that the tester itself calculates. It is only a second opinion."""
        if state.pressure is None:
            return
        self._station.log_reading("tester_pressure", Reading(state.pressure, state.raw), None, 0)
        shown, ours = (
            state.pressure + (0.0 if state.absolute else self._conditions.barometer),
            self.pressure(load),
        )
        if abs(shown / ours - 1) > _TERMINAL_AGREEMENT and not self._terminal_doubted:
            self._terminal_doubted = True
            self._station.recorder.event(
                "warning",
                f"The tester shows {self.terms.shown(shown)}, but the masses give {self.terms.shown(ours)}, which is "
                "what counts. Check the load, the one entered on the tester, and bench.toml's [piston].",
            )

    def vent(self) -> None:
        self._station.vent_tester()

    def open_to_room(self, dwell: float, *, to_read: bool) -> None:
        """Give a gauge in gauge mode its zero, and wait until it can be read."""
        task = Task(
            "open_tester", "Vent the tester slowly, and leave it open to the room.", {"pressure": ATMOSPHERE}
        )
        if not (to_read and self.asks_once):
            self._station.work_tester(task.action, task.text, ATMOSPHERE)
        elif self._do_wait_and_read(task, dwell) is not None:
            return
        self._station.wait(dwell)

    def join(self, load: Load) -> None:
        """Open the tester's valve, at no more than `load` balances."""
        if Valve.TESTER in self._station.plumbing.valves:
            pressure = self.pressure(load)
            text = f"Bring the tester to just under {self.terms.shown(pressure)}."
            self._station.work_tester("lower_piston", text, pressure)
            self._station.open(Valve.TESTER)
