"""Series that stand twice: in several sources, as a run and its export do, or in the tables of one study."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from virialab.core.units import PICOFARAD, conversion
from virialab.records.digits import last_digit
from virialab.records.findings import Code, Finding
from virialab.records.study import FEWEST_TO_RECOGNISE, Series, Study
from virialab.records.tables.repeats import stretches

# The share by which a reading may change when a table holds it.
_LAST_BITS = 1e-11


@dataclass(eq=False)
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
    def readings(self) -> frozenset[str]:
        return frozenset(f"{number:.11e}" for number in self.numbers)

    @cached_property
    def rounding(self) -> float:
        unit = PICOFARAD if self.capacitances else conversion(self.pressure_unit, "Pa")[0]
        return last_digit(self.numbers, [unit]) / 2 + _LAST_BITS * max(self.numbers)

    @cached_property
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


def _likenesses(own: list[_Held], earlier: list[_Held]) -> tuple[list[_Held], list[_Held]]:
    """Those of one source's series that are copies of another source's, and those that may be.

    Coarse readings at the same set-points agree by chance, so the two sources are judged as wholes.
    """
    by_labels = defaultdict(list)
    for each in earlier:
        by_labels[each.key].append(each)
    namesakes = [each for each in own if each.key in by_labels]
    copies = [each for each in namesakes if any(map(each.is_copy_of, by_labels[each.key]))]
    others = [each for each in namesakes if each not in copies]
    near = [each for each in others if any(map(each.resembles, by_labels[each.key]))]
    if len(near) > len(copies):
        copies, near = [], [*copies, *near]
    if 2 * (len(copies) + len(near)) <= len(namesakes):
        near = []
    contents = {each.readings for each in earlier if len(each.readings) >= FEWEST_TO_RECOGNISE}
    return copies, [
        each for each in own if each not in copies and (each in near or each.readings in contents)
    ]


def _finding(first: str, found: list[_Held], *, are_copies: bool) -> Iterator[Finding]:
    """Series that measure the apparatus may well be shared, and are not told of."""
    if of_samples := [each for each in found if each.series.measures_sample and each.series.states()]:
        file, line = of_samples[0].series.states()[0].source
        message = f"{first} holds the same readings as {len(of_samples)} series here, " + (
            f"so they count once: as {first} has them, under its calibration and its decisions"
            if are_copies
            else "or nearly. Both are used, so a copy that was rounded, corrected or renamed counts twice; if this "
            "is one, leave it out"
        )
        code = Code.COPIED_SERIES if are_copies else Code.POSSIBLE_COPY
        about = tuple(held.series.selection() for held in of_samples)
        yield Finding(file, line, message, are_copies, code=code, about=about).under(of_samples[0].source)


def _own_labels(series: Series) -> list[str]:
    """Its labels, less the place that the reader adds to one that recurs."""
    return [re.sub(r" \(.*\)$", "", label) for label in series.labels.values()]


def without_pasted(series: Iterable[Series]) -> tuple[tuple[Series, ...], list[Finding]]:
    """Return one study's series less those that repeat an earlier one, and a finding for each that shares readings.

    A series that the user has labelled as another stays. Repeats under the very same labels are the screening's.
    """
    first: dict[Hashable, _Held] = {}
    kept, findings = [], []
    for own in (_Held("", each, "Pa") for each in series):
        keys = [
            (own.series.kind, own.series.labels.get("cell"), stretch) for _, stretch in stretches(own.numbers)
        ]
        earlier = [held for key in keys if (held := first.setdefault(key, own)) is not own]
        if 2 * len(earlier) <= len(keys) or (own.series.labels and own.key == earlier[0].key):
            kept.append(own.series)
            continue
        other = earlier[0]
        is_copy = _own_labels(own.series) == _own_labels(other.series) and own.readings <= other.readings
        kept += [] if is_copy else [own.series]
        file, line = other.series.states()[0].source
        outcome = "so it counts once" if is_copy else "and both are used. If it is a copy, delete it"
        findings.append(
            Finding(
                *own.series.states()[0].source,
                f"this {own.series.title} has the same readings as that on line {line} of {file}, {outcome}",
                is_copy,
                code=Code.COPIED_SERIES if is_copy else Code.POSSIBLE_COPY,
                about=() if is_copy else (own.series.selection(),),
            )
        )
    return tuple(kept), findings


def without_copies(studies: Mapping[str, Study]) -> tuple[dict[str, Study], list[Finding]]:
    """Each study less the series that an earlier one holds too. What only looks like a copy stays, as a finding."""
    seen: dict[str, list[_Held]] = {}
    pruned: dict[str, Study] = {}
    findings: list[Finding] = []
    for name, study in studies.items():
        used, doubted = dict(_as_read(name, study)), set[_Held]()
        for first, earlier in seen.items():
            copies, near = _likenesses(list(used), earlier)
            used = {held: series for held, series in used.items() if held not in copies}
            near = [each for each in near if used[each] and each not in doubted]
            doubted.update(near)
            findings += (*_finding(first, copies, are_copies=True), *_finding(first, near, are_copies=False))
        seen[name] = list(used)
        pruned[name] = replace(study, series=tuple(filter(None, used.values())))
    return pruned, findings
