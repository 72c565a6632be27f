"""[notify] in bench.toml: where messages go."""

from pydantic import Field, SecretStr, field_validator

from virialab.config.fields import Settings


class Notify(Settings):
    """The addresses hold secrets, so no dump has them. A log keeps `source`, and `resume` reads them there."""

    urls: tuple[SecretStr, ...] = Field(default=(), exclude=True)
    # The bench.toml that this was read from.
    source: str | None = None

    @field_validator("urls", mode="before")
    @classmethod
    def _one_or_several(cls, given: object) -> object:
        return [given] if isinstance(given, str) else given
