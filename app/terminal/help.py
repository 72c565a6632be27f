"""--help in plain words: a switch shows no type, and a value shows PATH or TEXT in place of Python's."""

from typing import Any

from typer.core import TyperGroup

_WORDS = {"path": "PATH", "int": "N", "float": "NUMBER", "%": "YYYY-MM-DD", "date": "YYYY-MM-DD"}


def _name_values(command: Any, context: Any) -> None:
    # The typer releases that show Python's types have display_type.
    for parameter in (each for each in command.get_params(context) if hasattr(each, "display_type")):
        shown = parameter.display_type(context).lower()
        word = next((word for kind, word in _WORDS.items() if kind in shown), "TEXT")
        if parameter.param_type_name == "argument":  # its metavar is its name
            parameter.display_type_rich = lambda ctx, word=word: word
        elif parameter.metavar is None:
            parameter.metavar = "" if parameter.is_flag else word
    for each in getattr(command, "commands", {}).values():
        _name_values(each, context)


class PlainHelp(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _name_values(self, ctx)
        return super().parse_args(ctx, args)
