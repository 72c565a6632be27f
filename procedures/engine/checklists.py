"""Gathering a person's small tasks into few prompts: valve moves into a checklist, readings into a form."""

import re
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import timedelta
from itertools import groupby

from virialab.config.plumbing import Valve, Volume
from virialab.core.errors import InstrumentError, Spoilt
from virialab.core.tasks import READ_BACK, Task
from virialab.core.units import in_words
from virialab.instruments.interfaces import Instrument
from virialab.procedures.engine.operators import WatchedOperator
from virialab.procedures.engine.readout import Readout
from virialab.procedures.engine.steering import AT_THE_TESTER, Steering
from virialab.procedures.engine.surprises import BATH, Surprises
from virialab.records.log.kinds import Idle, ValveMove

_MOST_TRIES = 20


def _as_one(parts: Sequence[Task], complaint: str = "") -> Task:
    if len(parts) == 1 and not complaint:
        return parts[0]
    lines = [(text, len(list(same))) for text, same in groupby(part.text for part in parts)]
    items = [f"{n}. {text}{f' ({times} times)' * (times > 1)}" for n, (text, times) in enumerate(lines, 1)]
    numbers = sum(part.typed for part in parts)
    ending = [f"Type the {numbers} numbers in that order, with spaces between:"] * (numbers > 1)
    text = "\n    ".join([f"{complaint}In this order:", *items, *ending])
    if parts[0].action in AT_THE_TESTER:  # whoever follows the prompts must still see the tester's pressure
        return replace(parts[0], text=text, typed=numbers > 0, parts=tuple(parts))
    return Task("checklist", text, typed=numbers > 0, parts=tuple(parts))


def _connecting(cell: str) -> Task:
    return Task("select_cell", f"Connect the bridge to cell {cell}.", {"cell": cell})


def _again(parts: Sequence[Task]) -> list[Task]:
    """For a list that may have been done in part, which leaves the bridge's leads on either cell."""
    on_cells = [n for n, part in enumerate(parts) if "cell" in part.details]
    if not any(part.action == "select_cell" for part in parts) or parts[on_cells[0]].action == "select_cell":
        return [*parts]
    return [*parts[: on_cells[0]], _connecting(parts[on_cells[0]].details["cell"]), *parts[on_cells[0] :]]


class Checklists:
    """Gathers the tasks for a person into lists and forms. Every task passes here.

    A move that is held back is always done before the next reading, wait or task.
    The guard has allowed each move already, and a list holds only moves that are safe in any order.
    """

    def __init__(self, readout: Readout, operator: WatchedOperator, steering: Steering) -> None:
        self._operator, self._steering = operator, steering
        self._readout, self._surprises = readout, Surprises(readout)
        thermometer = "read_thermometer" if readout.instruments.thermometer else "read_bath"
        self._sensors = {"read_gauge": Volume.GAUGE, thermometer: BATH}
        # Whether the operator takes checklists; and whether they are in use.
        self.accepted = self._gathering = False
        self._held: list[Task] = []
        # By sensor, what a form has had typed, and is not yet read. And all that it had typed.
        self._typed: dict[str, deque[str]] = defaultdict(deque)
        self._form: dict[str, list[str]] = {}
        # Where the bridge's leads are; the reading under way, and whether it enters the analysis.
        self._leads: Volume | None = None
        self._sensor: str | None = None
        self._is_new = self._is_recorded = False

    @property
    def active(self) -> bool:
        return self._gathering and not self._readout.making_safe

    @property
    def holds_moves(self) -> bool:
        return bool(self._held)

    @contextmanager
    def in_use(self) -> Iterator[None]:
        readout = self._readout
        is_manual = any(
            each.link == "manual" for role, each in readout.bench.instruments.items() if role != "tester"
        )
        self._gathering = self.accepted and (is_manual or bool(readout.plumbing.by_hand))
        self._leads = readout.instruments.valves.selected_cell() if self._gathering else None
        try:
            yield
            self.flush()
        finally:
            self._gathering = False
            self._held.clear()

    def perform(self, task: Task) -> str:
        if task.action == "shut_all":
            self._held.clear()
        if not self.active or not task.wait:
            return self._put(task)
        if task.action == "move_valve":
            self._hold(task)
        elif task.action == READ_BACK:
            return self._read_back(task)
        elif task.action == "read_bridge" or task.action in self._sensors:
            return self._reading(task)
        elif task.action != "select_cell":  # the leads are moved when a reading needs them
            self.flush()
            self.forget_form()
            return self._put(task)
        return ""

    def _put(self, task: Task) -> str:
        try:
            with self._steering.asking(task):
                return self._operator.put(replace(task, elsewhere=self._steering.answer_from_elsewhere))
        except Spoilt:
            self.forget_form()  # its other readings are as old as the wait
            raise

    def _hold(self, move: Task) -> None:
        self.forget_form()
        if move.details["open"] and self._held and self._held[-1].details == move.details | {"open": False}:
            self._held.pop()  # it is open already
        else:
            self._held.append(move)

    def before_move(self, valve: Valve, to_open: bool) -> None:
        """End the list here, unless this move can safely join it."""
        if not self.active:
            return
        self.forget_form()
        guard, moves = self._readout.guard, [t.details for t in self._held if t.action == "move_valve"]
        if to_open and moves and self._held[-1].details == {"valve": valve, "open": False}:
            return
        is_timed = bool(self._held) and self._held[-1].action == "wait"
        is_repeated = any(move["valve"] == valve for move in moves) and (to_open or not is_timed)
        none_shut_yet = guard.supposing_open(move["valve"] for move in moves)
        needs_order = to_open and bool(moves) and not none_shut_yet.allows(valve)
        if valve not in self._readout.plumbing.by_hand or is_repeated or needs_order:
            self.flush()

    def hold_wait(self, seconds: float) -> bool:
        """Add a short wait to the list, if there is one."""
        if self.active and self._held:
            self._held.append(Task("wait", f"Wait {seconds:.0f} s.", {"seconds": seconds}))
        return self.active and bool(self._held)

    def announce(self, seconds: float) -> None:
        """Say until when the operator is free."""
        if self.active:
            self.flush()
            until = self._readout.clock.utc() + timedelta(seconds=seconds)
            keeps = self._readout.conditions.operator
            local = until.astimezone(keeps.week.zone if keeps else None)
            text = f"Nothing to do until {local:%H:%M}, in {in_words(seconds)}."
            self._readout.recorder.append(Idle(kind="idle", until=local.isoformat(), text=text))

    def has_just_read(self, *sensors: str) -> bool:
        """Whether a form has given each of them, and nothing has been done to the bench since."""
        return self.active and all(sensor in self._form and not self._typed[sensor] for sensor in sensors)

    def forget_form(self) -> None:
        self._typed.clear()
        self._form, self._sensor = {}, None

    def forget_leads(self) -> None:
        self._leads = None

    def flush(self, *more: Task) -> list[str]:
        """Have the held moves done, and then `more`. Returns what was typed for each typed one."""
        held, self._held, readout = self._held, [], self._readout
        if not (parts := [*held, *more]):
            return []
        try:
            answer = self._until_done(parts)
        except Spoilt:
            self.forget_leads()
            if held:  # nobody knows how far the list was done
                readout.instruments.valves.shut_all()
            raise
        for part in held:
            if part.action == "move_valve":
                readout.recorder.append(
                    ValveMove(kind="valve", valve=part.details["valve"], open=part.details["open"])
                )
        if held:
            readout.evidence.positions_confirmed()
        return self._numbers(answer, more)

    def do_and_read(self, act: Task, *then: Task) -> list[str]:
        """Have `act` and the tasks that follow it done in one prompt, and return what was typed for them.

        The gauge's readings are kept back, for the next calls that read it.
        """
        self.flush()
        self.forget_form()
        answers = list(zip((task for task in then if task.typed), self.flush(act, *then), strict=True))
        self._form[Volume.GAUGE] = [answer for task, answer in answers if task.action == "read_gauge"]
        self._typed[Volume.GAUGE].extend(self._form[Volume.GAUGE])
        return [answer for task, answer in answers if task.action != "read_gauge"]

    def _until_done(self, parts: Sequence[Task]) -> str:
        """Enter alone, where numbers were wanted, is no word that the valves were turned or the leads moved."""
        task = _as_one(parts)
        for _ in range(_MOST_TRIES):
            if (answer := self._put(task)).strip() or not (task.typed and task.parts):
                return answer
            task = _as_one(_again(parts), "Nothing was typed. Do whatever is still undone. ")
        raise InstrumentError(f"Nothing was typed for a checklist in {_MOST_TRIES} tries.")

    def _numbers(self, answer: str, parts: Sequence[Task]) -> list[str]:
        wanted = sum(part.typed for part in parts)
        for _ in range(_MOST_TRIES):
            # A comma before a space parts two numbers. Any other is a decimal comma.
            numbers = re.sub(r";|,(?!\S)", " ", answer).split() if wanted > 1 else [answer] * wanted
            if len(numbers) == wanted:
                return numbers
            given = f"{len(numbers)} number{'s' * (len(numbers) != 1)}"
            try:
                answer = self._put(_as_one(_again(parts), f"That was {given}, not {wanted}. Turn no valve. "))
            except Spoilt:
                self.forget_leads()
                raise
        raise InstrumentError(f"The {wanted} readings of a form were not typed in {_MOST_TRIES} tries.")

    def _to_cell(self, sensor: str | None) -> list[Task]:
        """The task of moving the bridge's leads, if that is a person's and is needed."""
        readout = self._readout
        by_hand = len(readout.plumbing.cells) > 1 and not readout.bench.valves.selector_relay
        if not by_hand or sensor not in readout.plumbing.cells or sensor == self._leads:
            return []
        self._leads = Volume(sensor)
        return [_connecting(self._leads)]

    def _reading_of(self, sensor: str | None, question: Task) -> list[Task]:
        """The tasks of one reading. Of two cells it names its own, in case the leads are not where they should be."""
        cells = self._readout.plumbing.cells
        if len(cells) > 1 and sensor in cells:
            text, details = f"Cell {sensor}: {question.text}", question.details | {"cell": sensor}
            question = replace(question, text=text, details=details)
        return [*self._to_cell(sensor), question]

    def before_reading(self, instrument: Instrument, role: str | None, cell: Volume | None = None) -> None:
        if not self.active:
            return
        if instrument.manual:
            self._is_new, self._is_recorded = True, role is not None
        else:
            self.flush(*self._to_cell(cell))

    def _reading(self, task: Task) -> str:
        self._sensor = self._sensors.get(task.action) or self._readout.instruments.valves.selected_cell()
        is_new, self._is_new = self._is_new, False
        if is_new and (typed := self._typed[str(self._sensor)]):
            return typed.popleft()
        return self.flush(*self._reading_of(self._sensor, task))[0]

    def _read_back(self, task: Task) -> str:
        sensor, others = self._sensor, self._form.get(str(self._sensor), [])
        if sensor and self._surprises.is_expected(sensor, task.details, others, self._is_recorded):
            return ""
        self.flush(*self._to_cell(sensor))
        name = f"cell {sensor}" if sensor in self._readout.plumbing.cells else f"the {sensor}"
        return self._put(replace(task, text=f"For {name}, {task.text}") if sensor else task)

    def expect(self, *sensors: str) -> None:
        """Ask in one form for those of the coming readings that are typed. A sensor may be named several times."""
        if not self.active:
            return
        readout, instruments = self._readout, self._readout.instruments
        cells = list(dict.fromkeys(sensor for sensor in sensors if sensor in readout.plumbing.cells))
        if readout.bench.valves.selector_relay and instruments.bridge.manual:
            cells = cells[:1]  # the relay can offer one cell at a time
        displays: dict[str, Instrument] = dict.fromkeys(cells, instruments.bridge)
        displays |= {Volume.GAUGE: instruments.gauge, BATH: readout.thermometer}
        questions: dict[str, Callable[[], Task]] = {
            sensor: question
            for sensor, display in displays.items()
            if not self._typed[sensor] and (question := getattr(display, "question", None))
        }
        if len(asked := [sensor for sensor in sensors if sensor in questions]) < 2:
            return
        if cells and cells[0] in questions:
            instruments.valves.select_cell(Volume(cells[0]))
        parts = [part for sensor in asked for part in self._reading_of(sensor, questions[sensor]())]
        for sensor, number in zip(asked, self.flush(*parts), strict=True):
            self._typed[sensor].append(number)
        self._form |= {sensor: list(self._typed[sensor]) for sensor in asked}
