"""Every key of the settings models, and other values to try for each."""

import copy
import datetime
import re
from dataclasses import dataclass
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

from virialab.config.fields import Unit, WithUncertainty

# A small change shows in a result. Only a large one trips a limit.
SMALL, LARGE = (1.25, 0.8, 1.002), (1e-3, 1e3, 0.5, 1.25, 0.8, 1.002)
_SIZES = (1.0, 3000.0, 0.23, 1e-3, 1e-6, 1e-13)
_QUANTITY = re.compile(r"(-?\d[\d.e+-]*) (\S+)")


@dataclass(frozen=True)
class Key:
    """One key of a settings file. In its `path`, 0 is a list's first entry and None a table's first name."""

    path: tuple
    model: type
    # Its annotation and the markers on it, flattened.
    parts: tuple

    @property
    def name(self):
        return ".".join(part for part in self.path if isinstance(part, str))

    @property
    def file(self):
        return self.path[0]

    @property
    def is_number(self):
        return not self.choices and str not in self.parts and bool not in self.parts

    @property
    def choices(self):
        return [choice for part in self.parts if get_origin(part) is Literal for choice in get_args(part)]

    def located(self, tables):
        """Its path in `tables`, with each table's first name filled in."""
        path = []
        for part in self.path:
            path.append(next(iter(value_at(tables, path) or ["NAME"])) if part is None else part)
        return tuple(path)


def _flattened(annotation):
    inner = () if get_origin(annotation) is Literal else get_args(annotation)
    return (annotation, *(part for argument in inner for part in _flattened(argument)))


def keys_of(model, path, within=()):
    """Yield a Key for each field of `model` and of the models under it."""
    for attribute, field in model.model_fields.items():
        name = field.alias or attribute
        parts = (*_flattened(field.annotation), *field.metadata)
        inner = next((part for part in parts if isinstance(part, type) and issubclass(part, BaseModel)), None)
        # One that ignores unknown keys is a file that a program wrote, and is taken whole.
        if inner is None or inner in (model, *within) or inner.model_config.get("extra") != "forbid":
            yield Key((*path, name), model, parts)
        else:
            entry = {tuple: (0,), dict: (None,)}.get(get_origin(field.annotation), ())
            yield from keys_of(inner, (*path, name, *entry), (*within, model))


def value_at(tables, path):
    for part in path:
        try:
            tables = tables[part]
        except (KeyError, IndexError, TypeError):
            return None
    return tables


def with_value(tables, path, value):
    """A copy of `tables` with `value` at `path`. None removes the key."""
    changed = table = copy.deepcopy(tables)
    for part in path[:-1]:
        table = table[part] if isinstance(part, int) else table.setdefault(part, {})
    if value is None:
        table.pop(path[-1], None)
    else:
        table[path[-1]] = value
    return changed


def _scaled(value, factor):
    """None if `value` holds no number, or only zero."""
    if isinstance(value, float):
        return value * factor or None
    if isinstance(value, str) and (quantity := _QUANTITY.fullmatch(value)):
        return f"{float(quantity[1]) * factor!r} {quantity[2]}" if float(quantity[1]) else None
    if isinstance(value, dict) and "u" in value:
        return value | {"value": value["value"] * factor, "u": value["u"] * factor}
    if isinstance(value, list) and value and (first := _scaled(value[0], factor)):
        return [first, *value[1:]]
    return None


def _fresh(key):
    for part in key.parts:
        if isinstance(part, Unit):
            return [f"{size} {part.si}" for size in _SIZES]
        if isinstance(part, WithUncertainty):
            unit = {"unit": part.si} if part.si else {}
            return [{"value": size, "u": size / 10, **unit} for size in _SIZES]
    by_type = {float: _SIZES, int: (1, 2, 3), str: ("Zyx",), datetime.date: (datetime.date(2001, 2, 3),)}
    return next((list(values) for kind, values in by_type.items() if kind in key.parts), [])


def other_values(key, present, factors=SMALL):
    """Values to try in place of `present`, as a TOML file has them. Some may not be valid."""
    if bool in key.parts:
        return [not present] if present is not None else [True, False]
    if key.choices:
        return [choice for choice in key.choices if choice != present] or [2]
    if isinstance(present, int):
        return [present + 1, present - 1]
    if _scaled(present, 2.0):
        return [_scaled(present, factor) for factor in factors]
    return [*_fresh(key), *([value] for value in _fresh(key))]
