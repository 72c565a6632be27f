"""Playing a campaign's real steps through the real guard, on a flawless simulation of its bench."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field

from virialab.bench.stand_ins import stand_ins
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.sim import SimBath, SimPlumbing, Simulation
from virialab.core.clock import SimulatedClock
from virialab.core.errors import BenchFault, GuardRefusal, InputError
from virialab.core.tasks import Task
from virialab.core.units import in_bar
from virialab.procedures.bath import BathStep
from virialab.procedures.calibration_checks import calibration_problems
from virialab.procedures.engine.recorder import Recorder
from virialab.procedures.engine.station import Station
from virialab.procedures.engine.stopping import StopRequest
from virialab.procedures.safety.guard import VENTED
from virialab.procedures.sequencing.schedule import schedule
from virialab.procedures.step import Step
from virialab.procedures.vacuum import bring_down
from virialab.records.log.kinds import Record
from virialab.sim.operator import SimulatedOperator
from virialab.sim.world import World

MOST_STEPS = 1000
MOST_ISOTHERM_POINTS = 20_000
_MOST_PROBLEMS = 20
# Each step that was refused, with the cause. Steps that one key gives, and that fail alike, count once.
_Refusals = list[tuple[Step, str]]


@dataclass
class Rehearsal:
    """What a campaign asked of the operator, and what went wrong without being unsafe."""

    # By step, how often each action was asked for. The start-up's step is "".
    tasks: dict[str, Counter[str]] = field(default_factory=dict)
    doubts: list[str] = field(default_factory=list)


class _Unrecorded(Recorder):
    def append(self, record: Record) -> None:
        """A rehearsal leaves no log."""


class _Stage:
    """One simulated bench, and an operator whose tasks are counted."""

    def __init__(self, campaign: Campaign, bench: Bench) -> None:
        limits = bench.limits
        simulation = Simulation(
            imperfections=False,
            bath=SimBath.model_construct(
                start=min(max(campaign.temperature, limits.coldest_bath), limits.hottest_bath)
            ),
            plumbing=SimPlumbing.model_construct(cylinder_pressure=limits.cells),
        )
        clock = SimulatedClock()
        world = World(simulation.of_bench(bench), campaign, clock, plumbing=bench.plumbing)
        self._operator, self.asked = SimulatedOperator(world), Counter[str]()
        instruments = stand_ins(world, bench, self)
        self.station = Station(campaign, bench, instruments, self, _Unrecorded(clock), clock, StopRequest())
        self.station.read_bench()
        bring_down(self.station)

    def perform(self, task: Task) -> str:
        self.asked[task.action] += 1
        return self._operator.perform(task)


def _with_few_readings(campaign: Campaign, bench: Bench) -> tuple[Campaign, Bench]:
    """A flawless bench is steady at once, so two readings stand for a window, over the same time."""
    settling, spacing = campaign.settling, campaign.settling.window - 1
    fewer = {
        "window": 2,
        "readings": 1,
        "interval": settling.interval * spacing,
        "pumping_interval": settling.pumping_interval * spacing,
    }
    seldom = bench.limits.model_copy(update={"watch_interval": 86400.0})
    return (
        campaign.model_copy(update={"settling": settling.model_copy(update=fewer)}),
        bench.model_copy(update={"limits": seldom}),
    )


def _play(campaign: Campaign, bench: Bench) -> tuple[Rehearsal, _Refusals]:
    campaign, bench = _with_few_readings(campaign, bench)
    stage, problems = _Stage(campaign, bench), dict[tuple[str, str], Step]()
    found = Rehearsal({"": stage.asked})
    for step in schedule(campaign):
        stage.asked = found.tasks[step.id] = Counter()
        try:
            step.run(stage.station)
        except (GuardRefusal, InputError) as error:
            problems.setdefault((step.key, str(error)), step)
            if isinstance(step, BathStep) or len(problems) >= _MOST_PROBLEMS:
                break
            stage = _Stage(campaign, bench)
        except BenchFault as error:
            found.doubts.append(f"{step.id} fails even on a flawless bench. {error}")
            stage = _Stage(campaign, bench)
    return found, [(step, cause) for (_, cause), step in problems.items()]


def _check_length(campaign: Campaign) -> None:
    visits = [
        sample for sample in campaign.samples for _ in filter(sample.is_measured_at, campaign.bath_order)
    ]
    isotherms = sum(sample.isotherms for sample in visits)
    steps = (
        isotherms + sum(len(each.densities + each.burnett) for each in visits) + campaign.volume_ratio.runs
    )
    if steps > MOST_STEPS or isotherms * campaign.isotherm.points > MOST_ISOTHERM_POINTS:
        raise InputError(
            f"campaign.toml: samples: a campaign may hold {MOST_STEPS} runs and {MOST_ISOTHERM_POINTS} isotherm "
            f"points, and this one has {steps} and {isotherms * campaign.isotherm.points}; split it"
        )


# A command may check one campaign several times.
_latest: dict[tuple[str, str], tuple[Rehearsal, _Refusals]] = {}


def _by_its_key(step: Step) -> str:
    return f"campaign.toml: {step.key}"


def as_an_addition(step: Step) -> str:
    """Name a step of an extension. Its key would mislead, since the extension holds only what the run lacks."""
    what = step.kind.replace("_", " ") + (f" of {step.sample}" if step.sample else "")
    return f"the {what} that is added at {step.conditions.temperature:.2f} K"


def rehearse(campaign: Campaign, bench: Bench, name: Callable[[Step], str] = _by_its_key) -> Rehearsal:
    """Play a campaign through the guard. Raises InputError, listing each refusal and each part that is missing.

    `name` says which step a refusal is about.
    """
    _check_length(campaign)
    if bench.limits.pump < VENTED:
        raise InputError(f"bench.toml: limits.pump: the pump must bear a vented line, {in_bar(VENTED)}")
    problems = list(calibration_problems(campaign, bench))
    playable = campaign.model_copy(update={"calibration": None}) if problems else campaign
    key = playable.model_dump_json(), bench.model_dump_json()
    if key not in _latest:
        _latest.clear()
        try:
            _latest[key] = _play(playable, bench)
        except (GuardRefusal, BenchFault) as error:
            raise InputError(f"bench.toml: this bench cannot be emptied, even if flawless. {error}") from None
    found, refused = _latest[key]
    if problems or refused:
        causes = [f"{name(step)}: {cause}" for step, cause in refused]
        raise InputError("\n".join(causes + [f"campaign.toml: {problem}" for problem in problems]))
    return found
