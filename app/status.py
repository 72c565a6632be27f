"""Where a run stands."""

from pathlib import Path
from typing import Any

from virialab.bench.locks import is_running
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
        "seconds_left": 0.0 if progress.finished else progress.seconds_left,
        "last_record": progress.last["time"],
        "records": progress.next_seq,
        "reason": end.get("reason"),
        "safe": end.get("safe", False),
        # None where the log does not say.
        "holds_gas": end.get("holds_gas"),
        "damage": [{"line": d.line, "message": d.message, "torn": d.torn} for d in progress.damage],
    }
