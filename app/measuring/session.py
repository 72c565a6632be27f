"""A connected, logged and guarded bench that is left safe however its use ends."""

from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from virialab import __version__
from virialab.bench.awake import kept_awake
from virialab.bench.locks import hold_bench, hold_run
from virialab.bench.omissions import omissions, unused_keys, unused_on_resuming
from virialab.bench.wiring import connect, environment
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.configuration import Configuration
from virialab.config.loading import validate
from virialab.core.clock import Clock
from virialab.core.errors import InputError
from virialab.core.system import as_argument
from virialab.core.tasks import InsistentOperator, Operator, takes_checklists
from virialab.measuring.rehearsing import as_an_addition, rehearse
from virialab.notifying.messages import notifying
from virialab.procedures.emptying import empty_completely
from virialab.procedures.engine.recorder import Observer, Recorder
from virialab.procedures.engine.safe_state import left_safe
from virialab.procedures.engine.station import Station
from virialab.procedures.engine.stopping import StopRequest
from virialab.procedures.sequencing.schedule import schedule
from virialab.procedures.step import Step
from virialab.procedures.vacuum import bring_down
from virialab.records.calibration import read_calibration
from virialab.records.log.file import LOG_FORMAT, LOG_NAME, TRUTH_NAME, LogWriter, has_begun
from virialab.records.log.kinds import Extension, ExtensionCopy
from virialab.records.log.observing import Immediate
from virialab.records.log.progress import Progress, read_progress
from virialab.records.requests import Inbox
from virialab.records.saving import save_json
from virialab.terminal.operator import ConsoleOperator
from virialab.terminal.screen import say, wait_until_shown


@dataclass(frozen=True)
class Occasion:
    """Who is at a session, and how fast a simulated bench runs."""

    speed: float | None = None
    operator: Operator | None = None
    observers: Sequence[Observer] = ()
    # Logged once the session has begun: each a key or a flag that cannot take effect.
    warnings: Sequence[str] = ()
    # Whether the session only empties the bench, and so neither measures nor finishes a run.
    only_empties: bool = False


def _header(configuration: Configuration, steps: Sequence[Step]) -> dict[str, Any]:
    plan, bench = configuration.campaign.calibration, configuration.bench
    named = read_calibration(Path(plan.file)).model_dump(mode="json") if plan and plan.file else None
    return {
        "format": LOG_FORMAT,
        "simulated": configuration.simulation is not None or bench.simulator_port is not None,
        "configuration": configuration.model_dump(mode="json"),
        "calibration": named,
        "plan": [step.as_json() for step in steps],
    }


def _check_same_instruments(earlier: Progress, identities: dict[str, str]) -> None:
    for role in ("bridge", "gauge"):
        if (before := earlier.header["instruments"].get(role)) != identities.get(role):
            raise InputError(
                f"The {role} is now {identities.get(role)!r}, but this run was measured with {before!r}."
            )


def _opening(configuration: Configuration, steps: Sequence[Step], earlier: Progress | None) -> dict[str, Any]:
    """Return the settings that a session's first record holds."""
    opening: dict[str, Any] = (
        {"bench": configuration.bench.model_dump(mode="json")} if earlier else _header(configuration, steps)
    )
    if (
        configuration.campaign.extensions and steps
    ):  # each later session repeats it, in case one record is damaged
        campaign = configuration.campaign.model_dump(mode="json")
        opening["extension"] = Extension(campaign=campaign, plan=[step.as_json() for step in steps])
    return opening


def _unused_flags(occasion: Occasion, clock: Clock) -> list[str]:
    return (
        ["--speed: is not used, since the bench keeps real time."]
        if occasion.speed and not clock.simulated
        else []
    )


@contextmanager
def _session(
    configuration: Configuration, run: Path, earlier: Progress | None, occasion: Occasion
) -> Iterator[Station]:
    stop, bench, only_empties = StopRequest(), configuration.bench, occasion.only_empties
    has_no_plan = not earlier.plan if earlier else only_empties
    steps = [] if has_no_plan else schedule(configuration.campaign)
    opening = _opening(configuration, steps, earlier)
    # Answers piped in ahead of their questions must not open real valves.
    person = InsistentOperator(
        occasion.operator or ConsoleOperator(stop, scripted=not bench.valves.is_remote)
    )
    # `afterwards` waits for those who watch, once the bench is safe and released. A shutdown waits for that too.
    with stop.delaying_shutdown() as shutdown_warning, ExitStack() as afterwards, ExitStack() as stack:
        afterwards.callback(wait_until_shown)
        notifier = afterwards.enter_context(
            notifying(configuration, run.name, is_resumed=earlier is not None)
        )
        stack.enter_context(stop.listening())
        stack.enter_context(hold_bench(bench))
        where = stack.enter_context(environment(configuration, person, run, occasion.speed, earlier))
        recorder = Recorder(
            where.clock, [*occasion.observers, *([Immediate(notifier)] if notifier else [])], earlier, stop
        )
        if notifier:
            notifier.warn = recorder.warn
            if notifier.problem:
                recorder.warn(notifier.problem)
        afterwards.callback(lambda: say(*recorder.close()))
        if not where.clock.simulated:
            stack.enter_context(kept_awake(recorder.warn))
            if shutdown_warning:
                recorder.warn(shutdown_warning)
        link = stack.enter_context(
            connect(configuration, where, recorder, shut_on_failure=only_empties or earlier is not None)
        )
        station = Station(
            configuration.campaign, bench, link.instruments, link.operator, recorder, where.clock, stop
        )
        station.checklists.accepted = takes_checklists(where.operator)
        opening |= {
            "software": __version__,
            "instruments": link.identities,
            "simulated_operator": bench.simulator_plays_operator,
        }

        def begin() -> None:
            run.mkdir(parents=True, exist_ok=True)
            writer = LogWriter(run / LOG_NAME, earlier.next_seq if earlier else 0, recorder.warn)
            stack.callback(writer.close)
            recorder.begin(writer, "resume" if earlier else "start", **opening)
            if "extension" in opening:
                recorder.append(ExtensionCopy(kind="extension copy", extension=opening["extension"]))
            inbox = Inbox(run)
            station.steering.listen(inbox, {step.id: step for step in steps})
            stack.callback(inbox.tidy)

        if not earlier:  # nothing has moved yet, so a failure here needs no safe state
            begin()
        is_left_unfinished = only_empties and earlier is not None and earlier.next_step is not None
        with left_safe(station, left_unfinished="The bench was emptied." if is_left_unfinished else None):
            if earlier:
                if not only_empties:
                    _check_same_instruments(earlier, link.identities)
                begin()
                recorder.abandon_unfinished_step()
            if only_empties:
                station.steering.take_no_more_steps()
            if where.world:
                where.world.keep_state()
                if bench.bridge.link == "simulated" or bench.simulator_plays_operator:
                    save_json(run / TRUTH_NAME, where.world.truth())
            station.read_bench()
            station.follow(station.conditions)  # which logs them
            omitted = [] if where.clock.simulated or only_empties else omissions(configuration)
            for warning in [*occasion.warnings, *_unused_flags(occasion, where.clock), *omitted]:
                recorder.event("warning", warning)
            (empty_completely if only_empties else bring_down)(station)
            yield station


@contextmanager
def new_session(configuration: Configuration, run: Path, occasion: Occasion) -> Iterator[Station]:
    """Give a Station that logs to the new folder `run`."""
    with hold_run(run):
        log = run / LOG_NAME
        if log.is_file() and not has_begun(
            run
        ):  # left by a kill, or a full disk, before the first record was whole
            log.unlink()
        if run.exists() and (not run.is_dir() or any(run.iterdir())):
            advice = f", or continue it with `virialab resume {as_argument(run)}`" if log.exists() else ""
            raise InputError(
                f"{run}: exists already, and a run is never overwritten; choose another --out{advice}"
            )
        with _session(configuration, run, None, occasion) as station:
            yield station


@contextmanager
def later_session(
    run: Path, occasion: Occasion, bench: Bench | None = None, campaign: Campaign | None = None
) -> Iterator[Station]:
    """Give a Station that continues the log in `run`, on another `bench` or with a further extended `campaign`."""
    with hold_run(run):
        earlier = read_progress(run)
        configuration = logged_configuration(earlier, run)
        if bench:
            if bench.needs_simulator != configuration.bench.needs_simulator:
                raise InputError("--bench: a run cannot change between a simulated bench and a real one")
            if not occasion.only_empties:
                rehearse(configuration.campaign.model_copy(update={"calibration": None}), bench)
            unused = unused_on_resuming(configuration, bench, earlier)
            occasion = replace(occasion, warnings=[*occasion.warnings, *unused])
            configuration = configuration.model_copy(update={"bench": bench})
        if campaign:
            logged = configuration.campaign.extensions
            if campaign.extensions[: len(logged)] != logged:
                raise InputError(f"{run}: was extended meanwhile; try again")
            for part in campaign.extensions[len(logged) :]:
                rehearse(part, configuration.bench, as_an_addition)
            configuration = configuration.model_copy(update={"campaign": campaign})
        with _session(configuration, run, earlier, occasion) as station:
            yield station


def logged_configuration(progress: Progress, run: Path) -> Configuration:
    """Return a run's settings as they now stand: its campaign as last extended, and its bench as last given."""
    stored = progress.header["configuration"] | {"bench": progress.bench}
    return validate(Configuration, stored, f"{run / LOG_NAME}, line 1")


@contextmanager
def open_station(
    configuration: Configuration,
    run: Path | str,
    *,
    speed: float | None = None,
    operator: Operator | None = None,
    observers: Sequence[Observer] = (),
) -> Iterator[Station]:
    """Connect to the bench and give its Station, for calling procedures one by one. It logs to the new folder `run`.

    The bench is emptied first, and left safe however the block ends.

    >>> from virialab.procedures.isotherm import run_isotherm
    >>> configuration = virialab.load_configuration("my-lab")
    >>> with virialab.open_station(configuration, "runs/one-isotherm") as station:
    ...     run_isotherm(station, configuration.campaign.samples[0])
    """
    rehearse(configuration.campaign, configuration.bench)
    occasion = Occasion(speed, operator, observers, unused_keys(configuration))
    with new_session(configuration, Path(run), occasion) as station:
        yield station


def reopen_station(
    run: Path | str,
    *,
    bench: Bench | None = None,
    speed: float | None = None,
    operator: Operator | None = None,
    observers: Sequence[Observer] = (),
) -> AbstractContextManager[Station]:
    """Do what `open_station` does, but continue the log in `run`. `bench` replaces the logged one."""
    return later_session(Path(run), Occasion(speed, operator, observers), bench)
