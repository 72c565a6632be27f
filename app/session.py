"""A connected, logged and guarded bench that is left safe however its use ends."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from virialab import __version__
from virialab.config.configuration import Configuration
from virialab.config.errors import InputError, Interrupted, VirialabError
from virialab.config.tasks import Operator
from virialab.console_operator import ConsoleOperator
from virialab.locks import hold_bench, hold_run
from virialab.procedures.recorder import Observer, Recorder
from virialab.procedures.rehearsal import rehearse
from virialab.procedures.schedule import schedule
from virialab.procedures.station import Station
from virialab.procedures.stopping import StopRequest
from virialab.records.calibration import read_calibration
from virialab.records.log import LOG_FORMAT, LOG_NAME, TRUTH_NAME, LogWriter
from virialab.records.saving import save_json
from virialab.wiring import connect, make_setting


def _header(configuration: Configuration, identities: dict[str, str]) -> dict[str, Any]:
    plan = configuration.campaign.calibration
    return {
        "format": LOG_FORMAT,
        "software": __version__,
        "simulated": configuration.simulation is not None,
        "simulated_operator": configuration.bench.simulator_plays_operator,
        "configuration": configuration.model_dump(mode="json"),
        "instruments": identities,
        "calibration": read_calibration(Path(plan.file)).model_dump(mode="json")
        if plan and plan.file
        else None,
        "plan": [step.as_json() for step in schedule(configuration.campaign)],
    }


@contextmanager
def _left_safe(station: Station) -> Iterator[None]:
    try:
        station.stop.check()
        station.read_bench()
        station.shut_all_but()
        yield
        station.shut_all_but()
    except BaseException as error:
        safe = station.make_safe()
        status = "interrupted" if isinstance(error, Interrupted | KeyboardInterrupt) else "failed"
        with station.recorder.stopping():
            station.recorder.write("end", status=status, reason=str(error) or type(error).__name__, safe=safe)
        if isinstance(error, VirialabError):
            state = "Every valve is shut." if safe else "MAKE SURE THAT EVERY VALVE IS SHUT."
            error.args = (f"{error} {state}",)
        raise
    station.recorder.write("end", status="finished", safe=True)


@contextmanager
def open_station(
    configuration: Configuration,
    run: Path | str,
    *,
    speed: float | None = None,
    operator: Operator | None = None,
    observers: Sequence[Observer] = (),
) -> Iterator[Station]:
    """A Station that logs to the new folder `run`, for a campaign or for procedures called one by one."""
    run, campaign, bench = Path(run), configuration.campaign, configuration.bench
    rehearse(campaign, bench)
    if run.exists() and (not run.is_dir() or any(run.iterdir())):
        raise InputError(f"{run}: exists already, and a run is never overwritten; choose another --out")
    stop = StopRequest()
    with ExitStack() as cleanup:
        for holding in (stop.listening(), hold_run(run), hold_bench(bench)):
            cleanup.enter_context(holding)
        setting = make_setting(configuration, run, speed)
        recorder = Recorder(setting.clock, observers)
        link = cleanup.enter_context(
            connect(configuration, setting, recorder, operator or ConsoleOperator(stop))
        )
        header = _header(configuration, link.identities)
        run.mkdir(parents=True, exist_ok=True)
        if setting.world:
            setting.world.keep_state()
            save_json(run / TRUTH_NAME, setting.world.truth())
        writer = LogWriter(run / LOG_NAME)
        cleanup.callback(writer.close)
        recorder.begin(writer, "start", **header)
        station = Station(campaign, bench, link.instruments, link.operator, recorder, setting.clock, stop)
        with _left_safe(station):
            yield station
