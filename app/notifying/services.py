"""Sending through Apprise. An address holds secrets, so it is only ever named by its number."""

import logging
import queue
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from virialab.config.configuration import load_bench
from virialab.config.notify import Notify
from virialab.core.errors import InputError

# Seconds before each try at one message, and before each further try once the run is over.
_TRIES, _LAST_TRIES = (0.0, 5.0, 30.0, 120.0), (0.5, 1.5, 4.0)
_MOST_WAITING = 20


class Message(NamedTuple):
    """`tone` is Apprise's: info, success, warning or failure."""

    tone: str
    title: str
    body: str


class Service:
    def __init__(self, number: int, url: str) -> None:
        import apprise

        for name in ("apprise", "urllib3"):  # both log the addresses that they use
            logging.getLogger(name).propagate = False
            logging.getLogger(name).addHandler(logging.NullHandler())
        self._apprise: Any = apprise.Apprise()
        try:
            is_known = self._apprise.add(url) and len(self._apprise)
        except Exception:  # whose text may quote the address
            is_known = False
        if not is_known:
            raise InputError(
                f"bench.toml: notify.urls[{number}]: is not an address that Apprise can use. It is not shown "
                "here, as it may hold a secret."
            )
        self.name = f"notify.urls[{number}] ({self._apprise[0].service_name})"

    def send(self, message: Message) -> bool:
        try:
            return bool(
                self._apprise.notify(
                    title=message.title, body=message.body, notify_type=message.tone, body_format="text"
                )
            )
        except Exception:
            return False


def services(notify: Notify | None) -> list[Service]:
    """Raises InputError for an address that cannot be used."""
    return [Service(n, url.get_secret_value()) for n, url in enumerate(notify.urls if notify else (), 1)]


def read_again(notify: Notify) -> Notify:
    """The addresses that a log leaves out, from the file that it names. Raises InputError."""
    found = load_bench(Path(notify.source)).notify if notify.source else None
    if found is None:
        raise InputError(f"{notify.source or 'The settings of this run'}: no [notify] is there")
    return found


class Courier:
    """One service's thread, so that a slow or dead one delays neither the bench nor the others."""

    def __init__(self, service: Service, warn: Callable[[str], None]) -> None:
        self._service, self._warn, self._is_failing = service, warn, False
        self._waiting: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._deliver, name="virialab messages", daemon=True)
        self._thread.start()

    def put(self, message: Message) -> None:
        self._waiting.put(message)

    def close(self) -> None:
        self._closing.set()
        self._waiting.put(None)

    def join(self, deadline: float) -> None:
        self._thread.join(max(deadline - time.monotonic(), 0.0))
        if self._thread.is_alive():
            self._warn(f"{self._service.name} is too slow, so the last messages may not arrive.")

    def _deliver(self) -> None:
        unsent = []
        while message := self._waiting.get():
            is_stale = self._waiting.qsize() > (_MOST_WAITING if not self._is_failing else 1)
            if is_stale and message.tone == "info" and (self._is_failing or self._closing.is_set()):
                continue  # later news replaces it
            if not self._try(message) and self._closing.is_set():
                unsent.append(message)
        # In rounds, so that a message which always fails cannot use up the time of the last one.
        for delay in _LAST_TRIES:
            if unsent:
                time.sleep(delay)
                unsent = [message for message in unsent if not self._service.send(message)]
        if unsent:
            self._warn(
                f"{self._service.name} did not take the message {unsent[-1].title!r}, which is given up."
            )

    def _try(self, message: Message) -> bool:
        """Whether it was sent. It waits no longer once the run is over."""
        for delay in _TRIES:
            if delay and self._closing.wait(delay):
                break
            if self._service.send(message):
                self._is_failing = False
                return True
            if not self._is_failing:
                self._warn(f"A message could not be sent to {self._service.name}, and will be tried again.")
            self._is_failing = True
        return False
