"""virialab pause, continue, skip, redo, note and answer."""

from pathlib import Path
from typing import Annotated, Any

import typer

Run = Annotated[Path, typer.Argument(help="The live run's folder.")]
StepName = Annotated[
    list[str] | None, typer.Argument(help="Such as expansion Ar 2; left out, the step under way.")
]
By = Annotated[str | None, typer.Option(help="Your name, logged beside your account's.")]
Why = Annotated[str, typer.Option(help="A reason, for the log and the report.")]


def _steer(run: Path, action: str, text: str = "", **details: Any) -> None:
    from virialab.measuring.steering import steer

    print(steer(run, action, text, **details))


def pause(
    run: Run,
    now: Annotated[bool, typer.Option("--now", help="Give up the step under way, to be repeated.")] = False,
    why: Why = "",
    by: By = None,
) -> None:
    """Have a live run wait, with the bench empty, once its step is done."""
    _steer(run, "pause", why, now=now, by=by)


def go_on(run: Run, by: By = None) -> None:
    """Have a paused run go on."""
    _steer(run, "continue", by=by)


def skip(run: Run, step: StepName = None, why: Why = "", by: By = None) -> None:
    """Leave a step of a live run out."""
    _steer(run, "skip", why, step=" ".join(step or ()), by=by)


def redo(run: Run, step: StepName = None, why: Why = "", by: By = None) -> None:
    """Have a live run do a step again, or one that was skipped."""
    _steer(run, "redo", why, step=" ".join(step or ()), by=by)


def note(
    run: Annotated[Path, typer.Argument(help="The run's folder.")],
    text: Annotated[list[str], typer.Argument()],
    by: By = None,
) -> None:
    """Add a note to the log and report of a run, live or finished."""
    _steer(run, "note", " ".join(text), by=by)


def answer(
    run: Run,
    text: Annotated[list[str] | None, typer.Argument(help="What you would type; left out, Enter.")] = None,
    by: By = None,
    prompt: Annotated[
        str | None, typer.Option(help="The prompt's number, from `status`. No other prompt takes the answer.")
    ] = None,
) -> None:
    """Answer the prompt that a live run is waiting on, which `status` shows."""
    if prompt is not None and not prompt.strip():
        raise typer.BadParameter("it is empty", param_hint="--prompt")
    _steer(run, "answer", " ".join(text or ()), by=by, prompt=prompt)


def register(app: typer.Typer) -> None:
    for command in (pause, skip, redo):
        app.command()(command)
    app.command("continue")(go_on)
    for with_text in (note, answer):  # which may hold a negative number
        app.command(context_settings={"ignore_unknown_options": True})(with_text)
