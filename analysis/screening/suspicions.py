"""What a check says, and about which readings."""

from collections import defaultdict
from collections.abc import Iterator, Set
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from virialab.core.units import PICOFARAD, from_si
from virialab.records.findings import Finding, Source
from virialab.records.study import FEWEST_TO_RECOGNISE, Expansion, Isotherm, Series, Study, VolumeRatioRun

ISOTHERM, EXPANSION, VOLUME_RATIO = Isotherm.kind, Expansion.kind, VolumeRatioRun.kind
# In standard deviations. Chance alone gives 6 once in 500 million readings, but real scatter has long tails.
DOUBTFUL_BEYOND = 6.0
GROSS_BEYOND = 20.0


class ReadingId(NamedTuple):
    """Names a reading: the kind of its series, that series' number in the kind, and the state's position."""

    kind: str
    owner: int
    position: int = 0


class Severity(Enum):
    """What becomes of a suspect reading: a doubtful one is flagged, and the others are left out."""

    DOUBTFUL = auto()
    GROSS = auto()
    # No reduction could use it, so it cannot be forced.
    IMPOSSIBLE = auto()


@dataclass(frozen=True)
class Suspicion:
    """What a check has against some readings, before the user's decisions make a finding of it."""

    source: Source
    message: str
    readings: tuple[ReadingId, ...]
    severity: Severity = Severity.DOUBTFUL
    code: str = field(default="", kw_only=True)


def gross_if(condition: object) -> Severity:
    return Severity.GROSS if condition else Severity.DOUBTFUL


def readings_of(side: Series, owner: int) -> tuple[ReadingId, ...]:
    return tuple(ReadingId(side.kind, owner, state.position) for state in side.states())


def numbered_series(study: Study) -> Iterator[tuple[int, Series]]:
    """Each series, with its number among those of its kind."""
    for _, of_kind in groupby(study.series, key=lambda series: series.kind):
        yield from enumerate(of_kind)


def sides_in_use(study: Study, left_out: Set[ReadingId]) -> list[tuple[int, Isotherm | Expansion]]:
    """Each cell's side of an isotherm or an expansion that has a reading left, with its number."""
    return [
        (owner, side)
        for owner, side in numbered_series(study)
        if isinstance(side, Isotherm | Expansion)
        and any((side.kind, owner, state.position) not in left_out for state in side.states())
    ]


def group_name(side: Series) -> str:
    """Such as "M33 series 2": the same for both cells."""
    labels = side.labels
    named = (f"{key} {side.in_run(label)}" for key, label in labels.items() if key not in ("sample", "cell"))
    return " ".join([labels["sample"], *named])


def side_name(side: Series) -> str:
    cell = side.labels.get("cell")
    return f"{group_name(side)}, cell {cell}" if cell else group_name(side)


def c0_source(side: Isotherm | Expansion) -> Source:
    """Where a side's C0 stands, or else its first reading."""
    return side.c0_source or side.states()[0].source


def in_pf(capacitance: float, within: float = 0.0) -> str:
    """Five decimals as bridges show them, or fewer for an estimate good only to `within`."""
    decimals = next((n for n in range(1, 5) if within / PICOFARAD >= 3 * 10.0**-n), 5)
    value = capacitance / PICOFARAD
    return f"{value:.{decimals}f} pF" if 0.01 < abs(value) < 1e9 or within else f"{value:.3g} pF"


def in_own_unit(pressure: float, study: Study, digits: int = 6) -> str:
    """A pressure as text, in the unit of the user's tables."""
    return f"{from_si(pressure, study.pressure_unit, 'Pa'):.{digits}g} {study.pressure_unit}"


def without(study: Study, left_out: Set[ReadingId], findings: tuple[Finding, ...]) -> Study:
    """The study less these readings, and less any series that has none left."""
    positions = defaultdict(set)
    for kind, owner, position in left_out:
        positions[kind, owner].add(position)
    kept, cut_down = [], list(study.cut_down)
    for owner, series in numbered_series(study):
        kept.append(rest := series.without(positions[series.kind, owner]))
        if positions[series.kind, owner] and (not rest or len(rest.states()) < FEWEST_TO_RECOGNISE):
            cut_down.append(series)
    return replace(study, series=tuple(filter(None, kept)), findings=findings, cut_down=tuple(cut_down))
