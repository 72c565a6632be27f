"""decisions.toml: the readings that the user excludes or forces, and why."""

from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, model_validator

from virialab.config.fields import Label, Pressure, Settings

DECISIONS_NAME = "decisions.toml"


class Decision(Settings):
    """Applies to the readings that match every key given."""

    reason: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=1000)]
    # Where several runs or studies are reduced as one: which of them, by the name that findings give it.
    source: str | None = None
    file: str | None = None
    line: int | None = Field(default=None, ge=1)
    sample: Label | None = None
    series: Label | None = None
    pressure: Pressure | None = None
    run: Label | None = None
    stage: int | None = Field(default=None, ge=1)
    cell: Label | None = None
    volume_ratio: int | None = Field(default=None, ge=1)

    @property
    def kinds(self) -> list[str]:
        """The kinds of measurement that its keys belong to."""
        keys = {
            "isotherm": (self.series, self.pressure),
            "expansion": (self.run, self.stage),
            "volume_ratio": (self.volume_ratio,),
        }
        found = [kind for kind, values in keys.items() if any(value is not None for value in values)]
        # A Burnett run is named by its run, and one of its steps by a pressure.
        if found and self.series is None and self.stage is None and self.volume_ratio is None:
            return ["burnett"] if len(found) > 1 else [*found, "burnett"]
        return found

    @model_validator(mode="after")
    def _names_readings(self) -> Self:
        if not (self.line or self.sample or self.series or self.volume_ratio):
            raise ValueError("say which readings: give a line, a sample, a series or a volume_ratio")
        if len(self.kinds) > 1 and "burnett" not in self.kinds:
            raise ValueError(f"these keys belong to both {' and '.join(self.kinds)}; write an entry for each")
        return self


class Decisions(Settings):
    format: Literal[1] = 1
    exclude: tuple[Decision, ...] = ()
    force: tuple[Decision, ...] = ()
