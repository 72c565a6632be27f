"""Where a reading came from, and what was found wrong with it."""

from dataclasses import dataclass
from typing import NamedTuple


class Source(NamedTuple):
    """The file and line where a reading stands."""

    file: str
    line: int


@dataclass(frozen=True, slots=True)
class Finding:
    """Something found wrong with the data at a file and line. If `excluded`, readings were left out for it."""

    file: str
    line: int
    message: str
    excluded: bool = False
    # The user has settled it in decisions.toml, so --strict lets it pass.
    decided: bool = False

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}: {self.message}{' (left out)' if self.excluded else ''}"
