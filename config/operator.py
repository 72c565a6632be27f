"""[operator] in campaign.toml: when someone is at the bench."""

from datetime import date
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from pydantic import field_validator

from virialab.config.fields import Duration, Settings
from virialab.core.hours import Hours, parse_shifts

USUAL_PATIENCE = 1800.0


class OperatorHours(Settings):
    hours: str
    # Such as "Europe/Paris". Left out, it is this computer's.
    timezone: str | None = None
    # Days on which nobody comes.
    away: tuple[date, ...] = ()
    # How long a step waits for an answer before it is put off and the bench emptied.
    patience: Duration = USUAL_PATIENCE
    # Whether the cylinders are used in the order of [[samples]], even where another would end sooner.
    keep_order: bool = False
    # Whether isotherms too are filled from a regulator that is left above the gauge's rating.
    one_setting: bool = False

    @field_validator("hours")
    @classmethod
    def _readable(cls, hours: str) -> str:
        parse_shifts(hours)
        return hours

    @field_validator("timezone")
    @classmethod
    def _known(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (ZoneInfoNotFoundError, ValueError, OSError):
            raise ValueError(f'{name!r} is no time zone known here; name one like "Europe/Paris"') from None

    @property
    def week(self) -> Hours:
        zone = ZoneInfo(self.timezone) if self.timezone else None
        return Hours(parse_shifts(self.hours), zone, frozenset(self.away))
