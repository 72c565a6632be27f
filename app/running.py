"""Running a campaign."""

from collections.abc import Sequence
from pathlib import Path

from virialab.calibration_files import Certifier
from virialab.checking import check_campaign
from virialab.config.bench import Bench
from virialab.config.configuration import Configuration
from virialab.core.tasks import Operator
from virialab.procedures.engine.campaign import run_steps
from virialab.procedures.engine.recorder import Observer
from virialab.records.log.progress import read_progress
from virialab.session import open_station, reopen_station


def run_campaign(
    configuration: Configuration,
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
    """
    if (plan := configuration.campaign.calibration) and (plan.file or plan.previous):
        check_campaign(configuration)  # another gauge's calibration is refused before a log is begun
    certifier = Certifier(Path(run), certificate)
    observers = [*observers, certifier]
    with open_station(configuration, run, speed=speed, operator=operator, observers=observers) as station:
        certifier.recorder = station.recorder
        run_steps(station)


def resume_campaign(
    run: Path | str,
    *,
    bench: Bench | None = None,
    speed: float | None = None,
    operator: Operator | None = None,
    observers: Sequence[Observer] = (),
    certificate: bool = True,
) -> None:
    """Continue an interrupted or failed run from its first unfinished step. A finished run is left alone."""
    progress, certifier = read_progress(Path(run)), Certifier(Path(run), certificate)
    if not progress.finished:
        observers = [*observers, certifier]
        with reopen_station(run, bench=bench, speed=speed, operator=operator, observers=observers) as station:
            certifier.recorder = station.recorder
            certifier.issue(progress)
            run_steps(station)
