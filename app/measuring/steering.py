"""Steering a live run from another terminal or program, and adding a note to a finished one."""

import getpass
import time
from datetime import UTC, datetime
from pathlib import Path

from virialab.bench.locks import hold_run, is_running
from virialab.core.errors import InputError
from virialab.core.system import as_argument
from virialab.core.text import inert, one_line
from virialab.records.log.file import LOG_NAME, LogWriter, moment
from virialab.records.log.kinds import Steer
from virialab.records.log.progress import Progress, read_progress
from virialab.records.requests import ACTIONS, LONGEST_TEXT, Request, collect, post, withdraw

# A run looks for requests between readings, and one reading with its retries can take this long.
_PATIENCE = 90.0


def _step(progress: Progress, action: str, named: str | None) -> str:
    if named:
        plain = " ".join(named.replace("_", " ").casefold().split())
        alike = [step for step in progress.plan if step.replace("_", " ").casefold() == plain]
        return alike[0] if len(alike) == 1 else named
    if progress.current:
        return str(progress.current["step"])
    if action == "skip" and (coming := progress.next_step):
        return coming
    raise InputError(f"No step is under way, so name the one to {action}, such as {[*progress.plan][-1]!r}.")


def _account() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError):
        return ""


def _note_afterwards(run: Path, text: str, who: str, via: str) -> str:
    """Append one record to a finished run's log."""
    with hold_run(run):
        progress = read_progress(run)
        if not progress.finished:
            raise InputError(f"{run}: was opened again meanwhile; give the note once more")
        note = Steer(kind="steer", action="note", about=None, text=inert(text), who=one_line(who), via=via)
        note["time"], note["written"] = progress.last["time"], datetime.now(UTC).isoformat(timespec="seconds")
        writer = LogWriter(run / LOG_NAME, progress.next_seq)
        try:
            writer.append(note)
            writer.sync()
        finally:
            writer.close()
    return "The note is in the log. A report shows it once the run is reprocessed."


def steer(
    run: Path | str,
    action: str,
    text: str = "",
    *,
    step: str | None = None,
    now: bool = False,
    by: str | None = None,
    prompt: str | int | None = None,
    via: str = "terminal",
) -> str:
    """Ask a live run to pause, continue, skip or redo a `step`, log a note or take an answer. Returns its reply.

    A finished run takes a note too.
    `prompt` is the `prompt_id` or `prompt_time` of `run_status`; with it, an answer cannot land on a later question.

    >>> virialab.steer("runs/monday", "redo", step="expansion Ar 1", by="Ada")
    """
    run = Path(run)
    if action not in ACTIONS:
        raise InputError(f"{action!r} is none of {', '.join(ACTIONS)}")
    text, by = (each.encode(errors="replace").decode().strip() for each in (text, by or _account()))
    if len(text) > LONGEST_TEXT or len(by) > 100:
        raise InputError(f"A text may hold {LONGEST_TEXT} characters, and a name 100.")
    if action == "note" and not text:
        raise InputError("The note is empty.")
    progress, subject = read_progress(run), ""
    if action == "note" and progress.finished:
        return _note_afterwards(run, text, by, via)
    if progress.end or not is_running(run):
        advice = (
            "it is finished"
            if progress.finished
            else f"continue it with `virialab resume {as_argument(run)}`"
        )
        raise InputError(f"{run}: is not running, so it cannot be steered; {advice}")
    if action in ("skip", "redo"):
        subject = _step(progress, action, step)
    elif action == "answer":
        subject = "" if prompt is None else str(prompt)
        if progress.prompt and subject in ("", str(progress.prompt["seq"])):
            subject = moment(progress.prompt).isoformat()  # the run knows a prompt by its time
        if not subject:
            raise InputError(f"{run}: is not waiting for an answer")
    return _deliver(run, Request(action, subject, text, now, by, via))


def _deliver(run: Path, request: Request) -> str:
    ticket, deadline = post(run, request), time.monotonic() + _PATIENCE
    while True:
        is_live = is_running(run)
        if reply := collect(run, ticket):
            break
        if not is_live:
            withdraw(run, ticket)
            raise InputError(f"{run}: the run ended before it replied; `virialab status` says how")
        time.sleep(0.05)
        if time.monotonic() > deadline:
            return "The run is busy, and takes the request as soon as it can."
    if not reply.accepted:
        raise InputError(f"{run}: {reply.message}")
    return reply.message
