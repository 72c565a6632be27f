"""Series that several sources hold, as a run and its export do."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from virialab.core.units import PICOFARAD, conversion
from virialab.records.digits import last_digit
from virialab.records.findings import Finding
from virialab.records.study import FEWEST_TO_RECOGNISE, Series, Study

# The share by which a reading may change when a table holds it.
_LAST_BITS = 1e-11


@dataclass
class _Held:
    """A series as one source holds it."""

    source: str
    series: Series
    pressure_unit: str

    @cached_property
    def capacitances(self) -> list[float]:
        return [state.capacitance for state in self.series.states() if state.capacitance]

    @cached_property
    def numbers(self) -> list[float]:
        """The readings that no calibration changes."""
        numbers = (
            self.capacitances
            or [reading for reading, _ in self.series.raw_pressures()]
            or getattr(self.series, "pressures", None)
            or [state.pressure for state in self.series.states()]
        )
        return [number for number in numbers if number]

    @cached_property
    def readings(self) -> set[str]:
        return {f"{number:.11e}" for number in self.numbers}

    @cached_property
    def rounding(self) -> float:
        unit = PICOFARAD if self.capacitances else conversion(self.pressure_unit, "Pa")[0]
        return last_digit(self.numbers, [unit]) / 2 + _LAST_BITS * max(self.numbers)

    @property
    def key(self) -> Hashable:
        return (self.series.kind, *self.series.labels.items())

    def is_copy_of(self, other: "_Held") -> bool:
        """Either may have lost some readings to its screening, or to a decision."""
        fewer, more = sorted((self.readings, other.readings), key=len)
        return fewer == more or (len(fewer) >= FEWEST_TO_RECOGNISE and fewer <= more)

    def resembles(self, other: "_Held") -> bool:
        """Whether most readings agree to the last digit of the coarser series."""
        fewest = min(len(self.numbers), len(other.numbers))
        if fewest < FEWEST_TO_RECOGNISE:
            return False
        gaps = np.abs(np.subtract.outer(self.numbers, other.numbers)).min(axis=1)
        agreeing = int((gaps <= max(self.rounding, other.rounding)).sum())
        return agreeing >= FEWEST_TO_RECOGNISE and 2 * agreeing > fewest


def _as_read(name: str, study: Study) -> Iterator[tuple[_Held, Series | None]]:
    """Each series with enough readings to be recognised by, and what the study still uses of it."""
    originals = [_Held(name, each, study.pressure_unit) for each in study.cut_down]
    for series in study.series:
        held = _Held(name, series, study.pressure_unit)
        whole = next((o for o in originals if o.key == held.key and held.readings <= o.readings), held)
        originals = [each for each in originals if each is not whole]
        yield whole, series
    yield from ((each, None) for each in originals)


def _findings(name: str, found: list[tuple[str, bool, Series]], others: int) -> Iterator[Finding]:
    """`found` holds the source that a series is like, and whether it is an exact copy."""
    for (first, is_copy), count in Counter(each[:2] for each in found).items():
        file, line = next(each[2] for each in found if each[:2] == (first, is_copy)).states()[0].source
        message = (
            f"{first} holds the same readings as {count} series here, so they count once: as {first} has them, "
            "under its calibration and its decisions"
            + f". The other {others} series here are used"
            * bool(others)
            if is_copy
            else f"{first} holds nearly the same readings as {count} series here, under the same labels. Both are "
            "used, so if one is a rounded or corrected copy, it counts twice; then leave one of them out"
        )
        yield Finding(f"{name}/{file}", line, message, excluded=is_copy)


def without_copies(studies: Mapping[str, Study]) -> tuple[dict[str, Study], list[Finding]]:
    """Each study less the series that an earlier one holds too. What only looks like a copy stays, as a finding."""
    seen: dict[Hashable, list[_Held]] = defaultdict(list)
    pruned: dict[str, Study] = {}
    findings: list[Finding] = []
    for name, study in studies.items():
        kept, found = [], []
        for held, used in _as_read(name, study):
            earlier = [each for each in seen[held.key] if each.source != name]
            original = next(filter(held.is_copy_of, earlier), None)
            if original is None:
                seen[held.key].append(held)
                kept += [used] if used else []
            if held.series.measures_sample and held.series.states():
                like = original or (used and next(filter(held.resembles, earlier), None))
                found += [(like.source, like is original, held.series)] if like else []
        pruned[name] = replace(study, series=tuple(kept))
        findings += _findings(name, found, sum(each.measures_sample for each in kept))
    return pruned, findings
