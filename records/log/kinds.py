"""The kinds of record in a log, each with its fields.

A record is a plain dict, as it is on the disk and as observers get it. These types let mypy check every key that is
read or written, and tell the kinds apart by `record["kind"]`. Values are SI.
"""

from collections.abc import Sequence
from typing import Any, Literal, NotRequired, TypedDict


class _Stamped(TypedDict, total=False):
    """What the recorder and the writer add to every record."""

    # From 0.
    seq: int
    # In UTC. It is text in the file, and a datetime before that; `moment` reads either.
    time: Any
    # The CRC-32 of the line's bytes before it.
    crc: str


class PlannedStep(TypedDict):
    id: str
    kind: str
    sample: str | None
    seconds: int
    # Where the run has several.
    temperature: NotRequired[float]


class Extension(TypedDict):
    """The campaign and the plan that replace those of the first record, once `extend` has added to the run."""

    campaign: dict[str, Any]
    plan: list[PlannedStep]


class _Opening(_Stamped):
    software: str
    # Each one's identity, by its role.
    instruments: dict[str, str]
    simulated_operator: bool
    extension: NotRequired[Extension]


class Start(_Opening):
    """The first record, with all the settings. `start_copy` repeats it, in case its line is damaged."""

    kind: Literal["start", "start_copy"]
    format: int
    simulated: bool
    configuration: dict[str, Any]
    # The earlier calibration that the campaign names, whole.
    calibration: dict[str, Any] | None
    plan: list[PlannedStep]


class Resume(_Opening):
    """A further session begins, on this `bench`. It repeats the `extension`, if there is one."""

    kind: Literal["resume"]
    bench: dict[str, Any]


class ExtensionCopy(_Stamped):
    """A session's `extension` again, in case its first record is damaged."""

    kind: Literal["extension copy"]
    extension: Extension


class ConditionsChange(_Stamped):
    """The temperature and the sections of campaign.toml that are in force from here on."""

    kind: Literal["conditions"]
    temperature: float
    settings: dict[str, Any]


class StepChange(_Stamped):
    """An attempt at a step begins or ends. Only the readings of one that is `done` are analysed."""

    kind: Literal["step"]
    status: Literal["started", "done", "spoilt", "abandoned"]
    reason: NotRequired[str]
    step: str
    attempt: int
    # The step's kind.
    procedure: str
    sample: str | None
    number: int


class InStep(TypedDict, total=False):
    step: str
    attempt: int


class LoggedReading(_Stamped, InStep):
    """One reading, uncorrected. If it enters the analysis, it has its `step`, `attempt`, `role` and `point`."""

    kind: Literal["reading"]
    # With a thermometer, `temperature` is its reading and `bath_display` the bath's own.
    quantity: str
    cell: NotRequired[str]
    # A thermometer's, in ohms, if that was read.
    resistance: NotRequired[float]
    value: float
    # The instrument's reply, or what was typed.
    raw: str
    role: NotRequired[str]
    point: NotRequired[int]


class ValveMove(_Stamped):
    """One valve was opened or shut."""

    kind: Literal["valve"]
    valve: str
    open: bool


class ValvesFound(_Stamped):
    """The valves that were found open."""

    kind: Literal["valves"]
    open: Sequence[str]


class Setpoint(_Stamped):
    """The bath was sent to this temperature."""

    kind: Literal["setpoint"]
    value: float


Transition = Literal[
    "valve proved",
    "valves doubted",
    "line brought down",
    "emptied",
    "vacuum read",
    "vacuum doubted",
    "cylinder removed",
    "gas connected",
    "gas identified",
    "regulator set",
    "stroke measured",
    "bath trimmed",
    "bath settled",
    "bath strayed",
    "bath moved",
    "unwatched",
    "left to people",
    "disturbed",
]


class Learnt(TypedDict, total=False):
    value: float | None
    valves: Sequence[str]
    volumes: Sequence[str]
    capacitances: dict[str, float]
    sample: dict[str, Any]


class EvidenceChange(_Stamped, Learnt):
    """What the run knows of the bench has changed, by the transition of this name."""

    kind: Literal["evidence"]
    change: Transition


class Prompt(_Stamped):
    """A task is put to the operator. A `checklist` has its own tasks in `details.parts`."""

    kind: Literal["prompt"]
    action: str
    text: str
    details: dict[str, Any]
    # Whether the run waits for it, and whether it ends with something typed.
    wait: NotRequired[bool]
    typed: NotRequired[bool]


class Answer(_Stamped):
    """The operator's answer to the open prompt."""

    kind: Literal["answer"]
    action: str
    answer: str


class Withdrawal(_Stamped):
    """The open prompt is taken back."""

    kind: Literal["withdrawn"]
    action: str


class Display(_Stamped):
    """What a simulated bench's displays show for the open prompt."""

    kind: Literal["display"]
    shown: str


class Idle(_Stamped):
    """A manual bench needs nobody until then."""

    kind: Literal["idle"]
    until: str
    text: str


class Steer(_Stamped):
    """A request was accepted: to pause, continue, skip, redo, note or answer."""

    kind: Literal["steer"]
    action: str
    # The step to skip or redo, or else the one under way.
    about: str | None
    text: str
    who: str
    via: str
    # When a note on a finished run was written. Its `time` is the run's end, so that the run grows no longer.
    written: NotRequired[str]


class Paused(_Stamped):
    """The run has come to rest."""

    kind: Literal["paused"]


class LoggedCall(TypedDict):
    begins: str
    ends: str
    step: str
    work: str


class Agenda(_Stamped):
    """The `next` step, the next `calls` to the bench, and when the run `ends`."""

    kind: Literal["agenda"]
    next: str
    calls: list[LoggedCall]
    ends: str
    # Whether steps may be done in another order than the plan's.
    reordered: bool
    # The bench time of the next step and of all that are left, at the usual pace.
    seconds: NotRequired[float]
    seconds_left: NotRequired[float]


class Note(_Stamped, InStep, total=False):
    """A step's data that are not one reading. A procedure of your own may add other keys."""

    kind: Literal["note"]
    # Of a gas that was identified; in cm³/mol.
    sample: str
    identified_A_eps: float
    # Of a leak check.
    leak_rise: float
    seconds: float
    skipped: str
    # Of a calibration: how it is set up, and what it keeps of earlier attempts.
    plan: dict[str, Any]
    piston: dict[str, Any]
    previous: dict[str, Any] | None
    older: list[dict[str, Any]]
    mode: Literal["absolute", "gauge"]
    of_raw_readings: bool
    vacuum: list[float] | None
    kept: dict[str, Any] | None
    # Of one in two passes: the gauge's state in this one, and that its adjustment is over.
    state: str
    adjusted: bool
    # Of each of its comparisons, and of the last series of each cycle.
    comparison: int
    series: int
    level: int
    load: list[str]
    shown: float
    cycle_ends: int


class Event(_Stamped):
    """A warning or an alarm. An `order` is something that the operator must do for safety."""

    kind: Literal["event"]
    level: str
    message: str
    order: NotRequired[bool]


class End(_Stamped):
    """A session ends. With no final `end`, the run is live or was killed."""

    kind: Literal["end"]
    status: Literal["finished", "interrupted", "failed"]
    reason: NotRequired[str]
    # The valves that a fault casts doubt on.
    stuck_open: NotRequired[Sequence[str]]
    # Whether every valve is known to be shut.
    safe: bool
    # In words, a volume each.
    holds_gas: NotRequired[Sequence[str]]


Record = (
    Start
    | Resume
    | ExtensionCopy
    | ConditionsChange
    | StepChange
    | LoggedReading
    | ValveMove
    | ValvesFound
    | Setpoint
    | EvidenceChange
    | Prompt
    | Answer
    | Withdrawal
    | Display
    | Idle
    | Steer
    | Paused
    | Agenda
    | Note
    | Event
    | End
)
# These come by the thousand, and go neither to observers nor into a run's Progress.
ROUTINE_KINDS = frozenset({"reading", "valve"})
