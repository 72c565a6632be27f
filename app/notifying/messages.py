"""Which of a run's records people are told of."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from virialab.config.configuration import Configuration
from virialab.core.errors import InputError
from virialab.core.text import inert, one_line
from virialab.notifying.services import Courier, Message, read_again, services
from virialab.records.log.ending import SafeState
from virialab.records.log.file import Record, moment
from virialab.records.log.kinds import End, LoggedCall, Prompt
from virialab.records.log.progress import Progress, order_in
from virialab.terminal.screen import say

# Someone who answered this recently is taken to be at the bench. They are told once a prompt is as old.
_AT_THE_BENCH = timedelta(minutes=10)
# A call that moves by less than this is not announced again.
_SAME_CALL = timedelta(minutes=30)
# Seconds that the last messages are waited for, once the bench is safe and released.
_LAST_WAIT = 10.0


def title_of(configuration: Configuration, run: str) -> str:
    simulated = configuration.simulation is not None or configuration.bench.simulator_port
    return f"{one_line(configuration.campaign.title or run)}{' (simulated)' if simulated else ''}"


class Notifier:
    """An observer that only queues messages, and so cannot hold up the run."""

    def __init__(self, title: str) -> None:
        self._title, self.couriers = title, list[Courier]()
        self.warn: Callable[[str], None] = lambda message: None
        self.has_ended = False
        # Why no message can be sent, if that is so.
        self.problem: str | None = None
        self._answered: datetime | None = None
        self._announced: datetime | None = None
        self._reminder: threading.Timer | None = None

    def send(self, tone: str, headline: str, body: str) -> None:
        for courier in self.couriers:
            courier.put(Message(tone, one_line(f"{headline}: {self._title}"), inert(body)))

    def __call__(self, record: Record, progress: Progress) -> None:
        match record["kind"]:
            case "prompt" | "event" if order := order_in(record):
                self.send("failure", "DO THIS NOW", order)
            case "prompt":
                self._prompt(record, progress)
            case "answer" | "withdrawn":
                self._forget_prompt()
                self._answered = moment(record) if record["kind"] == "answer" else None
            case "agenda" if call := progress.next_call(moment(record) + _AT_THE_BENCH, not_begun=True):
                self._announce(call)
            case "event" if record["level"] == "alarm":
                self.send("failure", "ALARM", record["message"])
            case "paused":
                self.send("info", "Paused", "The run waits for `virialab continue`.")
            case "end":
                self._end(record, progress)

    def _forget_prompt(self) -> None:
        if self._reminder:
            self._reminder.cancel()

    def _delay(self, prompt: Prompt, progress: Progress) -> timedelta:
        """A step that waits for the morning asks at once, but nobody is to be woken for it."""
        now, is_call = moment(prompt), prompt["action"] == "attend" and "seconds" in prompt["details"]
        delays = [_AT_THE_BENCH * (self._answered is not None and now - self._answered <= _AT_THE_BENCH)]
        if is_call and (call := progress.next_call(now)):
            delays.append(datetime.fromisoformat(call["begins"]) - now)
        return max(delays)

    def _prompt(self, record: Prompt, progress: Progress) -> None:
        self._forget_prompt()
        message = "warning", "Someone is needed", record["text"]
        if (seconds := self._delay(record, progress).total_seconds()) <= 1.0:
            self.send(*message)
        else:
            self._reminder = threading.Timer(seconds, self.send, message)
            self._reminder.daemon = True
            self._reminder.start()

    def _announce(self, call: LoggedCall) -> None:
        begins = datetime.fromisoformat(call["begins"])
        if self._announced is None or abs(begins - self._announced) > _SAME_CALL:
            self._announced = begins
            self.send("info", f"Next needed {begins:%a %d %b %H:%M}", f"For {call['step']}: {call['work']}.")

    def _end(self, record: End, progress: Progress) -> None:
        self._forget_prompt()
        self.has_ended = True
        left = " ".join([str(SafeState.at(record)), *progress.orders])
        if record["status"] == "finished":
            self.send("success", "Finished", f"The run is finished. {left}")
        else:
            self.send("failure", "Stopped", f"The run has stopped. {record['reason']} {left}")


@contextmanager
def notifying(configuration: Configuration, run: str, *, is_resumed: bool) -> Iterator[Notifier | None]:
    """A run that fails before it can log its end is told of too. A resumed one never stops over an address."""
    if (notify := configuration.bench.notify) is None:
        yield None
        return
    notifier = Notifier(title_of(configuration, run))
    notifier.warn = say
    try:
        found = services(read_again(notify) if is_resumed and not notify.urls else notify)
    except InputError as error:
        if not is_resumed:
            raise
        notifier.problem = f"No messages will be sent. {error}; name a bench.toml with resume --bench."
        found = []
    notifier.couriers = [Courier(service, lambda message: notifier.warn(message)) for service in found]
    try:
        yield notifier
    except Exception as error:
        if not notifier.has_ended:
            notifier.send("failure", "Stopped", f"The run has stopped. {error}")
        raise
    finally:
        notifier.warn, deadline = say, time.monotonic() + _LAST_WAIT
        for courier in notifier.couriers:
            courier.close()
        for courier in notifier.couriers:
            courier.join(deadline)


def send_test_message(configuration: Configuration) -> dict[str, bool]:
    """Whether each service of [notify] took a test message, by a name that holds no secret."""
    if not (found := services(configuration.bench.notify)):
        raise InputError("bench.toml: notify.urls: there is no address to send a test message to")
    message = Message(
        "info", f"Test: {title_of(configuration, 'virialab')}", "A test message from virialab check."
    )
    return {service.name: service.send(message) for service in found}
