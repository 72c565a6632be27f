"""Recording what passes over a link, and playing it back."""

from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from virialab.instruments.transports import Transport


class Exchange(NamedTuple):
    """A command and each line that followed it, endings included. Bytes are kept as Latin-1 text."""

    command: str
    replies: list[str]


class Recording:
    """A link that keeps all that passes over it."""

    def __init__(self, link: Transport) -> None:
        self.exchanges: list[Exchange] = []
        self._link = link

    def open(self) -> None:
        self._link.open()

    def close(self) -> None:
        self._link.close()

    def write(self, message: bytes) -> None:
        self._link.write(message)
        self.exchanges.append(Exchange(message.decode("latin-1"), []))

    def read(self, timeout: float) -> bytes:
        if (line := self._link.read(timeout)) and self.exchanges:
            self.exchanges[-1].replies.append(line.decode("latin-1"))
        return line


class Playback:
    """A link that gives a transcript's replies. Each time a command is sent, it gets its next recorded reply.

    Once those are used up it gets the last again. With `looping` it gets the first, and where possible one
    that was recorded after the same command as now, since a reply may have been read a few commands late.
    `strays` are the commands that the transcript lacks.
    """

    def __init__(self, exchanges: Iterable[Exchange], looping: bool = False) -> None:
        self._looping = looping
        self._replies: dict[str, deque[list[str]]] = {}
        self._replies_after: dict[tuple[str, str], deque[list[str]]] = {}
        before = ""
        for command, replies in exchanges:
            self._replies.setdefault(command, deque()).append(replies)
            if looping:
                self._replies_after.setdefault((before, command), deque()).append(replies)
            before = command
        self.sent: list[str] = []
        self.strays: list[str] = []
        self.waiting: deque[bytes] = deque()

    def open(self) -> None:
        self.waiting.clear()

    def close(self) -> None:
        self.waiting.clear()

    def write(self, message: bytes) -> None:
        self.waiting += self.replies_to(message)

    def replies_to(self, message: bytes) -> list[bytes]:
        before = self.sent[-1] if self.sent else ""
        self.sent.append(command := message.decode("latin-1"))
        if not (recorded := self._replies_after.get((before, command)) or self._replies.get(command)):
            self.strays.append(command)
            return []
        lines = recorded.popleft()
        if self._looping or not recorded:
            recorded.append(lines)
        return [line.encode("latin-1") for line in lines]

    def read(self, timeout: float) -> bytes:
        return self.waiting.popleft() if self.waiting else b""
