"""virialab watch."""

import time
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

import typer

from virialab.commands.campaign import Method


def watch(
    run: Annotated[Path, typer.Argument(help="The run's folder.")],
    port: Annotated[
        int | None, typer.Option(min=0, max=65535, help="8350 if left out, or a free one if that is in use.")
    ] = None,
    open_browser: Annotated[bool, typer.Option("--open", help="Open the page in a browser.")] = False,
    wait: Annotated[bool, typer.Option("--wait", help="Wait for a run that has not begun.")] = False,
    method: Method = None,
    control: Annotated[
        bool,
        typer.Option("--control", help="Also offer pause, skip, notes and answers, behind a private link."),
    ] = False,
) -> None:
    """Serve a live page of a run, to this computer only, until Ctrl-C. It is read-only without --control."""
    import webbrowser

    from virialab.live.control import private_link
    from virialab.live.following import has_begun
    from virialab.live.server import live_server

    with suppress(KeyboardInterrupt):
        if wait and not has_begun(run):
            print(f"Waiting for {run} to begin; Ctrl-C stops.", flush=True)
            while not has_begun(run):
                time.sleep(0.2)
        with live_server(run, port=port, method=method, control=control) as server, ExitStack() as stack:
            print(f"Watching {run} at {server.link}\nCtrl-C stops the page, not the run.", flush=True)
            if control:
                print("Whoever has that whole link can steer the run as you.", flush=True)
            if open_browser:
                webbrowser.open(stack.enter_context(private_link(server.link)) if control else server.url)
            server.serve_forever()


def register(app: typer.Typer) -> None:
    app.command()(watch)
