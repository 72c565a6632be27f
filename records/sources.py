"""A Study from whatever the user points at."""

from pathlib import Path

from virialab.config.errors import InputError
from virialab.records.log import LOG_NAME
from virialab.records.log_study import study_from_log
from virialab.records.study import Study
from virialab.records.table_study import study_from_tables

STUDY_NAME = "study.toml"


def locate(source: Path) -> Path:
    """The log or study.toml that `source` is or holds."""
    if source.is_file():
        return source
    if not source.is_dir():
        raise InputError(f"{source}: no such file or folder")
    for name in (LOG_NAME, STUDY_NAME):
        if (source / name).is_file():
            return source / name
    raise InputError(f"{source}: holds neither {LOG_NAME} nor {STUDY_NAME}")


def load_study(source: Path) -> Study:
    path = locate(source)
    return study_from_log(path) if path.suffix == ".jsonl" else study_from_tables(path)
