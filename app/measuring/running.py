"""Running a campaign."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from virialab.calibrating.files import Certifier
from virialab.config.bench import Bench
from virialab.config.configuration import Configuration, load_configuration
from virialab.core.tasks import Operator
from virialab.measuring.checking import check_campaign
from virialab.measuring.emptying import empty
from virialab.measuring.session import open_station, reopen_station
from virialab.procedures.engine.station import Station
from virialab.procedures.sequencing.runner import run_steps
from virialab.records.log.observing import Immediate, Observer
from virialab.records.log.progress import read_progress
from virialab.terminal.screen import say


def measure(session: AbstractContextManager[Station], certifier: Certifier) -> None:
    """Do the steps that are left in a session's run, and write a calibration's files."""
    try:
        with session as station:
            certifier.recorder = station.recorder
            certifier.issue(station.recorder.progress)
            run_steps(station)
    except Exception:
        certifier.finish()
        raise
    certifier.finish(station.recorder.progress)


def seeded(configuration: Configuration, seed: int | None) -> Configuration:
    """Return the configuration with the simulator's seed replaced, or warn that it has no simulator."""
    if seed is not None and configuration.simulation is None:
        say("--seed: is not used, since nothing is simulated here.")
    return configuration.with_seed(seed)


def run_campaign(
    configuration: Configuration | Path | str,
    run: Path | str,
    *,
    speed: float | None = None,
    operator: Operator | None = None,
    observers: Sequence[Observer] = (),
    certificate: bool = True,
) -> None:
    """Take a campaign's readings into the new folder `run`; `reprocess` then reduces them.

    `speed` slows a simulated bench to that many simulated seconds a real second. A calibration leaves
    calibration.json in the folder and, with `certificate`, certificate.html.
    Each of `observers` is called on a thread of its own, and can neither hold up the run nor end it.

    >>> virialab.run_campaign("my-lab", "runs/monday")
    """
    if not isinstance(configuration, Configuration):
        configuration = load_configuration(configuration)
    if (plan := configuration.campaign.calibration) and (plan.file or plan.previous):
        check_campaign(configuration)  # another gauge's calibration is refused before a log is begun
    certifier = Certifier(Path(run), certificate)
    observers = [*observers, Immediate(certifier)]
    measure(open_station(configuration, run, speed=speed, operator=operator, observers=observers), certifier)


def resume_campaign(
    run: Path | str,
    *,
    bench: Bench | None = None,
    speed: float | None = None,
    operator: Operator | None = None,
    observers: Sequence[Observer] = (),
    certificate: bool = True,
) -> None:
    """Continue a run from its first unfinished step, and write any of a calibration's files that is missing.

    The log of a finished run is left alone, and no instrument is touched.

    >>> virialab.resume_campaign("runs/monday")
    """
    progress, certifier = read_progress(Path(run)), Certifier(Path(run), certificate)
    if progress.finished:
        if bench:
            say(f"--bench: is not used, since {run} is finished. `virialab extend --bench` takes one.")
        certifier.finish(progress)
    elif not progress.plan:
        empty(run, bench=bench, speed=speed, operator=operator, observers=observers)
    else:
        observers = [*observers, Immediate(certifier)]
        session = reopen_station(run, bench=bench, speed=speed, operator=operator, observers=observers)
        measure(session, certifier)
