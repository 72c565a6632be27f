"""The clock and the operator of a bench that `virialab sim serve` offers."""

import socket
import time
from dataclasses import asdict, replace
from datetime import UTC, datetime
from typing import Any

import orjson

from virialab.core.errors import InstrumentError
from virialab.core.tasks import Task, one_by_one

HOST = "127.0.0.1"


class ServedBench:
    """Both a Clock and an Operator."""

    simulated = takes_checklists = True

    def __init__(self, port: int, speed: float | None = None) -> None:
        self._port, self._speed = port, speed
        self._now, self._utc = 0.0, datetime.now(UTC)
        try:
            self._socket = socket.create_connection((HOST, port), timeout=30)
        except OSError as error:
            raise self._lost(error) from None
        self._replies = self._socket.makefile("rb")
        self.sleep(0.0)

    def close(self) -> None:
        self._replies.close()
        self._socket.close()

    def now(self) -> float:
        return self._now

    def utc(self) -> datetime:
        return self._utc

    def sleep(self, seconds: float) -> None:
        if self._speed:
            time.sleep(seconds / self._speed)
        self._ask({"sleep": seconds})

    def perform(self, task: Task) -> str:
        if task.parts:
            return one_by_one(self.perform, task)
        return self._ask({"task": asdict(replace(task, meanwhile=None, elsewhere=None))})

    def _ask(self, request: dict[str, Any]) -> str:
        try:
            self._socket.sendall(orjson.dumps(request, option=orjson.OPT_SERIALIZE_NUMPY) + b"\n")
            reply = orjson.loads(self._replies.readline())
            if "error" in reply:
                raise ValueError(reply["error"])
            self._now, self._utc = reply["now"], datetime.fromisoformat(reply["utc"])
            return str(reply["answer"])
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise self._lost(error) from None

    def _lost(self, error: Exception) -> InstrumentError:
        return InstrumentError(
            f"The simulator on port {self._port} failed ({error}); is `virialab sim serve` running?"
        )
