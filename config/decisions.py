"""decisions.toml: the readings that the user excludes or forces, the findings that they accept, and why."""

from datetime import UTC, date, datetime, time, timedelta
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import (
    BeforeValidator,
    Field,
    StringConstraints,
    TypeAdapter,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from virialab.config.fields import Label, Pressure, Settings, Temperature

DECISIONS_NAME = "decisions.toml"
VERBS = ("exclude", "force", "accept")

_Value = TypeVar("_Value")


def _one_or_several(given: object, validate: ValidatorFunctionWrapHandler) -> object:
    if not isinstance(given, list | tuple):
        return None if given is None else validate([given])[0]
    if not given:
        raise ValueError("the list is empty")
    return validate(given)


def _day_or_moment(given: object) -> object:
    if isinstance(given, str):
        return TypeAdapter(date if len(given.strip()) <= 10 else datetime).validate_python(given.strip())
    if not isinstance(given, date):
        raise ValueError("write a day like 2027-03-04, or a moment like 2027-03-04T14:30:00+01:00")
    return given


# A value or a list of them. It is checked as a list, so that a mistake is reported once, and kept as it was written.
_Several = Annotated[tuple[_Value, ...], WrapValidator(_one_or_several)]
_Count = Annotated[int, Field(ge=1)]
_When = Annotated[Any, BeforeValidator(_day_or_moment)]


def _instant(when: date, *, closing: bool = False) -> datetime:
    """Return the start or the close of a day, or a moment as it is. Without an offset, it is in UTC."""
    if isinstance(when, datetime):
        return when if when.tzinfo else when.replace(tzinfo=UTC)
    return datetime.combine(when, time.max if closing else time.min, UTC)


class _Entry(Settings):
    """What every entry has. It applies to whatever matches all its keys, and a list matches any of its values."""

    reason: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=1000)]
    # Where several runs or studies are reduced as one: which of them, by the name that findings give it.
    source: _Several[Label] | None = None
    file: _Several[str] | None = None
    line: _Several[_Count] | None = None
    sample: _Several[Label] | None = None
    temperature: _Several[Temperature] | None = None

    def values(self, key: str) -> tuple[Any, ...]:
        """Return what the entry gives for a key: none, one or several values."""
        given = getattr(self, key, None)
        return () if given is None else given if isinstance(given, tuple) else (given,)

    @property
    def keys(self) -> dict[str, tuple[Any, ...]]:
        """The keys that it gives besides its reason, as the file spells them."""
        named = (key for key in type(self).model_fields if key != "reason")
        return {key.rstrip("_"): self.values(key) for key in named if self.values(key)}


class Decision(_Entry):
    """Readings to exclude or to force."""

    kind: _Several[str] | None = None
    series: _Several[Label] | None = None
    pressure: _Several[Pressure] | None = None
    run: _Several[Label] | None = None
    stage: _Several[_Count] | None = None
    cell: _Several[Label] | None = None
    volume_ratio: _Several[_Count] | None = None
    date: _Several[_When] | None = None
    from_: _Several[_When] | None = Field(default=None, alias="from")
    to: _Several[_When] | None = None

    @property
    def kinds(self) -> list[str]:
        """The kinds of series that it names, or else the usual ones that its keys belong to."""
        if self.kind:
            return [kind.strip().casefold().replace(" ", "_") for kind in self.values("kind")]
        keys = {
            "isotherm": (self.series, self.pressure),
            "expansion": (self.run, self.stage),
            "volume_ratio": (self.volume_ratio,),
        }
        kinds = [kind for kind, values in keys.items() if any(value is not None for value in values)]
        # A Burnett run is named by its run, and one of its steps by a pressure.
        if kinds and self.series is None and self.stage is None and self.volume_ratio is None:
            return ["burnett"] if len(kinds) > 1 else [*kinds, "burnett"]
        return kinds

    @property
    def periods(self) -> list[tuple[datetime, datetime]]:
        """The first and last moment of each stretch of time that it names."""
        firsts = [_instant(when) for when in self.values("date") + self.values("from_")]
        lasts = [_instant(when, closing=True) for when in self.values("date") + self.values("to")]
        ages = timedelta(days=365_000)
        firsts, lasts = firsts or [last - ages for last in lasts], lasts or [first + ages for first in firsts]
        return list(zip(firsts, lasts, strict=True))

    @property
    def needs_source(self) -> bool:
        """Whether it has a key that means something else in each source, as the number of a run does."""
        return not self.keys.keys() <= {"sample", "temperature", "kind", "cell", "date", "from", "to"}

    @model_validator(mode="after")
    def _names_readings(self) -> Self:
        if self.keys.keys() <= {"file", "cell", "stage", "pressure"}:
            raise ValueError(
                "say which readings: give a line, a sample, a series, a run, a volume_ratio, a date, a "
                "temperature, a kind or a source"
            )
        if not self.kind and len(self.kinds) > 1 and "burnett" not in self.kinds:
            raise ValueError(f"these keys belong to both {' and '.join(self.kinds)}; write an entry for each")
        if self.date and (self.from_ or self.to):
            raise ValueError("give either date, or from and to")
        if self.from_ and self.to and len(self.values("from_")) != len(self.values("to")):
            raise ValueError("from and to must be lists of one length")
        if any(not 1900 <= when.year < 3000 for key in ("date", "from_", "to") for when in self.values(key)):
            raise ValueError("check the year")
        if any(first > last for first, last in self.periods):
            raise ValueError("from is later than to")
        return self


class Acceptance(_Entry):
    """Findings that the user has looked into. They no longer warn, and no reading's fate changes."""

    code: _Several[str]


class Decisions(Settings):
    format: Literal[1] = 1
    exclude: tuple[Decision, ...] = ()
    force: tuple[Decision, ...] = ()
    accept: tuple[Acceptance, ...] = ()
