"""A connected, logged and guarded bench that is left safe however its use ends."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from virialab import __version__
from virialab.bench.awake import kept_awake
from virialab.bench.locks import hold_bench, hold_run
from virialab.bench.omissions import omissions
from virialab.bench.wiring import connect, environment
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.configuration import Configuration
from virialab.config.loading import validate
from virialab.core.errors import InputError
from virialab.core.tasks import InsistentOperator, Operator, takes_checklists
from virialab.notifying.messages import notifying
from virialab.procedures.engine.recorder import Observer, Recorder
from virialab.procedures.engine.schedule import schedule
from virialab.procedures.engine.station import Station
from virialab.procedures.engine.stopping import StopRequest
from virialab.procedures.safety.safe_state import left_safe
from virialab.procedures.vacuum import bring_down
from virialab.records.calibration import read_calibration
from virialab.records.log.file import LOG_FORMAT, LOG_NAME, TRUTH_NAME, LogWriter
from virialab.records.log.mending import EXTENSION
from virialab.records.log.observing import Immediate
from virialab.records.log.progress import Progress, read_progress
from virialab.records.requests import Inbox
from virialab.records.saving import save_json
from virialab.rehearsing import rehearse
from virialab.terminal.operator import ConsoleOperator
from virialab.terminal.screen import say, wait_until_shown


def _header(configuration: Configuration) -> dict[str, Any]:
    plan, bench = configuration.campaign.calibration, configuration.bench
    named = read_calibration(Path(plan.file)).model_dump(mode="json") if plan and plan.file else None
    return {
        "format": LOG_FORMAT,
        "simulated": configuration.simulation is not None or bench.simulator_port is not None,
        "configuration": configuration.model_dump(mode="json"),
        "calibration": named,
        "plan": [step.as_json() for step in schedule(configuration.campaign)],
    }


def _check_same_instruments(earlier: Progress, identities: dict[str, str]) -> None:
    for role in ("bridge", "gauge"):
        if (before := earlier.header["instruments"].get(role)) != identities.get(role):
            raise InputError(
                f"The {role} is now {identities.get(role)!r}, but this run was measured with {before!r}."
            )


@contextmanager
def _session(
    configuration: Configuration,
    run: Path,
    earlier: Progress | None,
    speed: float | None,
    person: Operator | None,
    observers: Sequence[Observer],
) -> Iterator[Station]:
    stop, bench = StopRequest(), configuration.bench
    opening = {"bench": bench.model_dump(mode="json")} if earlier else _header(configuration)
    if configuration.campaign.extensions:  # each later session repeats it, in case one record is damaged
        plan = [step.as_json() for step in schedule(configuration.campaign)]
        opening[EXTENSION] = {"campaign": configuration.campaign.model_dump(mode="json"), "plan": plan}
    # Answers piped in ahead of their questions must not open real valves.
    person = InsistentOperator(person or ConsoleOperator(stop, scripted=not bench.valves.is_remote))
    # `afterwards` waits for those who watch, once the bench is safe and released. A shutdown waits for that too.
    with stop.delaying_shutdown() as shutdown_warning, ExitStack() as afterwards, ExitStack() as stack:
        afterwards.callback(wait_until_shown)
        notifier = afterwards.enter_context(
            notifying(configuration, run.name, is_resumed=earlier is not None)
        )
        stack.enter_context(stop.listening())
        stack.enter_context(hold_bench(bench))
        where = stack.enter_context(environment(configuration, person, run, speed, earlier))
        recorder = Recorder(
            where.clock, [*observers, *([Immediate(notifier)] if notifier else [])], earlier, stop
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
            connect(configuration, where, recorder, shut_on_failure=earlier is not None)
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
            if EXTENSION in opening:
                recorder.write("extension copy", **{EXTENSION: opening[EXTENSION]})
            station.steering.inbox = Inbox(run)
            stack.callback(station.steering.inbox.tidy)

        if not earlier:  # nothing has moved yet, so a failure here needs no safe state
            begin()
        with left_safe(station):
            if earlier:
                _check_same_instruments(earlier, link.identities)
                begin()
                recorder.abandon_unfinished_step()
            if where.world:
                where.world.keep_state()
                if bench.bridge.link == "simulated" or bench.simulator_plays_operator:
                    save_json(run / TRUTH_NAME, where.world.truth())
            station.read_bench()
            if not where.clock.simulated:
                for warning in omissions(configuration):
                    recorder.event("warning", warning)
            bring_down(station)
            yield station


@contextmanager
def open_station(
    configuration: Configuration,
    run: Path | str,
    *,
    speed: float | None = None,
    operator: Operator | None = None,
    observers: Sequence[Observer] = (),
) -> Iterator[Station]:
    """A Station that logs to the new folder `run`, for a campaign or for procedures called one by one.

    The bench is emptied first, and left safe however the block ends.
    """
    run = Path(run)
    rehearse(configuration.campaign, configuration.bench)
    with hold_run(run):
        log = run / LOG_NAME
        if log.is_file() and not log.stat().st_size:  # left by a kill before the first record
            log.unlink()
        if run.exists() and (not run.is_dir() or any(run.iterdir())):
            advice = f", or continue it with `virialab resume {run}`" if log.exists() else ""
            raise InputError(
                f"{run}: exists already, and a run is never overwritten; choose another --out{advice}"
            )
        with _session(configuration, run, None, speed, operator, observers) as station:
            yield station


@contextmanager
def reopen_station(
    run: Path | str,
    *,
    bench: Bench | None = None,
    speed: float | None = None,
    operator: Operator | None = None,
    observers: Sequence[Observer] = (),
    campaign: Campaign | None = None,
) -> Iterator[Station]:
    """A Station that continues the log in `run`.

    `bench` replaces the logged one, say after a port moved. `campaign` is the logged one with further extensions.
    """
    run = Path(run)
    with hold_run(run):
        earlier = read_progress(run)
        stored = earlier.header["configuration"] | {"bench": earlier.bench}
        configuration = validate(Configuration, stored, f"{run / LOG_NAME}, line 1")
        if bench:
            if bench.needs_simulator != configuration.bench.needs_simulator:
                raise InputError("--bench: a run cannot change between a simulated bench and a real one")
            rehearse(configuration.campaign.model_copy(update={"calibration": None}), bench)
            configuration = configuration.model_copy(update={"bench": bench})
        if campaign:
            logged = configuration.campaign.extensions
            if campaign.extensions[: len(logged)] != logged:
                raise InputError(f"{run}: was extended meanwhile; try again")
            for part in campaign.extensions[len(logged) :]:
                rehearse(part, configuration.bench)
            configuration = configuration.model_copy(update={"campaign": campaign})
        with _session(configuration, run, earlier, speed, operator, observers) as station:
            yield station
