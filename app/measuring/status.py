"""Where a run stands."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from virialab.bench.locks import is_running
from virialab.core.system import as_argument
from virialab.records.log.ending import SafeState
from virialab.records.log.file import moment
from virialab.records.log.progress import read_progress


def run_status(run: Path | str) -> dict[str, Any]:
    """Return where a run stands, live or not, from its log.

    `state` is running, finished, failed, interrupted, or killed where the log has no final record.

    >>> status = virialab.run_status("runs/demo-1")
    >>> status["state"], status["steps"] - status["steps_done"]
    ('finished', 0)
    """
    run = Path(run)
    running = is_running(run)  # asked first, so that a run that ends meanwhile is not taken for killed
    progress = read_progress(run)
    end: Mapping[str, Any] = progress.end or {}
    ends = progress.expected_end if running else None
    return {
        "state": "finished" if progress.finished else "running" if running else end.get("status", "killed"),
        "title": progress.campaign["title"],
        "simulated": progress.header["simulated"],
        "steps_done": progress.steps_done,
        "steps": len(progress.plan),
        "step": progress.current and progress.current["step"],
        "prompt": progress.prompt and progress.prompt["text"],
        "prompt_time": progress.prompt and moment(progress.prompt).isoformat(),
        "prompt_id": progress.prompt and progress.prompt["seq"],
        # What a simulated bench's displays show for that prompt.
        "display": progress.prompt and progress.display,
        "alarms": progress.alarms,
        # What the operator must do for safety, and is not asked to confirm.
        "orders": progress.orders,
        # A live run is "pausing" until its step is done and the bench is empty, and then "paused".
        "pause": ("paused" if progress.paused else "pausing") if running and progress.pause else None,
        "skipped": sorted(progress.skipped),
        # Steps that were done, and wait to be done again.
        "to_redo": sorted(progress.repeats),
        # In K: that of the step under way, or of the last one.
        "temperature": progress.temperature,
        "next_call": progress.next_call(progress.last_time) if ends else None,
        "expected_end": ends and ends.isoformat(timespec="seconds"),
        "seconds_left": 0.0 if progress.finished else progress.seconds_left,
        "last_record": progress.last["time"],
        "records": progress.next_seq,
        "reason": end.get("reason"),
        "safe": end.get("safe", False),
        # None where the log does not say.
        "holds_gas": end.get("holds_gas"),
        "damage": [{"line": d.line, "message": d.message, "torn": d.torn} for d in progress.damage],
    }


def ways_on(status: Mapping[str, Any], run: Path) -> str:
    """Return the commands that are open to a run that has stopped: to resume it, and to empty its bench."""
    may_hold_gas = SafeState(status["safe"], status["holds_gas"]).may_hold_gas
    folder, is_unfinished = as_argument(run), status["state"] != "finished" and status["steps"]
    resume = [f"Continue with: virialab resume {folder}"] if is_unfinished else []
    empty = (
        [f"{'Or only' if resume else 'To'} empty the bench: virialab empty {folder}"] if may_hold_gas else []
    )
    return "\n".join([*resume, *empty])
