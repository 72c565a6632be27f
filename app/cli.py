"""The command line. Commands import what they need only when they run, so that it starts quickly."""

import importlib
import os
import pkgutil
import sys
from typing import Annotated

import typer

from virialab import __version__, commands
from virialab.core import system
from virialab.core.errors import VirialabError
from virialab.terminal.help import PlainHelp
from virialab.terminal.screen import say, text_only_output, wait_until_shown
from virialab.terminal.symbols import keep_symbols

app = typer.Typer(cls=PlainHelp, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for module in pkgutil.iter_modules(commands.__path__):
    importlib.import_module(f"{commands.__name__}.{module.name}").register(app)


def _print_only_text(group: typer.Typer) -> None:
    """Command by command, since typer's own help is in colour."""
    for command in group.registered_commands:
        command.callback = command.callback and text_only_output()(command.callback)
    for inner in group.registered_groups:
        if inner.typer_instance:
            _print_only_text(inner.typer_instance)


_print_only_text(app)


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
    keep_symbols(sys.stdout)
    keep_symbols(sys.stderr)
    try:
        if "--no-terminal" in sys.argv:
            exit_code = system.outlive_terminal(["-P", "-m", "virialab", *sys.argv[1:]])
            if exit_code is not None:
                sys.exit(exit_code)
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
        say(f"Error: {message}")
        wait_until_shown()
        sys.exit(getattr(error, "exit_code", 1))
