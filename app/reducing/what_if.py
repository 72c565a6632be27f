"""Reducing the same readings again with one thing changed: a decision undone, or a run or a series left out."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial

from virialab.analysis.results import Results
from virialab.analysis.screening.decisions import readings_named
from virialab.analysis.screening.suspicions import group_name, numbered_series
from virialab.analysis.shifts import Change
from virialab.config.decisions import Decision
from virialab.core.errors import InputError
from virialab.records.study import Study
from virialab.reducing.preparing import as_one, reduce_prepared
from virialab.reports.report.subject import DecisionMade

# Each costs a reduction.
_MOST_DECISIONS_WEIGHED = 12


def _change(what: str, results: Results, altered: Callable[[], Study], *, is_undoing: bool = False) -> Change:
    try:
        other = reduce_prepared(altered(), results.method)
    except InputError as refusal:
        return Change(what, failure=str(refusal))
    return Change.between(what, other, results) if is_undoing else Change.between(what, results, other)


def _without_decisions(studies: Mapping[str, Study], undone: list[Decision]) -> Study:
    def undo(study: Study) -> Study:
        verbs = {"exclude": study.decisions.exclude, "force": study.decisions.force}
        kept = {verb: tuple(e for e in entries if e not in undone) for verb, entries in verbs.items()}
        return replace(study, decisions=study.decisions.model_copy(update=kept))

    return as_one({name: undo(study) for name, study in studies.items()})


def decisions_made(studies: Mapping[str, Study], results: Results) -> list[DecisionMade]:
    """Return each exclusion and forcing, with what it does to the results. `studies` are not yet screened.

    Where there are very many, the last of them share one effect.
    """
    counts: dict[tuple[str, Decision], int] = defaultdict(int)
    for study in (study for study in studies.values() if not study.screened):
        for verb in ("exclude", "force"):
            for entry in dict.fromkeys(getattr(study.decisions, verb)):
                counts[verb, entry] += len(readings_named(study, entry))

    def effect(what: str, undone: list[Decision]) -> Change:
        return _change(what, results, partial(_without_decisions, studies, undone), is_undoing=True)

    entries = [entry for _, entry in counts]
    effects = [effect("", [entry]) for entry in entries[:_MOST_DECISIONS_WEIGHED]]
    if rest := entries[_MOST_DECISIONS_WEIGHED:]:
        effects += [effect(f"the last {len(rest)} together" if len(rest) > 1 else "", rest)] * len(rest)
    return [DecisionMade(*key, count, its) for (key, count), its in zip(counts.items(), effects, strict=True)]


def _series_by_name(study: Study, *, with_temperature: bool) -> dict[str, list[int]]:
    """Return the places in `study.series` of each series, with both cells' sides together."""
    places = defaultdict(list)
    for place, (owner, series) in enumerate(numbered_series(study)):
        name = f"{series.title}, {group_name(series)}" if series.labels else f"{series.title} {owner + 1}"
        if with_temperature and series.measures_sample:
            name += f" at {study.setup_of(series).temperature.value:.2f} K"
        places[name].append(place)
    return places


def leaving_each_out(studies: Mapping[str, Study], study: Study, results: Results) -> Iterator[Change]:
    """Yield what leaving out each source does, and then each series. `study` is all of `studies` as one."""
    for name in studies if len(studies) > 1 else ():
        rest = {other: its for other, its in studies.items() if other != name}
        yield _change(f"without {name}", results, partial(as_one, rest))
    for name, places in _series_by_name(study, with_temperature=len(results.parts) > 1).items():
        kept = tuple(series for place, series in enumerate(study.series) if place not in places)
        yield _change(f"without {name}", results, partial(replace, study, series=kept))
