"""A number that the operator reads off a display and types."""

import re
from typing import Any

from virialab.core.errors import InstrumentError
from virialab.core.tasks import ENTER_ACCEPTS, READ_BACK, Operator, Task, is_yes
from virialab.core.units import conversion, parse_quantity
from virialab.instruments.interfaces import Reading

_MOST_TRIES = 20
_TYPED = re.compile(r"\s*([-+]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][-+]?[0-9]{1,2})?)\s*([^\d\s.,].*)?")


def parse_typed(text: str, unit: str, si_unit: str) -> float:
    """The SI value of "12,5" or "12.5 bar". With no `si_unit` it is a plain number. Raises ValueError."""
    match = _TYPED.fullmatch(text)
    if not match or (match[2] and not si_unit and match[2].strip() != unit):
        raise ValueError(f"{text!r} is not a number")
    number = match[1].replace(",", ".")
    return parse_quantity(f"{number} {match[2] or unit}", si_unit) if si_unit else float(number)


def ask_number(
    operator: Operator,
    action: str,
    text: str,
    unit: str,
    si_unit: str,
    lowest: float,
    highest: float,
    **details: Any,
) -> Reading:
    """Ask until a value between `lowest` and `highest` (SI) is typed, read back, and let stand."""
    scale, offset = conversion(unit, si_unit) if si_unit else (1.0, 0.0)

    def shown(value: float) -> str:
        return f"{(value - offset) / scale:.10g} {unit}".strip()

    def ask(complaint: str = "") -> str:
        prompt = f"{complaint}{text} [{unit}]" if unit else f"{complaint}{text}"
        return operator.perform(Task(action, prompt, {"unit": unit, **details}, typed=True))

    typed = ask()
    for _ in range(_MOST_TRIES):
        try:
            value = parse_typed(typed, unit, si_unit)
            if not lowest <= value <= highest:
                raise ValueError(f"{shown(value)} is not between {shown(lowest)} and {shown(highest)}")
        except ValueError as error:
            typed = ask(f"{error}. ")
            continue
        readback = f"{shown(value)}: {ENTER_ACCEPTS}, or type the right value."
        about = {"value": value, "unit": unit, "si_unit": si_unit}
        correction = operator.perform(Task(READ_BACK, readback, about, typed=True))
        if is_yes(correction):
            return Reading(value, typed)
        typed = correction
    raise InstrumentError(f"No plausible value was typed in {_MOST_TRIES} tries: {text}")
