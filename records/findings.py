"""Where a reading came from, and what was found wrong with it."""

from dataclasses import dataclass
from typing import NamedTuple


class Source(NamedTuple):
    file: str
    line: int


@dataclass(frozen=True, slots=True)
class Finding:
    file: str
    line: int
    message: str
    excluded: bool = False
    # The user has settled it in decisions.toml, so --strict lets it pass.
    decided: bool = False

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}: {self.message}{' (left out)' if self.excluded else ''}"
