"""A Study from whatever the user points at."""

from dataclasses import replace
from pathlib import Path

from virialab.config.decisions import DECISIONS_NAME, Decisions
from virialab.config.loading import load
from virialab.core.errors import InputError
from virialab.records.log.file import LOG_NAME
from virialab.records.log.study import study_from_log
from virialab.records.study import Study
from virialab.records.tables.study import study_from_tables

STUDY_NAME = "study.toml"
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")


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


def load_study(source: Path | str, decisions: Path | str | None = None, *, history: bool = False) -> Study:
    """Every readable value of a run or a study.toml, not yet corrected or screened.

    `decisions` replaces the decisions.toml beside the source.
    """
    path = locate(Path(source))
    if path.suffix.lower() in _TABLE_SUFFIXES:
        raise InputError(
            f"{path}: a table does not say which gas it holds, or how warm; name it under [tables] in a "
            f"{STUDY_NAME} and give that. `virialab init` writes an example"
        )
    study = study_from_log(path, history=history) if is_log(path) else study_from_tables(path)
    decisions = decisions or decisions_beside(path)
    return replace(study, decisions=load(Decisions, Path(decisions))) if decisions else study
