"""How a run left the bench, as its last record says it."""

from dataclasses import dataclass
from typing import Self

from virialab.records.log.kinds import End

BEHIND_A_STUCK_VALVE = "whatever lies behind a stuck valve"


@dataclass(frozen=True)
class SafeState:
    """`confirmed` means that every valve is known to be shut. `holds_gas` is in words, a volume each.

    It is None where nothing says what holds gas: after a kill, and in a log of the first release.
    """

    confirmed: bool
    holds_gas: tuple[str, ...] | None = None

    @classmethod
    def at(cls, end: End) -> Self:
        return cls(end["safe"], tuple(end["holds_gas"]) if "holds_gas" in end else None)

    @property
    def may_hold_gas(self) -> bool:
        return not self.confirmed or self.holds_gas is None or bool(self.holds_gas)

    def __str__(self) -> str:
        valves = "Every valve is shut." if self.confirmed else "MAKE SURE THAT EVERY VALVE IS SHUT."
        if self.confirmed and BEHIND_A_STUCK_VALVE in (self.holds_gas or ()):
            valves = "Every valve was told to shut, but one may be stuck, so close the cylinder."
        if self.holds_gas is None:
            return f"{valves} ANY PART MAY STILL HOLD GAS."
        if self.holds_gas:
            return f"{valves} STILL HOLDING GAS: {'; '.join(self.holds_gas)}."
        return f"{valves} Nothing is left under pressure, as far as the sensors show."
