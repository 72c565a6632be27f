"""Judging what a device says of itself. `RemoteInstrument.require_identity` does the asking."""

import re
from collections.abc import Iterable

from virialab.core.errors import InstrumentError

# What a SCPI instrument of no known make would answer to *IDN?.
ANY_SCPI_IDENTITY = "QUUX,WIDGET,0,1.0"


class WrongInstrument(InstrumentError):
    """The device at an address is another model or another unit. It has been sent no setting."""

    def __init__(self, message: str, identity: str = "") -> None:
        super().__init__(message)
        self.identity = identity


def is_same_identity(one: str, other: str) -> bool:
    """Whether two identities agree in their letters and digits. Spaces and punctuation vary with settings."""
    first, second = (re.sub(r"[^0-9A-Za-z]", "", identity).casefold() for identity in (one, other))
    return first == second


def pattern_from_name(model: str, strangers: Iterable[str]) -> str:
    """Make a pattern for a driver that states no `own_identity`, and whose landmark any instrument would match.

    The identity must hold the model number in the driver's name, or its maker: "Ruska7050" takes RUSKA or 7050.
    A name with no number may name no model, so it takes all that the patterns `strangers` do not.
    """
    words = re.findall(r"[0-9]{3,}|[A-Z]?[a-z]{3,}|[A-Z]{3,}(?![a-z])", model)
    unknown = "".join(f"(?!.*(?:{pattern}))" for pattern in strangers)
    if not (numbers := [word for word in words if word.isdecimal()]):
        return f"^{unknown}"
    makers = "|".join(word for word in words if not word.isdecimal())
    return "|".join([*numbers, *[f"^{unknown}.*(?:{makers})"] * bool(makers)])
