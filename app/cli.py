"""The command line. Commands import what they need only when they run, so that it starts quickly."""

import importlib
import io
import os
import pkgutil
import sys
from typing import Annotated

import typer

from virialab import __version__, commands
from virialab.core.errors import VirialabError
from virialab.terminal.help import PlainHelp

app = typer.Typer(cls=PlainHelp, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for module in pkgutil.iter_modules(commands.__path__):
    importlib.import_module(f"{commands.__name__}.{module.name}").register(app)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"virialab {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Measure the dielectric and pressure virial coefficients of gases."""


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a Windows pipe has no Greek
    try:
        app(prog_name="virialab")
    except Exception as error:
        if os.environ.get("VIRIALAB_DEBUG"):
            raise
        if isinstance(error, VirialabError):
            message = str(error)
        elif isinstance(error, OSError):
            message = f"{error.filename or 'The system reports'}: {error.strerror or error}"
        else:
            message = f"virialab has a bug ({error!r}). Set VIRIALAB_DEBUG=1 to see where, and report it."
        from virialab.terminal.screen import say, wait_until_shown

        say(f"Error: {message}")
        wait_until_shown()
        sys.exit(getattr(error, "exit_code", 1))
