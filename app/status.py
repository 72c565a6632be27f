"""Where a run stands."""

from pathlib import Path
from typing import Any

from virialab.bench.locks import is_running
from virialab.records.log.file import moment
from virialab.records.log.progress import read_progress


def run_status(run: Path | str) -> dict[str, Any]:
    """`state` is running, finished, failed, interrupted, or killed where the log has no final record."""
    run = Path(run)
    running = is_running(run)  # asked first, so that a run that ends meanwhile is not taken for killed
    progress = read_progress(run)
    end = progress.end or {}
    return {
        "state": "finished" if progress.finished else "running" if running else end.get("status", "killed"),
        "title": progress.header["configuration"]["campaign"]["title"],
        "simulated": progress.header["simulated"],
        "steps_done": len(progress.done & progress.plan.keys()),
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
        "next_call": progress.next_call(progress.last_time) if running else None,
        "expected_end": progress.agenda["ends"] if running and progress.agenda else None,
        "seconds_left": 0.0 if progress.finished else progress.seconds_left,
        "last_record": progress.last["time"],
        "records": progress.next_seq,
        "reason": end.get("reason"),
        "safe": end.get("safe", False),
        # None where the log does not say.
        "holds_gas": end.get("holds_gas"),
        "damage": [{"line": d.line, "message": d.message, "torn": d.torn} for d in progress.damage],
    }
