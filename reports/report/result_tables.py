"""The results, alone and beside the other method's and the truth."""

from collections.abc import Callable, Iterable

from virialab.analysis.results import UNITS, Place, Quantity, Results
from virialab.reports.notation import formula, shown, shown_like, signed, typeset, unit_of
from virialab.reports.report.grid import SAMPLE, Grid, GridRow, Heading, words
from virialab.reports.report.subject import Subject

_COEFFICIENTS = ("x", "A_eps", "m", "B_eps", "C_eps", "B_p", "C_p")
# A cell's text, from its place in the results.
_Line = Callable[[Place], str]


def heading(name: str) -> Heading:
    return Heading(typeset(name), unit_of(Quantity(0, 0, UNITS[name])))


def sample_columns(*results: Results) -> list[str]:
    """m is only of interest where it could not be split into B_eps and B_p."""
    samples = [found for each in results for found in each.samples.values()]
    return [
        name
        for name in _COEFFICIENTS
        if any(name in found and (name != "m" or "B_p" not in found) for found in samples)
    ]


def mixture_places(*results: Results) -> list[Place]:
    return list(
        dict.fromkeys(place for each in results for place in each.by_place() if place[0] != "samples")
    )


def samples_table(results: Results) -> Grid:
    columns = sample_columns(results)
    rows = [
        GridRow([s, *(shown(found.get(name)) for name in columns)]) for s, found in results.samples.items()
    ]
    return Grid([SAMPLE, *map(heading, columns)], rows)


def mixture_table(subject: Subject) -> Grid:
    mixture = subject.results.mixture
    if not mixture:
        return Grid([])
    first, second = map(formula, subject.study.gases)
    pairs = {"11": first, "12": f"{first}–{second}", "22": second}
    rows = [
        GridRow([typeset(name), unit_of(cross), *(shown(mixture[f"{name}_{pair}"]) for pair in pairs)])
        for name in ("B_eps", "B_p")
        if (cross := mixture.get(f"{name}_12"))
    ]
    return Grid(
        [words("Mixing rule"), words("Unit"), *(Heading(f"{g} ({pair})") for pair, g in pairs.items())], rows
    )


def _by_sample(samples: Iterable[str], columns: list[str], lines: dict[str, _Line]) -> Grid:
    """A few lines for each sample, of which the last is a ratio."""
    rows = []
    for sample in samples:
        for index, (name, line) in enumerate(lines.items()):
            cells = [line(("samples", sample, column)) for column in columns]
            style = "muted" if index == len(lines) - 1 else "" if index else "group"
            rows.append(GridRow(["" if index else sample, name, *cells], style))
    return Grid([SAMPLE, words(""), *map(heading, columns)], rows)


def _by_quantity(places: list[Place], lines: dict[str, _Line]) -> Grid:
    rows = [GridRow([*heading(place[-1])[:2], *(line(place) for line in lines.values())]) for place in places]
    return Grid([words("Mixture"), words("Unit"), *map(Heading, lines)], rows, has_cross_terms=True)


def comparison_tables(classic: Results, rigorous: Results) -> list[Grid]:
    old, new = classic.by_place(), rigorous.by_place()

    def gap(place: Place) -> str:
        first, second = old.get(place), new.get(place)
        return signed((first.value - second.value) / second.u) if first and second and second.u else ""

    lines: dict[str, _Line] = {
        "classic": lambda place: shown(old.get(place)),
        "rigorous": lambda place: shown(new.get(place)),
        "gap/u": gap,
    }
    columns = [name for name in sample_columns(classic, rigorous) if name != "C_p"]
    samples = _by_sample(rigorous.samples | classic.samples, columns, lines)
    return [grid for grid in (_by_quantity(mixture_places(rigorous, classic), lines), samples) if grid]


def truth_tables(subject: Subject) -> list[Grid]:
    results, found, deviations = subject.results, subject.results.by_place(), subject.deviations()

    def true(place: Place) -> str:
        value = subject.true_value(place)
        return shown_like(value, found[place]) if value is not None and place in found else ""

    lines: dict[str, _Line] = {
        "found": lambda place: shown(found.get(place)),
        "true": true,
        "gap/u": lambda place: signed(deviations.get(place)),
    }
    columns = [c for c in sample_columns(results) if any(true(("samples", s, c)) for s in results.samples)]
    samples = _by_sample(results.samples, columns, {name: lines[name] for name in ("true", "gap/u")})
    return [grid for grid in (_by_quantity(mixture_places(results), lines), samples) if grid]
