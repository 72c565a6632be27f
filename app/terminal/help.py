"""--help in plain words: a switch shows no type, and a value shows PATH or TEXT in place of Python's."""

from typing import Any

from typer.core import TyperGroup

_WORDS = {"path": "PATH", "int": "N", "float": "NUMBER", "%": "YYYY-MM-DD", "date": "YYYY-MM-DD"}


def _name_values(command: Any, context: Any) -> None:
    for option in command.get_params(context):
        if option.param_type_name == "option" and option.metavar is None:
            # The typer releases that show Python's types have display_type.
            shown = option.display_type(context).lower() if hasattr(option, "display_type") else None
            if shown:
                word = next((word for kind, word in _WORDS.items() if kind in shown), "TEXT")
                option.metavar = "" if option.is_flag else word
    for each in getattr(command, "commands", {}).values():
        _name_values(each, context)


class PlainHelp(TyperGroup):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _name_values(self, ctx)
        return super().parse_args(ctx, args)
