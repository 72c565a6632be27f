"""Adding steps to a run."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from virialab.calibrating.files import Certifier
from virialab.config.bench import Bench
from virialab.config.campaign import Campaign
from virialab.config.conditions import STEP_SECTIONS
from virialab.config.configuration import Configuration, campaign_file, on_its_bench, with_files_located
from virialab.config.extension import completed, extended, is_latest_extension
from virialab.config.loading import changed_keys, read_toml
from virialab.config.unused import unused_in_extension
from virialab.core.errors import InputError
from virialab.core.system import as_argument
from virialab.core.tasks import Operator
from virialab.measuring.running import measure
from virialab.measuring.session import Occasion, later_session, logged_configuration
from virialab.procedures.sequencing.schedule import schedule
from virialab.procedures.step import Step
from virialab.records.log.observing import Immediate, Observer
from virialab.records.log.progress import Progress, read_progress


def _other_bench(logged: Configuration, given: Campaign, path: Path | None) -> Iterator[str]:
    """Yield a warning if the files that a further campaign names are not those of the run."""
    keeps = "the run keeps its bench, unless `extend` is given --bench"
    try:
        named = on_its_bench(given, path) if path else None
    except InputError:
        named = None
    if named is None:
        if "bench" in given.model_fields_set and given.bench != logged.campaign.bench:
            yield f"bench: is not used; {keeps}."
        return
    # A run reads its addresses again from the file that it had them from.
    is_read_again = logged.bench.notify and named.bench.notify
    before, after = (
        one.model_dump(exclude={"campaign": True, "bench": {"notify"} if is_read_again else set()})
        for one in (logged, named)
    )
    if keys := changed_keys(before["bench"], after["bench"]):
        yield f"{given.bench}: {', '.join(keys)}: is not used; {keeps}."
    if keys := changed_keys(before["simulation"] or {}, after["simulation"] or {}):
        yield f"{named.bench.simulation}: {', '.join(keys)}: is not used; a run keeps its simulation."


def _kept_by_earlier_steps(before: Campaign, after: Campaign, progress: Progress) -> Iterator[str]:
    old, new = (
        (part, *part.extensions)[-1].model_dump(include=set(STEP_SECTIONS)) for part in (before, after)
    )
    keys = [key for key in changed_keys(old, new) if key not in ("volume_ratio.runs", "volume_ratio.sample")]
    if keys and (left := sum(map(progress.is_left, progress.plan))):
        yield f"{', '.join(keys)}: holds for the new steps. The {left} that the run has still to do keep their own."


def _require_new_steps(before: Campaign, after: Campaign, progress: Progress, run: Path, place: str) -> None:
    if not (added := after.extensions[len(before.extensions) :]):
        raise InputError(
            f"{place}: adds nothing to {run}. It is the run's own campaign, so only what the run lacks would be "
            f"measured: add a sample, raise isotherms, or list a density once more"
            + ("" if progress.finished else f". To go on with the run: virialab resume {as_argument(run)}")
        )
    if not progress.finished and is_latest_extension(before, added):
        raise InputError(
            f"{place}: its steps are in {run} already, but not all done. Go on with: virialab resume {as_argument(run)}"
        )


def extend_campaign(
    run: Path | str,
    campaign: Campaign | Path | str,
    *,
    bench: Bench | None = None,
    speed: float | None = None,
    operator: Operator | None = None,
    observers: Sequence[Observer] = (),
    certificate: bool = True,
    on_steps: Callable[[list[Step]], object] | None = None,
) -> None:
    """Add a campaign's measurements to a run, finished or not, and take all that are then still to do.

    Whatever the campaign leaves out is as in the run. The steps are taken under the run's calibration, and on its
    bench unless `bench` replaces that. `on_steps` is given the new steps beforehand.

    >>> virialab.extend_campaign("runs/first", "my-lab/more-samples.toml")
    """
    run, progress = Path(run), read_progress(Path(run))
    if not progress.plan:
        raise InputError(f"{run}: only emptied the bench; measure in a new run")
    logged = logged_configuration(progress, run)
    before, warnings = logged.campaign, list[str]()
    if isinstance(campaign, Campaign):
        path, place, given = None, "the campaign", campaign
    else:
        path = campaign_file(Path(campaign))
        place, given = str(path), with_files_located(completed(before, read_toml(path), str(path)), path)
    after = extended(before, given, place, warnings.append)
    _require_new_steps(before, after, progress, run, place)
    warnings += unused_in_extension(before, given, after, place)
    warnings += _other_bench(logged.model_copy(update={"bench": bench}) if bench else logged, given, path)
    warnings += _kept_by_earlier_steps(before, after, progress)
    if on_steps:
        on_steps(schedule(after)[len(schedule(before)) :])
    certifier = Certifier(run, certificate)
    occasion = Occasion(speed, operator, [*observers, Immediate(certifier)], warnings)
    measure(later_session(run, occasion, bench, after), certifier)
