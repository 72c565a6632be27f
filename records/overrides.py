"""--set: what the analysis is told, changed for one reduction. The keys and values are those of study.toml."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Annotated, Any, Self, TypeAlias, TypeGuard

import orjson
from pydantic import TypeAdapter, create_model

from virialab.config.assumptions import CellProperties
from virialab.config.cylinders import require_own_cylinders
from virialab.config.fields import Estimate, Settings, TemperatureSpread
from virialab.config.gas_names import any_gas
from virialab.config.gases import full_constants, require_own_gases
from virialab.config.loading import read_toml, validate
from virialab.config.study import StudyFile
from virialab.core.errors import InputError
from virialab.core.text import label_key, quoted
from virialab.records.study import Setup, Study

GivenOverrides: TypeAlias = Mapping[str, Any] | Sequence[str | Path] | str | Path
Keys = dict[str, Any]

# What says which readings these are, and so is no assumption; each with what to do instead.
_FIXED = {
    "gases": "they say what was measured",
    "simulated": "it says what was measured",
    "calibration": "use --calibration",
    "temperature": "correct it with --thermometer, or give its u as readings.u_temperature",
    "cells.file": "use --cells",
    "cells.measured": "use --cells",
}
_BY_GAS = ("pure", "constants")
_OF_A_NUMBER = {"value", "u", "unit"}
_SIZE_OF_A_LINE = 120


class _Thermometer(Settings):
    u_temperature: TemperatureSpread


def sections() -> list[str]:
    """Return the keys of study.toml that can be overridden: those that a Study holds under the same name."""
    held = {one.name for one in fields(Study)}
    return [key for key in StudyFile.model_fields if key in held and key not in _FIXED]


def _is_section(value: object) -> TypeGuard[Keys]:
    return isinstance(value, dict) and not (value.keys() and value.keys() <= _OF_A_NUMBER)


def _merged(before: Any, changes: Any) -> Any:
    """Sections merge key by key. A number is replaced whole, lest a new value be read in the old unit."""
    if not (_is_section(before) and _is_section(changes)):
        return changes
    known = {key.casefold(): key for key in before}
    spelt = {
        key if key in before else known.get(key.casefold(), key): value for key, value in changes.items()
    }
    return before | {key: _merged(before.get(key), value) for key, value in spelt.items()}


def _leaves(table: Keys, above: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        yield from _leaves(value, f"{above}{key}.") if _is_section(value) else [(f"{above}{key}", value)]


def _parsed(text: str) -> Keys:
    key, sign, value = text.partition("=")
    if Path(text).suffix.lower() == ".toml" and (not sign or Path(text).is_file()):
        return read_toml(Path(text))
    attempts = [text]
    if not re.search(r"""[\[{"']""", value):  # the shell has taken the quotes from "50 Pa"
        attempts.append(f"{key}={orjson.dumps(value.strip()).decode()}")
    for attempt in attempts if value.strip() else ():
        try:
            return tomllib.loads(attempt)
        except (ValueError, RecursionError):
            continue
    raise InputError(
        f"--set {quoted(text)}: write KEY=VALUE in TOML, or name a .toml file. Quote it for your shell, as in "
        """'cells.dead_volume={value=1, u=0.02, unit="cm3"}'"""
    )


def _tables(given: GivenOverrides) -> Iterator[Keys]:
    if not isinstance(given, Mapping):
        yield from (_parsed(str(text)) for text in ([given] if isinstance(given, str | Path) else given))
        return
    for key, value in given.items():
        for part in reversed(key.split(".")):
            value = {part: value}
        yield value


def _in_words(value: Any) -> str:
    if isinstance(value, dict) and {"value", "u"} <= value.keys() <= _OF_A_NUMBER:
        return f"{value['value']} ± {value['u']} {value.get('unit', '')}".strip()
    return value if isinstance(value, str) else orjson.dumps(value, default=str).decode()


def _changed(section: str, current: Any, changes: Any) -> Any:
    """Return a section with the changes made, checked as study.toml's own would be."""
    declared = StudyFile.model_fields[section]
    kind: Any = (
        Annotated[(declared.annotation, *declared.metadata)] if declared.metadata else declared.annotation
    )
    before = TypeAdapter(kind).dump_python(current, mode="json", exclude_none=True)
    only: dict[str, Any] = {section: (kind, ...)}
    model = create_model("Override", __base__=Settings, **only)
    after = getattr(validate(model, {section: _merged(before, changes)}, "--set"), section)
    return _as_stated(after, changes) if isinstance(after, CellProperties) else after


def _as_stated(cells: CellProperties, changes: Keys) -> CellProperties:
    """Return the cells with whatever is overridden no longer counted as measured, since that would prevail."""
    if not (measured := cells.measured):
        return cells
    names = ("A_eps_scale" if key.lower() == "stray_capacitance" else key.lower() for key in changes)
    stated = {
        name: number.model_copy(update={"origin": "stated"})
        for name in names
        if hasattr(number := getattr(measured, name, None), "origin") and number
    }
    if stated and (stored := measured.covariance):
        unlinked = tuple(f"former {name}" if name in stated else name for name in stored.quantities)
        stated["covariance"] = stored.model_copy(update={"quantities": unlinked})
    return cells.model_copy(update={"measured": measured.model_copy(update=stated)})


@dataclass(frozen=True)
class Overrides:
    """Settings that replace each source's own. It is false if there are none."""

    table: Keys = field(default_factory=dict, hash=False)

    @classmethod
    def of(cls, given: GivenOverrides | None) -> Self:
        """Read texts like KEY=VALUE and .toml files, or a mapping from dotted keys. The last of a key prevails."""
        table: Keys = {}
        for one in _tables(given or ()):
            table = _merged(table, {key.lower(): value for key, value in one.items()})
        for key, _ in _leaves(table):
            for fixed, instead in _FIXED.items():
                if f"{key.lower()}.".startswith(f"{fixed}."):
                    raise InputError(f"--set: {fixed} cannot be overridden; {instead}")
        for key in table.keys() - set(sections()):
            raise InputError(f"--set: {key}: unknown key; a key begins with one of {', '.join(sections())}")
        return cls(table)

    def __bool__(self) -> bool:
        return bool(self.table)

    def __str__(self) -> str:
        stated = ((key, f"{key} = {_in_words(value)}") for key, value in _leaves(self.table))
        return "; ".join(text if len(text) <= _SIZE_OF_A_LINE else key for key, text in stated)

    def _for_source(self, study: Study, every: Sequence[Study]) -> Keys:
        """Return the table less what is about the gases and samples that only other sources have."""
        table = dict(self.table)
        gases = {gas for other in every for gas in other.gases} - set(study.gases)
        samples = {label_key(name): name for other in (*every, study) for name in other.samples}
        for key in (key for key in _BY_GAS if _is_section(table.get(key))):
            table[key] = {
                any_gas(gas): given for gas, given in table[key].items() if any_gas(gas) not in gases
            }
        if _is_section(cylinders := table.get("cylinders")):
            spelt = {samples.get(label_key(name), name): given for name, given in cylinders.items()}
            table["cylinders"] = {
                name: given
                for name, given in spelt.items()
                if name in study.samples or name not in samples.values()
            }
        return table

    def applied(self, study: Study, every: Sequence[Study] = ()) -> Study:
        """Return a study, and each of its setups, with these settings. `every` is all that are reduced with it."""
        if not self:
            return study
        table, u_temperature = self._for_source(study, every), None
        if _is_section(readings := table.get("readings")) and "u_temperature" in readings:
            table["readings"] = rest = dict(readings)
            given = {"u_temperature": rest.pop("u_temperature")}
            u_temperature = validate(_Thermometer, given, "--set: readings").u_temperature

        def changes(holder: Study | Setup) -> Keys:
            changed = {k: _changed(k, getattr(holder, k), v) for k, v in table.items() if hasattr(holder, k)}
            if u_temperature is not None:
                changed["temperature"] = Estimate(holder.temperature.value, u_temperature)
            return changed

        own = changes(study)
        setups = {setup: replace(setup, **changes(setup)) for setup in study.setups[1:]}
        series = tuple(
            replace(one, setup=setups.get(one.setup)) if one.setup else one for one in study.series
        )
        study = replace(study, **own, series=series, notes=(*study.notes, f"Overridden with --set: {self}."))
        try:
            require_own_gases("pure", study.pure, study.gases)
            require_own_gases(
                "theory.molecules", study.theory.molecules, tuple(g for s in (study, *every) for g in s.gases)
            )
            for sample, gas in ((name, study.pure_samples[name]) for name in table.get("pure_samples", ())):
                if gas not in study.gases or not any(sample in one.samples for one in (study, *every)):
                    raise ValueError(
                        f"pure_samples.{sample}: name a sample, and one of {', '.join(study.gases)}"
                    )
            named = {name: study.cylinders[name] for name in table.get("cylinders", ())}
            require_own_cylinders(named, {name: study.pure_gas(name) for name in study.samples}, study.gases)
            if table.keys() & _BY_GAS:
                study = replace(study, constants=full_constants(study.gases, study.constants, study.pure))
        except ValueError as error:
            raise InputError(f"--set: {error}") from None
        return study
