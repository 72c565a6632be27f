"""Rows that are repeated, or whose labels cut them off from their fellows."""

from collections import Counter
from collections.abc import Iterator, Set

from virialab.analysis.screening.suspicions import (
    ISOTHERM,
    ReadingId,
    Severity,
    Suspicion,
    c0_source,
    group_name,
    readings_of,
    side_name,
    sides_in_use,
)
from virialab.records.findings import Code, Source
from virialab.records.study import FEWEST_TO_RECOGNISE, Expansion, Isotherm, Study

_SHORTEST_SERIES = 3


def _repeated_points(side: Isotherm, owner: int, left_out: Set[ReadingId]) -> Iterator[Suspicion]:
    """One point may recur by chance. Several in a row are a copy, and count once."""
    first: dict[tuple[float, float], Source] = {}
    repeats: dict[int, Source] = {}
    for position, point in enumerate(side.points):
        if (ISOTHERM, owner, position) not in left_out:
            original = first.setdefault((point.pressure, point.capacitance), point.source)
            repeats |= {position: original} if original != point.source else {}
    in_a_row = (range(start, start + FEWEST_TO_RECOGNISE) for start in repeats)
    stretches = (run for run in in_a_row if len({repeats[n] for n in run if n in repeats}) == len(run))
    pasted = {position for run in stretches for position in run}
    for position, (file, line) in repeats.items():
        source = side.points[position].source
        place = f"line {line}" if file == source.file else f"line {line} of {file}"
        yield Suspicion(
            source,
            f"{side_name(side)}: the same numbers as {place}; expected each reading once",
            (ReadingId(ISOTHERM, owner, position),),
            Severity.GROSS if position in pasted else Severity.DOUBTFUL,
            code=Code.REPEATED_READING,
        )


def check_labels(study: Study, left_out: Set[ReadingId]) -> Iterator[Suspicion]:
    """Suspect repeated rows, very short series, and a cell whose partner is missing."""
    every_side: list[Isotherm | Expansion] = [*study.isotherms, *study.expansions]
    cells_in_group = Counter(group_name(side) for side in every_side)
    paired = 2 * sum(count > 1 for count in cells_in_group.values()) > len(cells_in_group)
    earlier: dict[str, Expansion] = {}
    for owner, side in sides_in_use(study, left_out):
        name, code, problem, severity = side_name(side), None, "", Severity.DOUBTFUL
        if isinstance(side, Isotherm):
            yield from _repeated_points(side, owner, left_out)
            if len(side.points) < _SHORTEST_SERIES and not side.reads_permittivity:
                code = Code.SHORT_SERIES
                problem = (
                    f"expected {_SHORTEST_SERIES} points or more, not {len(side.points)}. Check its labels"
                )
        elif (first := earlier.setdefault(name, side)) is not side:
            code = Code.REPEATED_LABELS
            problem = (
                f"line {first.sources[0].line} has the same labels; expected one row for each cell of a run"
            )
            if (first.c0, first.capacitances) == (side.c0, side.capacitances):
                problem, severity = f"{problem}, and this is a copy", Severity.GROSS
        if code is None and paired and cells_in_group[group_name(side)] == 1:
            code = Code.MISSING_CELL
            problem = (
                "the other cell is missing; expected both, as in the rest of the study. Check its labels"
            )
        if code:
            yield Suspicion(
                c0_source(side), f"{name}: {problem}", readings_of(side, owner), severity, code=code
            )
