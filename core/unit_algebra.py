"""Products of units written as results write them, such as "cm6/mol2". No unit is ever converted."""

import re
from collections import defaultdict

_FACTOR = re.compile(r"([^\s\d()/.]+)([\d.]*)")


def _powers(unit: str) -> list[tuple[str, float]]:
    above, _, below = unit.partition("/")
    return [
        (name, sign * float(power or 1))
        for sign, side in ((1, above), (-1, below))
        for name, power in _FACTOR.findall(side)
    ]


def unit_product(*factors: tuple[str, float]) -> str:
    """The product of units, each raised to a power: ("cm3/mol", 2) gives "cm6/mol2"."""
    total: dict[str, float] = defaultdict(float)
    for unit, exponent in factors:
        for name, power in _powers(unit):
            total[name] += exponent * power
    above, below = (
        [
            f"{name}{sign * power:g}" if sign * power != 1 else name
            for name, power in total.items()
            if sign * power > 0
        ]
        for sign in (1, -1)
    )
    numerator, denominator = " ".join(above) or "1", " ".join(below)
    return (
        f"{numerator}/({denominator})"
        if len(below) > 1
        else f"{numerator}/{denominator}"
        if below
        else numerator
    )
