"""The simulated bench's state on disk, so that it stays as it was when the program dies."""

from contextlib import suppress
from datetime import datetime
from pathlib import Path

import orjson

from virialab.core.errors import InputError
from virialab.sim.state import BenchState

STATE_NAME = "sim-state.json"
_PAGE = 4096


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
