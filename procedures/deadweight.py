"""Working the deadweight tester through its operator."""

from dataclasses import replace
from typing import Any, NamedTuple

from virialab.analysis.calibration.loads import Load
from virialab.analysis.calibration.reference import local_gravity, reference_pressure
from virialab.config.piston import MOLAR_MASSES, PistonCertificate
from virialab.config.plumbing import Valve
from virialab.core.errors import BenchFault
from virialab.core.units import ATMOSPHERE, in_bar, in_words
from virialab.instruments.interfaces import DeadweightTester, PistonState, Reading
from virialab.instruments.typed_numbers import ask_number
from virialab.procedures.engine.station import Station
from virialab.records.calibration_run import PLAUSIBLE_CONDITIONS, Conditions
from virialab.records.log.calibration import COMPARISON

_POLL = 10.0
# The share by which the tester's own terminal may differ without remark.
_TERMINAL_AGREEMENT = 1e-3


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


class Deadweight:
    def __init__(
        self, station: Station, tester: DeadweightTester, piston: PistonCertificate, float_limit: float
    ) -> None:
        self._station, self._tester, self._piston, self._float_limit = station, tester, piston, float_limit
        self._conditions = Conditions()
        self._loaded: tuple[str, ...] | None = None
        self._terminal_doubted = False

    def pressure(self, load: Load) -> float:
        return float(reference_pressure(self._piston, load.names, self._conditions))

    def expected_reading(self, load: Load) -> float:
        mode = self._station.bench.gauge_mode
        return float(reference_pressure(self._piston, load.names, self._conditions, mode=mode))

    def read_conditions(self, point: int, *, all_of_them: bool) -> None:
        """What is above the piston changes from point to point; the rest is read once a series."""
        is_open = self._piston.mode == "gauge"
        slow = ["room_temperature", "piston_temperature", *["humidity"] * is_open]
        for name in [*slow * all_of_them, "barometer" if is_open else "bell_jar"]:
            self._station.checkpoint()
            typed = ask_number(
                self._station.operator, f"read_{name}", *Question(*_ASKED[name], *PLAUSIBLE_CONDITIONS[name])
            )
            value = self._station.log_reading(name, typed, COMPARISON, point)
            self._conditions = replace(self._conditions, **{name: value})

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

    def float_at(self, load: Load) -> None:
        station, pressure = self._station, self.pressure(load)
        jar = "Evacuate the bell jar. " * (self._piston.mode == "vacuum")
        text = (
            f"{self._instruction(load)} {jar}Float the piston, at about {in_bar(pressure)} absolute, without "
            f"overshooting. NEVER pass {in_bar(station.bench.limits.gauge)}."
        )
        station.work_tester("float_piston", text, pressure, load=load.names, piston=self._stated(load))
        self._loaded = load.names
        deadline = station.clock.now() + self._float_limit
        while not self.read().floating:
            if station.clock.now() > deadline:
                raise BenchFault(
                    f"The piston did not float at {in_bar(pressure)} in {in_words(self._float_limit)}: check "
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
                f"The tester shows {in_bar(shown)} absolute, but the masses give {in_bar(ours)}, which is "
                "what counts. Check the load, the one entered on the tester, and bench.toml's [piston].",
            )

    def vent(self) -> None:
        self._station.vent_tester()

    def open_to_room(self) -> None:
        """Give a gauge in gauge mode its zero."""
        self._station.work_tester(
            "open_tester", "Vent the tester slowly, and leave it open to the room.", ATMOSPHERE
        )

    def join(self, load: Load) -> None:
        """Open the tester to the gauge, at no more than `load` balances."""
        pressure = self.pressure(load)
        text = f"Bring the tester to just under {in_bar(pressure)} absolute."
        self._station.work_tester("lower_piston", text, pressure)
        self._station.open(Valve.TESTER)
