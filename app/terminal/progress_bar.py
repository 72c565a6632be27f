"""A run's progress on the terminal."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import detect_legacy_windows
from rich.progress import BarColumn, MofNCompleteColumn, TextColumn
from rich.progress import Progress as Bar

from virialab.core.system import as_argument
from virialab.core.units import in_words
from virialab.records.log.file import Record
from virialab.records.log.observing import Immediate, Observer
from virialab.records.log.progress import Progress
from virialab.records.requests import request_in_words
from virialab.terminal.plain_text import TextConsole
from virialab.terminal.screen import unblocking, wait_until_shown


def _left(progress: Progress) -> str:
    outlook, bench_time = (
        progress.outlook(progress.last_time),
        f"{in_words(progress.seconds_left)} of bench time left",
    )
    if not (outlook and progress.agenda and progress.agenda["reordered"]):  # with no hours, that says it all
        return bench_time
    return (f"needed {outlook['needed']}; " if "needed" in outlook else "") + f"ends {outlook['ends']}"


@contextmanager
def progress_bar(run: Path) -> Iterator[Observer]:
    """A bar on a terminal; elsewhere, a line at each tenth of the steps. It never waits for either."""
    console = TextConsole(
        unblocking(sys.stderr),
        force_terminal=False if detect_legacy_windows() else None,  # which cannot be drawn on through a relay
    )
    bar = Bar(
        TextColumn("{task.description:<22}", markup=False),
        BarColumn(),
        MofNCompleteColumn(),
        TextColumn("{task.fields[left]}"),
        console=console,
        transient=True,
        auto_refresh=False,  # or a paused terminal's backlog would grow without end
        redirect_stdout=False,
        redirect_stderr=False,
        disable=not console.is_terminal,
    )
    task = bar.add_task("connecting", total=None, left="")

    def observe(record: Record, progress: Progress) -> None:
        done, total = progress.steps_done, len(progress.plan)
        is_attended = not progress.opening["simulated_operator"]
        if record["kind"] == "withdrawn" and is_attended:
            console.print("\nThat prompt is withdrawn.", style="yellow")
        if record["kind"] in ("start", "resume"):
            console.print(f"To follow it in a browser: virialab watch {as_argument(run)}", soft_wrap=True)
            if is_attended:
                console.print("\n=== Start-up: proving the valves and emptying the bench ===", style="bold")
        elif record["kind"] == "event":
            console.print(record["message"], style="yellow" if record["level"] == "warning" else "bold red")
        elif record["kind"] == "steer" and record["action"] != "answer":
            console.print(request_in_words(record), style="cyan")
        elif record["kind"] == "paused":
            console.print(
                f"Paused, with the bench empty. To go on: virialab continue {as_argument(run)}",
                soft_wrap=True,
            )
        elif record["kind"] == "idle" and is_attended:
            console.print(record["text"], style="green")
        elif record["kind"] == "agenda":
            bar.update(task, description=record["next"], left=_left(progress), refresh=True)
        elif record["kind"] in ("prompt", "answer", "withdrawn") and console.is_terminal and is_attended:
            bar.stop() if record["kind"] == "prompt" else bar.start()  # it would overwrite the prompt
        elif record["kind"] == "step":
            left = _left(progress)
            bar.update(task, description=record["step"], completed=done, total=total, left=left, refresh=True)
            if record["status"] == "started" and is_attended:
                again = f", attempt {record['attempt']}" * (record["attempt"] > 1)
                console.print(f"\n=== {record['step']}{again} (step {done + 1} of {total}) ===", style="bold")
            elif record["status"] == "spoilt":
                console.print(f"{record['step']} is spoilt. {record['reason']}", style="yellow")
            elif (
                record["status"] == "done"
                and not console.is_terminal
                and total
                and 10 * done // total > 10 * (done - 1) // total
            ):
                console.print(f"[{done}/{total}] {record['step']} done; {left}")

    try:
        with bar:
            yield Immediate(observe)
    finally:
        wait_until_shown()
