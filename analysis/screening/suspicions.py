"""What a check says, and about which readings."""

from collections.abc import Set
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import NamedTuple

from virialab.core.units import PICOFARAD, from_si
from virialab.records.findings import Finding, Source
from virialab.records.study import Expansion, Isotherm, Study

ISOTHERM, EXPANSION, VOLUME_RATIO = "isotherm", "expansion", "volume_ratio"
# In standard deviations. Chance alone gives 6 once in 500 million readings, but real scatter has long tails.
DOUBTFUL_BEYOND = 6.0
GROSS_BEYOND = 20.0


class Reading(NamedTuple):
    """Which of a study's isotherms, expansions or R_d runs, and which point or stage of it, from 0."""

    kind: str
    owner: int
    position: int = 0


class Severity(Enum):
    DOUBTFUL = auto()
    GROSS = auto()
    # No reduction could use it, so it cannot be forced.
    IMPOSSIBLE = auto()


@dataclass(frozen=True)
class Suspicion:
    source: Source
    message: str
    readings: tuple[Reading, ...]
    severity: Severity = Severity.DOUBTFUL


def gross_if(condition: object) -> Severity:
    return Severity.GROSS if condition else Severity.DOUBTFUL


def readings_of(side: Isotherm | Expansion, owner: int) -> tuple[Reading, ...]:
    if isinstance(side, Isotherm):
        return tuple(Reading(ISOTHERM, owner, position) for position in range(len(side.points)))
    return tuple(Reading(EXPANSION, owner, n) for n, c in enumerate(side.capacitances) if c is not None)


def sides_in_use(study: Study, left_out: Set[Reading]) -> list[tuple[int, Isotherm | Expansion]]:
    """Each cell's side of a series or a run that has a reading left, with its number among its kind."""
    touched = {reading[:2] for reading in left_out}
    kinds: dict[str, tuple[Isotherm | Expansion, ...]] = {
        ISOTHERM: study.isotherms,
        EXPANSION: study.expansions,
    }
    return [
        (owner, side)
        for kind, sides in kinds.items()
        for owner, side in enumerate(sides)
        if (side.points if isinstance(side, Isotherm) else any(c is not None for c in side.capacitances))
        and ((kind, owner) not in touched or not left_out >= set(readings_of(side, owner)))
    ]


def group_name(side: Isotherm | Expansion) -> str:
    return f"{side.sample} {f'series {side.series}' if isinstance(side, Isotherm) else f'run {side.run}'}"


def side_name(side: Isotherm | Expansion) -> str:
    return f"{group_name(side)}, cell {side.cell}"


def c0_source(side: Isotherm | Expansion) -> Source:
    return side.c0_source or (side.points[0].source if isinstance(side, Isotherm) else side.sources[0])


def in_pf(capacitance: float, within: float = 0.0) -> str:
    """Five decimals as bridges show them, or fewer for an estimate good only to `within`."""
    decimals = next((n for n in range(1, 5) if within / PICOFARAD >= 3 * 10.0**-n), 5)
    value = capacitance / PICOFARAD
    return f"{value:.{decimals}f} pF" if 0.01 < abs(value) < 1e9 or within else f"{value:.3g} pF"


def in_own_unit(pressure: float, study: Study, digits: int = 6) -> str:
    return f"{from_si(pressure, study.pressure_unit, 'Pa'):.{digits}g} {study.pressure_unit}"


def without(study: Study, left_out: Set[Reading], findings: tuple[Finding, ...]) -> Study:
    isotherms, expansions = list(study.isotherms), list(study.expansions)
    for kind, owner in {reading[:2] for reading in left_out}:
        if kind == ISOTHERM:
            points = enumerate(isotherms[owner].points)
            kept = tuple(point for n, point in points if (kind, owner, n) not in left_out)
            isotherms[owner] = replace(isotherms[owner], points=kept)
        elif kind == EXPANSION:
            stages = enumerate(expansions[owner].capacitances)
            values = tuple(None if (kind, owner, n) in left_out else c for n, c in stages)
            expansions[owner] = replace(expansions[owner], capacitances=values)
    return replace(
        study,
        isotherms=tuple(side for side in isotherms if side.points),
        expansions=tuple(side for side in expansions if any(c is not None for c in side.capacitances)),
        volume_ratios=tuple(
            r for n, r in enumerate(study.volume_ratios) if (VOLUME_RATIO, n, 0) not in left_out
        ),
        findings=findings,
    )
