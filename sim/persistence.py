"""The simulated bench's state on disk, so that it stays as it was when the program dies."""

from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import orjson

from virialab.core.errors import InputError
from virialab.sim.state import BenchState

STATE_NAME = "sim-state.json"
_PAGE = 4096


def left_by(run: Path) -> BenchState:
    """The bench as a simulated run left it, for another campaign to find. That run's gas is now a stranger."""
    _, state = StateFile(run).read()
    if not state.gases:
        raise InputError(f"{run / STATE_NAME}: does not name its gases; describe the bench under [start]")
    for volume, x in state.x.items():
        shares = state.strangers.setdefault(volume, {})
        own = {state.gases[0]: max(1 - x - sum(shares.values()), 0.0)}
        own[state.gases[-1]] = own.get(state.gases[-1], 0.0) + x
        shares |= {gas: shares.get(gas, 0.0) + share for gas, share in own.items()}
    return replace(
        state,
        time=0.0,
        x=dict.fromkeys(state.x, 0.0),
        peak_pressure=state.pressure | {"pump": 0.0},
        cylinder_x=0.0,
        bath_since=state.bath_since - state.time,
        bath_disturbance=0.0,
        bath_tripped=False,
        strikes={},
    )


class StateFile:
    """Overwritten in place with one write of one page, which a kill cannot tear."""

    def __init__(self, folder: Path) -> None:
        self._path = folder / STATE_NAME

    def read(self) -> tuple[datetime, BenchState]:
        try:
            stored = orjson.loads(self._path.read_bytes())
            return datetime.fromisoformat(stored["epoch"]), BenchState(**stored["state"])
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise InputError(f"{self._path}: the simulated bench's state cannot be read: {error}") from None

    def write(self, epoch: datetime, state: BenchState) -> None:
        content = orjson.dumps({"format": 1, "epoch": epoch, "state": state}, option=orjson.OPT_NON_STR_KEYS)
        # The stand-in for the physical world must go on even on a full disk, which the log reports.
        with suppress(OSError), self._path.open("r+b" if self._path.exists() else "wb", buffering=0) as file:
            file.write(content.ljust(_PAGE))
