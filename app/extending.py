"""Adding steps to a run."""

from collections.abc import Callable, Sequence
from pathlib import Path

from virialab.calibration_files import Certifier
from virialab.config.campaign import Campaign
from virialab.config.configuration import campaign_file
from virialab.config.extension import extended, is_latest_extension
from virialab.config.loading import load, validate
from virialab.core.errors import InputError
from virialab.core.tasks import Operator
from virialab.procedures.engine.schedule import Step, schedule
from virialab.records.log.file import LOG_NAME
from virialab.records.log.observing import Immediate, Observer
from virialab.records.log.progress import read_progress
from virialab.running import measure
from virialab.session import reopen_station


def extend_campaign(
    run: Path | str,
    campaign: Campaign | Path | str,
    *,
    speed: float | None = None,
    operator: Operator | None = None,
    observers: Sequence[Observer] = (),
    certificate: bool = True,
    on_steps: Callable[[list[Step]], object] | None = None,
) -> None:
    """Add a campaign's measurements to a run, finished or not, and take all that are then still to do.

    They are taken on the run's bench, under its calibration. `on_steps` is given the new steps beforehand.
    """
    run, progress = Path(run), read_progress(Path(run))
    place = "the campaign" if isinstance(campaign, Campaign) else str(campaign_file(Path(campaign)))
    given = campaign if isinstance(campaign, Campaign) else load(Campaign, Path(place))
    before = validate(Campaign, progress.header["configuration"]["campaign"], f"{run / LOG_NAME}, line 1")
    after = extended(before, given, place)
    added = after.extensions[len(before.extensions) :]
    if not added:
        raise InputError(
            f"{place}: adds nothing to {run}. It lists every sample of the run, so only what the run lacks would be "
            f"measured: add a sample, raise isotherms, or list a density once more"
            + ("" if progress.finished else f". To go on with the run: virialab resume {run}")
        )
    if not progress.finished and is_latest_extension(before, added):
        raise InputError(
            f"{place}: its steps are in {run} already, but not all done. Go on with: virialab resume {run}"
        )
    if on_steps:
        on_steps(schedule(after)[len(schedule(before)) :])
    certifier = Certifier(run, certificate)
    observers = [*observers, Immediate(certifier)]
    measure(
        reopen_station(run, speed=speed, operator=operator, observers=observers, campaign=after), certifier
    )
