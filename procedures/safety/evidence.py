"""What is known of the bench, and the only ways in which that knowledge changes."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Unpack, cast, get_args

from virialab.config.bench import Bench
from virialab.config.campaign import Sample
from virialab.config.conditions import StepConditions
from virialab.config.plumbing import Valve, Volume
from virialab.core.clock import Clock
from virialab.procedures.safety.gas_knowledge import GasKnowledge, SampleGas
from virialab.procedures.safety.guard import EMPTY, Guard
from virialab.records.log.kinds import ConditionsChange, EvidenceChange, Learnt, Record, Transition

# Moving these lets no gas into a cell that was pumped out.
_DRY_VALVES = (Valve.PUMP, Valve.A, Valve.B, Valve.AB)


class Evidence:
    """All that the guard and the procedures believe of the bench. Others read it, and change it only by its methods.

    Each transition is made in memory and then logged, so that safety never waits on the disk. Those of the first
    group below follow from the log's other records, and have no record of their own.
    """

    def __init__(
        self,
        conditions: StepConditions,
        bench: Bench,
        clock: Clock,
        log: Callable[[Record], object] = lambda _: None,
    ) -> None:
        self.conditions, self._bench, self._clock, self._write = conditions, bench, clock, log
        self._plumbing = bench.plumbing
        self.guard = Guard(bench.limits, clock, frozenset(), self._plumbing)
        # Where this session last sent the bath, as the thermometer should read it.
        self.bath_target: float | None = None
        self.bath_is_settled = False
        # True from an excursion or a failed reading until the bath has settled again.
        self.bath_in_doubt = False
        # How much more the bath's display reads than the thermometer. Set-points are raised by it.
        self.trim = 0.0
        # How many times more a stroke has been seen to add than bench.toml's volumes say; None before the first.
        self.stroke_gain: float | None = None
        # The f that the cells will reach once the operator has done what was asked.
        self.coming_f = 0.0
        self._is_announced = False
        self._forget_settings()
        self._forget_contents()

    def _forget_settings(self) -> None:
        """Forget whatever a person can change without a sensor showing it."""
        # False before the valves have been read, and while a person may be in the middle of moving one.
        self.positions_known = False
        self.guard.regulator = None
        # When every cell was last pumped down, if no gas can have reached one since.
        self.pumped_at = -math.inf

    def _forget_contents(self) -> None:
        self.gas = GasKnowledge(self.conditions, leftovers=True)
        # Each cell's last vacuum reading.
        self.vacuum: dict[Volume, float] = {}
        self.compressor_is_empty = Volume.COMPRESSOR not in self._plumbing.volumes
        # The gauge's reading when it was last shut off.
        self.trapped_in_gauge: float | None = None
        self.guard.proven_shut.clear()
        self.guard.forget(Volume)

    def _log(self, change: Transition, **learnt: Unpack[Learnt]) -> None:
        self._write(cast(EvidenceChange, {"kind": "evidence", "change": change, **learnt}))

    @property
    def cells_hold_gas(self) -> bool:
        return any(self.guard.last_bound(cell) > EMPTY for cell in self._plumbing.cells)

    def expected_gas(self, sample: Sample) -> SampleGas:
        """Return how a sample should behave under the present conditions. Raises ValueError if it would freeze."""
        return SampleGas(self.conditions, sample, self._bench.limits, self._plumbing.room_limit)

    # Transitions that follow from a reading, a set-point or a valve's move.

    def valves_found(self, open_valves: frozenset[Valve]) -> None:
        """Take the valves as they are found. Nothing is known behind one that opened unasked."""
        opened, self.guard.open, self.positions_known = open_valves - self.guard.open, open_valves, True
        if opened:
            self.guard.forget(Volume)
            self.guard.proven_shut -= opened
            self.compressor_is_empty &= Valve.COMPRESSOR not in opened

    def trapped_gas_doubted(self) -> None:
        self.trapped_in_gauge = None

    def valve_opening(self, valve: Valve) -> None:
        """Count a valve as open before it is moved, since a move that fails halfway may leave it so."""
        self.compressor_is_empty &= valve is not Valve.COMPRESSOR
        if valve is Valve.GAUGE:
            self.trapped_in_gauge = None
        if valve not in _DRY_VALVES:
            self.pumped_at = -math.inf
        self.guard.moved(valve, self.guard.open | {valve})

    def valve_shut(self, valve: Valve) -> None:
        self.guard.moved(valve, self.guard.open - {valve})

    def positions_doubted(self) -> None:
        self.positions_known = False

    def positions_confirmed(self) -> None:
        self.positions_known = True

    def gauge_shut_on(self, reading: float) -> None:
        self.trapped_in_gauge = reading

    def bath_sent_to(self, kelvin: float) -> None:
        self.bath_target = kelvin

    @contextmanager
    def reading_bath(self) -> Iterator[None]:
        """Leave the bath in doubt if the block fails to read it."""
        try:
            yield
        except BaseException:
            self.bath_in_doubt = True
            raise

    @contextmanager
    def compressing_to(self, f: float) -> Iterator[None]:
        """Within the block, have the watch reckon with the gas that the operator is about to add."""
        self.coming_f = f
        try:
            yield
        finally:
            self.coming_f = 0.0

    @contextmanager
    def vouched_for(self, *valves: Valve) -> Iterator[None]:
        """Within the block, take the operator's word that these valves hold. Afterwards none counts as proved."""
        self.guard.proven_shut.update(valves)
        try:
            yield
        finally:
            self.guard.proven_shut.clear()

    # Transitions that are logged.

    def follow(self, conditions: StepConditions) -> None:
        """Work under these conditions from here on. At another temperature the gas must be identified again."""
        before, self.conditions = self.conditions, conditions
        if conditions.temperature != before.temperature:
            self.gas = GasKnowledge(conditions, leftovers=self.gas.leftovers)
            self.bath_is_settled = False
        if conditions != before or not self._is_announced:
            self._is_announced = True
            settings = conditions.sections_as_json()
            self._write(
                ConditionsChange(kind="conditions", temperature=conditions.temperature, settings=settings)
            )

    def valve_proved(self, valve: Valve) -> None:
        if valve not in self.guard.proven_shut:
            self.guard.proven_shut.add(valve)
            self._log("valve proved", valves=[valve])

    def valves_doubted(self, valves: Iterable[Valve]) -> None:
        if doubted := self.guard.proven_shut.intersection(valves):
            self.guard.proven_shut -= doubted
            self._log("valves doubted", valves=sorted(doubted))

    def line_brought_to(self, pressure: float) -> None:
        """The line, with all that is joined to it, has been seen or said to hold no more than `pressure`."""
        self.guard.observe({Volume.LINE: pressure})
        self._log("line brought down", value=pressure)

    def cells_pumped(self) -> None:
        self.pumped_at = self._clock.now()

    def emptied(self, volumes: Iterable[Volume]) -> None:
        """These volumes have been pumped out. Once all the cells have, no gas from before the run is left."""
        volumes = sorted(volumes)
        self.compressor_is_empty |= Volume.COMPRESSOR in volumes
        self.gas.leftovers &= not set(self._plumbing.cells).issubset(volumes)
        self._log("emptied", volumes=volumes)

    def vacuum_read(self, capacitances: Mapping[Volume, float]) -> None:
        self.vacuum = self.vacuum | dict(capacitances)
        self._log("vacuum read", capacitances={str(cell): c0 for cell, c0 in capacitances.items()})

    def vacuum_doubted(self) -> None:
        if self.vacuum:
            self.vacuum = {}
            self._log("vacuum doubted")

    def cylinder_removed(self) -> None:
        """The next cylinder has a regulator of its own, so the setting goes with the old one."""
        self.gas.connected = self.guard.regulator = None
        self._log("cylinder removed")

    def gas_connected(self, gas: SampleGas) -> None:
        self.gas.connected = gas
        self._log(
            "gas connected",
            sample=gas.sample.model_dump(mode="json", include={"name", "x", "supply_pressure"}),
        )

    def gas_identified(self, a_eps: float) -> None:
        """The connected gas has shown this A_eps, in m³/mol, and is the one on its label."""
        assert self.gas.connected is not None
        self.gas.connected.a_eps, self.gas.connected.identified = a_eps, True
        self._log("gas identified", value=a_eps)

    def regulator_set(self, pressure: float | None) -> None:
        """`pressure` is None while a person is turning it."""
        self.guard.regulator = pressure
        self._log("regulator set", value=pressure)

    def stroke_measured(self, gain: float) -> None:
        if gain != self.stroke_gain:
            self.stroke_gain = gain
            self._log("stroke measured", value=gain)

    def bath_trimmed(self, kelvin: float) -> None:
        self.trim = kelvin
        self._log("bath trimmed", value=kelvin)

    def bath_settled(self) -> None:
        self.bath_is_settled, self.bath_in_doubt = True, False
        self._log("bath settled")

    def bath_strayed(self) -> None:
        self.bath_is_settled, self.bath_in_doubt = False, True
        self._log("bath strayed")

    def bath_moved(self) -> None:
        """It has a new set-point, and a cell's vacuum capacitance changes with its temperature."""
        self.bath_is_settled, self.vacuum = False, {}
        self._log("bath moved")

    def unwatched(self) -> None:
        """The computer has slept, so no bound and no reading of the bath still holds."""
        self.guard.forget(Volume)
        self.bath_is_settled = False
        self._log("unwatched")

    def left_to_people(self) -> None:
        """After a pause, in which anyone may have turned a valve or the regulator."""
        self._forget_settings()
        self._log("left to people")

    def disturbed(self) -> None:
        """The bench is not as it was left, so no more is known of its gas than at the start of a run."""
        self._forget_contents()
        self._log("disturbed")

    def replay(self, record: EvidenceChange) -> None:
        """Make the transition that a record tells of."""
        match record["change"]:
            case "valve proved":
                self.valve_proved(Valve(record["valves"][0]))
            case "valves doubted":
                self.valves_doubted(map(Valve, record["valves"]))
            case "emptied":
                self.emptied(map(Volume, record["volumes"]))
            case "vacuum read":
                self.vacuum_read({Volume(cell): c0 for cell, c0 in record["capacitances"].items()})
            case "gas connected":
                self.gas_connected(self.expected_gas(Sample.model_validate(record["sample"])))
            case "gas identified" if self.gas.connected is None:
                pass  # the record of its connection is damaged
            case "line brought down":
                self.line_brought_to(record["value"] or 0.0)
            case change if change in get_args(
                Transition
            ):  # it is named after its method, and has one value at most
                getattr(self, change.replace(" ", "_"))(*([record["value"]] if "value" in record else []))
