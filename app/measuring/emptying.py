"""Emptying a bench without measuring, such as after a crash."""

from collections.abc import Sequence
from pathlib import Path

from virialab.config.bench import Bench
from virialab.config.configuration import Configuration, load_configuration
from virialab.core.errors import BenchFault, InputError, InstrumentError, LogError
from virialab.core.tasks import Operator
from virialab.measuring.session import Occasion, later_session, new_session
from virialab.records.log.ending import SafeState
from virialab.records.log.file import has_begun
from virialab.records.log.observing import Observer


def empty(
    source: Configuration | Path | str,
    out: Path | str | None = None,
    *,
    bench: Bench | None = None,
    speed: float | None = None,
    operator: Operator | None = None,
    observers: Sequence[Observer] = (),
) -> SafeState:
    """Prove a bench's valves, let off and pump out every volume, and shut all. It measures nothing.

    `source` is a run, which is logged to and can still be resumed; or a campaign's settings, with a new folder `out`
    for the log. `bench` replaces the source's. Where the bench cannot be emptied safely, it is shut as far as it can
    be, and the error says what still holds gas.

    >>> print(virialab.empty("my-lab", "runs/emptied"))
    Every valve is shut. Nothing is left under pressure, as far as the sensors show.
    """
    occasion = Occasion(speed, operator, observers, only_empties=True)
    if not isinstance(source, Configuration) and has_begun(Path(source)):
        if out:
            raise InputError(f"--out: {source} is a run, and its emptying is logged there; leave --out out")
        session = later_session(Path(source), occasion, bench)
    else:
        configuration = source if isinstance(source, Configuration) else load_configuration(source)
        if not out:
            raise InputError(
                "--out: give a new folder for the log of the emptying, or name the run that left the gas"
            )
        if bench:
            raise InputError("--bench: belongs to a run; a campaign.toml names its own bench")
        session = new_session(configuration, Path(out), occasion)
    try:
        with session as station:
            progress = station.recorder.progress
    except InstrumentError as error:
        if not error.tells_safe_state:  # it failed on connecting, before any sensor was read
            error.args = (f"{error} {SafeState(confirmed=False)}",)
        raise
    except LogError as error:
        advice = (
            "To empty the bench with a log on another disk: virialab empty CAMPAIGN.toml --out NEW-FOLDER"
        )
        error.args = (f"{error}\n{advice}",)
        raise
    assert progress.end is not None
    left = SafeState.at(progress.end)
    if left.may_hold_gas:
        raise BenchFault(f"The bench could not be seen to be empty and shut. {left}")
    return left
