"""A station on a simulated bench whose true pressures can be seen, with its log in memory."""

from pathlib import Path

from benches import short_configuration

from virialab.bench.stand_ins import stand_ins
from virialab.config.plumbing import Volume
from virialab.core.clock import SimulatedClock
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.station import Station
from virialab.procedures.engine.stopping import StopRequest
from virialab.sim.world import World

BAR = 1e5


class Rig:
    """A station that knows its argon, its valves and the pressures in `bar`. It is its log and its operator."""

    path = Path("never-written.jsonl")

    def __init__(self, opened="", *, bench=None, by_hand="", **bar):
        start = {"gas": "Ar", "open": opened.split(), "pressure": {k: f"{p} bar" for k, p in bar.items()}}
        hands = {"valves": {"channels": dict.fromkeys(by_hand.split(), "manual")}}
        given = short_configuration(None, hands | (bench or {}), {"start": start, "imperfections": False})
        campaign, bench, clock = given.campaign, given.bench, SimulatedClock()
        self.world = World(given.simulation.of_bench(bench), campaign, clock, plumbing=bench.plumbing)
        self.records, self.tasks, self.moves = [], [], []
        recorder = Recorder(clock)
        recorder.begin(self, "resume")
        instruments = stand_ins(self.world, bench, self)
        self.station = Station(campaign, bench, instruments, self, recorder, clock, StopRequest())
        self.station.gas.leftovers = False
        self._answer = " ".join(set(opened.split()) & set(by_hand.split())) or "none"
        self.station.note_positions(instruments.valves.open_valves())
        self.tasks.clear()
        self.guard = self.station.guard
        self.guard.proven_shut = set(bench.plumbing.delicate) - self.guard.open
        self.guard.observe({volume: bar.get(volume, 1) * BAR for volume in Volume})
        move = self.world.move_valve
        self.world.move_valve = lambda *how: (self.moves.append(how), move(*how))

    def append(self, record):
        self.records.append(record)

    def sync(self):
        pass

    def perform(self, task):
        self.tasks.append(task)
        return self._answer if task.typed else ""

    @property
    def opened(self):
        return [valve for valve, to_open in self.moves if to_open]

    def bar(self, volume):
        return self.world.apparatus().pressure(Volume(volume)) / BAR

    def logged(self, kind):
        return [record for record in self.records if record["kind"] == kind]


def failing(error):
    def fail(*_):
        raise error

    return fail
