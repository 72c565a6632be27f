"""Instruments that read the simulated world directly. A rehearsal uses them, as they need no link."""

from virialab.config.bench import Bench
from virialab.config.plumbing import Valve, Volume
from virialab.core.tasks import Operator
from virialab.instruments.interfaces import (
    Bath,
    Bridge,
    DeadweightTester,
    Gauge,
    Instrument,
    Instruments,
    PistonState,
    ProbeReading,
    Reading,
    Surroundings,
    Thermometer,
    Valves,
)
from virialab.instruments.manual import ManualValves, with_manual_valves
from virialab.sim.probe import probe_temperature
from virialab.sim.world import World


class _StandIn(Instrument):
    def __init__(self, world: World, bench: Bench) -> None:
        self._world, self._bench = world, bench

    def connect(self) -> str:
        return "stand-in"

    def close(self) -> None:
        """There is no link to release."""


class _Displays(_StandIn, Bridge, Gauge, Bath, DeadweightTester):
    def read_capacitance(self) -> Reading:
        return Reading(self._world.sensors().capacitance(), "")

    def read_pressure(self) -> Reading:
        return Reading(self._world.sensors().gauge_pressure(), "")

    def read_temperature(self) -> Reading:
        return Reading(self._world.sensors().bath_temperature(), "")

    def set_temperature(self, kelvin: float) -> None:
        self._world.set_bath(kelvin)

    def read_piston(self) -> PistonState:
        return PistonState(self._world.piston_floats(), None, None, "")


class _Transducer(_StandIn, Gauge):
    def read_pressure(self) -> Reading:
        return Reading(self._world.sensors().line_pressure(), "")


class _Probe(_StandIn, Thermometer):
    def read_temperature(self) -> ProbeReading:
        return ProbeReading(probe_temperature(self._world), "")


class _Relays(_StandIn, Valves):
    def open_valves(self) -> frozenset[Valve]:
        drives = self._bench.valves.channels
        return frozenset(
            Valve(name) for name in self._world.state.asked_open if drives[Valve(name)] != "manual"
        )

    def move(self, valve: Valve, to_open: bool) -> frozenset[Valve]:
        self._world.move_valve(valve, to_open)
        self._world.clock.sleep(self._bench.valves.travel_time)
        return self.open_valves()

    def shut_all(self) -> None:
        for valve in self._bench.valves.relays:
            self._world.move_valve(valve, False)

    def select_cell(self, cell: Volume) -> None:
        self._world.state.selected_cell = cell

    def selected_cell(self) -> Volume:
        return Volume(self._world.state.selected_cell)


def stand_ins(world: World, bench: Bench, operator: Operator) -> Instruments:
    """Valves that are worked by hand stay so, since procedures treat them differently."""
    surroundings = Surroundings("valves", bench, world.clock, operator, lambda message: None)
    valves = (
        _Relays(world, bench) if bench.valves.link != "manual" else ManualValves(bench.valves, surroundings)
    )
    displays = _Displays(world, bench)
    return Instruments(
        bridge=displays,
        gauge=displays,
        bath=displays,
        valves=with_manual_valves(valves, bench.valves, surroundings),
        tester=displays if bench.tester else None,
        line_transducer=_Transducer(world, bench) if bench.line_transducer else None,
        thermometer=_Probe(world, bench) if bench.thermometer else None,
    )
