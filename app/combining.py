"""The names of several sources, and each one's own decisions."""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from virialab.config.decisions import Decisions
from virialab.core.errors import InputError
from virialab.records.merging import source_names
from virialab.records.sources import locate
from virialab.records.study import Study

OneSource = Study | Path | str
Sources = OneSource | Sequence[OneSource]


def named_sources(sources: Sources) -> dict[str, OneSource]:
    """By the names that findings and decisions use. A Study is named by its place in the list."""
    listed = [sources] if isinstance(sources, Study | PathLike | str) else list(sources)
    if not listed:
        raise InputError("give at least one run or study")
    names = iter(source_names([locate(Path(each)) for each in listed if not isinstance(each, Study)]))
    return {
        f"study {n}" if isinstance(each, Study) else next(names): each for n, each in enumerate(listed, 1)
    }


def decisions_by_source(decisions: Decisions, names: Sequence[str], file: Path | str) -> dict[str, Decisions]:
    """Each source's own entries. Of several sources, an entry must name one."""
    for verb in ("exclude", "force"):
        for number, each in enumerate(getattr(decisions, verb), 1):
            if len(names) > 1 and each.source not in names:
                raise InputError(f"{file}: {verb}[{number}].source: give one of {', '.join(names)}")
    return {
        name: Decisions(
            exclude=tuple(each for each in decisions.exclude if each.source in (None, name)),
            force=tuple(each for each in decisions.force if each.source in (None, name)),
        )
        for name in names
    }
