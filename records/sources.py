"""A Study from whatever the user points at."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path

from virialab.config.decisions import DECISIONS_NAME, Decisions
from virialab.config.loading import load
from virialab.core.errors import InputError
from virialab.core.text import read_text
from virialab.records.log.file import LOG_NAME
from virialab.records.log.study import study_from_log
from virialab.records.study import Study
from virialab.records.tables.study import study_from_tables

STUDY_NAME = "study.toml"
# In a folder that stands for several sources: their folders, one a line, in the order in which they are merged.
SOURCES_NAME = "sources.txt"
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
OneSource = Study | Path | str
Sources = OneSource | Sequence[OneSource]
NamedSources = Mapping[str, OneSource]


def _named(folder: Path, name: str) -> Path | None:
    """The file of that name in any letter case, as on Windows."""
    if (folder / name).is_file():
        return folder / name
    return next((path for path in folder.glob("*") if path.name.lower() == name and path.is_file()), None)


def is_log(source: Path) -> bool:
    return source.suffix.lower() == ".jsonl"


def decisions_beside(source: Path) -> Path | None:
    """The decisions.toml beside a log or a study.toml, if there is one."""
    return _named(source.parent, DECISIONS_NAME)


def locate(source: Path) -> Path:
    """The log or study.toml that `source` is or holds."""
    if source.is_file():
        return source
    if not source.is_dir():
        raise InputError(f"{source}: no such file or folder")
    if path := _named(source, LOG_NAME) or _named(source, STUDY_NAME):
        return path
    raise InputError(f"{source}: holds neither {LOG_NAME} nor {STUDY_NAME}")


def source_names(paths: Sequence[Path]) -> list[str]:
    """Return a short name for each log or study.toml: its folder's, with as many parents as tell them apart."""
    full = [path.resolve() for path in paths]
    for number, path in enumerate(full):
        if path in full[:number]:
            raise InputError(f"{paths[number]}: is given twice, and its readings can count only once")
    parts = [
        path.parent.parts if path.name.lower() in (LOG_NAME, STUDY_NAME) else path.parts for path in full
    ]
    for depth in range(1, max(map(len, parts), default=0) + 1):
        if len(set(names := ["/".join(each[-depth:]) for each in parts])) == len(paths):
            return names
    return ["/".join(path.parts[-2:]) for path in full]  # a log and a study.toml in one folder


def _members(source: OneSource) -> list[OneSource]:
    if isinstance(source, Study) or not (index := Path(source, SOURCES_NAME)).is_file():
        return [source]
    if _named(index.parent, LOG_NAME) or _named(index.parent, STUDY_NAME):
        return [source]
    return [index.parent / line for line in read_text(index).split("\n") if line.strip()]


def listed(sources: Sources) -> list[OneSource]:
    """Return the sources as a list, with a folder that lists several replaced by them."""
    given = [sources] if isinstance(sources, Study | PathLike | str) else sources
    return [member for source in given for member in _members(source)]


def located(sources: Sources) -> list[Path]:
    """Return the log or study.toml of each source that is on disk."""
    return [locate(Path(source)) for source in listed(sources) if not isinstance(source, Study)]


def named_sources(sources: Sources) -> dict[str, OneSource]:
    """Return the sources by the names that findings and decisions use. A Study is named by its place in the list."""
    if not (every := listed(sources)):
        raise InputError("give at least one run or study")
    names = iter(source_names(located(every)))
    return {
        f"study {n}" if isinstance(source, Study) else next(names): source
        for n, source in enumerate(every, 1)
    }


def is_named(source: OneSource, path: str) -> bool:
    """Return whether `path` leads to this source: to its file, or to the folder that stands for it."""
    with suppress(InputError, OSError):
        return located(source) != [] and locate(Path(path)).samefile(located(source)[0])
    return False


def load_study(source: Path | str, decisions: Path | str | None = None, *, history: bool = False) -> Study:
    """Read every value of a run or a study.toml into a Study, neither corrected nor screened.

    `decisions` replaces the decisions.toml beside the source.

    >>> virialab.load_study("runs/demo-1").gases
    ('Ar', 'N2O')
    """
    path = locate(Path(source))
    if path.suffix.lower() in _TABLE_SUFFIXES:
        raise InputError(
            f"{path}: a table does not say which gas it holds, or how warm; name it under [tables] in a "
            f"{STUDY_NAME} and give that. `virialab init` writes an example"
        )
    study = study_from_log(path, history=history) if is_log(path) else study_from_tables(path)
    study = replace(study, log=path.absolute()) if is_log(path) else study
    decisions = decisions or decisions_beside(path)
    return replace(study, decisions=load(Decisions, Path(decisions))) if decisions else study
