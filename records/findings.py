"""Where a reading came from, and what was found wrong with it."""

from dataclasses import KW_ONLY, asdict, dataclass, field, fields, replace
from typing import Any, NamedTuple, Self

from virialab.records.finding_codes import Code

__all__ = ["Code", "Finding", "Selection", "Source"]

_ADVICE = {code.value: code.advice for code in Code}


class Source(NamedTuple):
    """The file and line where a reading stands."""

    file: str
    line: int


@dataclass(frozen=True, slots=True, kw_only=True)
class Selection:
    """A sample, a series or one reading, named by the keys of decisions.toml. None stands for any."""

    # That of the series, such as "isotherm".
    kind: str | None = None
    # Where several runs or studies are reduced as one: which of them.
    source: str | None = None
    sample: str | None = None
    series: str | None = None
    run: str | None = None
    cell: str | None = None
    volume_ratio: int | None = None
    stage: int | None = None
    # In Pa, as corrected.
    pressure: float | None = None
    # Only for a point that its pressure cannot name, as when the series has that pressure twice.
    file: str | None = None
    line: int | None = None

    def as_json(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value is not None}

    def decision_keys(self) -> dict[str, Any]:
        """Return the keys and values of an entry in decisions.toml that names these readings."""
        keys = self.as_json()
        return keys if self.pressure is None else keys | {"pressure": f"{self.pressure!r} Pa"}


@dataclass(frozen=True, slots=True)
class Finding:
    """Something found wrong with the data at a file and line. If `excluded`, readings were left out for it."""

    file: str
    line: int
    message: str
    excluded: bool = False
    # The user has settled it in decisions.toml, so --strict lets it pass.
    decided: bool = False
    _: KW_ONLY
    # A `Code`. Stored results may have none, or that of a later version.
    code: str = ""
    # Empty where it concerns no reading of the study; a decision then names its file and line.
    about: tuple[Selection, ...] = ()
    # In K: the one of the study's temperatures that it concerns, if only one.
    temperature: float | None = None
    # What to do. By default, the catalogue's advice for its code.
    advice: str = ""
    # For the plots, and never stored: each series that it is about, as it was read, with the positions meant.
    readings: tuple[tuple[Any, tuple[int, ...]], ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "advice", self.advice or _ADVICE.get(self.code, ""))

    def __str__(self) -> str:
        return f"{self.file}, line {self.line}: {self.message}{' (left out)' if self.excluded else ''}"

    def under(self, source: str) -> Self:
        """Return the finding as it stands among several sources, with its own source's name before the file."""
        about = tuple(replace(readings, source=source) for readings in self.about)
        return replace(self, file=f"{source}/{self.file}", about=about)

    def as_json(self) -> dict[str, Any]:
        stored = {one.name: getattr(self, one.name) for one in fields(self) if one.name != "readings"}
        return stored | {"code": str(self.code), "about": [each.as_json() for each in self.about]}
