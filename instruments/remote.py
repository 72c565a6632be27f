"""The base of every driver that talks in lines of text: its identity first, clean replies, and retries."""

import math
import re
import threading
from collections import deque
from collections.abc import Callable
from typing import ClassVar, NoReturn, TypeVar

from virialab.config.bench import Ending, InstrumentSettings, SerialPort
from virialab.core.errors import InstrumentError
from virialab.instruments.identity import WrongInstrument, is_same_identity
from virialab.instruments.interfaces import Instrument, Surroundings
from virialab.instruments.transports import LONGEST_REPLY, Flood, LinkLost, NoReply, TransientFault, Transport

Answer = TypeVar("Answer")

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,2})?"
ENDINGS = {"CR": b"\r", "LF": b"\n", "CRLF": b"\r\n"}
_PADDING = b"\0\r\n\x11\x13 >"  # NULs, line ends, XON, XOFF and a prompt
# SCPI's infinity is 9.9E37, and its not-a-number 9.91E37.
_HUGE = re.compile(r"[0-9]*\.?[0-9]+[eE]\+?0*3[0-9]")
TRYING_AGAIN = "; trying again"
_MOST_STRAY_LINES = 40
_RETRY_WAITS = (1.0, 10.0, 60.0)


class RemoteInstrument(Instrument):
    """A subclass names its `landmark` query and its `own_identity`, and wraps each exchange in `reliably`.

    Every command passes through `send`, which lets nothing but questions through to a device that has not
    identified itself since its link was opened or last failed.
    """

    # A harmless query, and a pattern that its reply matches and no other reply does.
    landmark: ClassVar[tuple[str, str]]
    port: ClassVar[SerialPort] = SerialPort(baud=9600, data_bits=8, parity="none", stop_bits=1, flow="none")
    serial_ending: ClassVar[Ending] = "LF"
    bus_ending: ClassVar[Ending] = "LF"
    reply_ending: ClassVar[Ending] = "LF"
    pause: ClassVar[float] = 0.0
    # What the instrument's error replies mean, by a pattern found in each.
    complaints: ClassVar[dict[str, str]] = {}
    # What no source confirms, by the command that tries it. `virialab probe` reports on each.
    unconfirmed: ClassVar[dict[str, str]] = {}
    # A pattern found in this model's identity, and in no other's.
    own_identity: ClassVar[str] = ""
    # For a model that cannot be asked its name: what is checked instead, in words.
    in_place_of_identity: ClassVar[str] = ""
    # Commands that the driver did not always send. A transcript may lack them, and is then silent to them.
    added_commands: ClassVar[tuple[str, ...]] = ()

    def __init__(self, settings: InstrumentSettings, transport: Transport, surroundings: Surroundings):
        self.settings = settings
        self.clock = surroundings.clock
        self.on_serial = settings.on_serial
        self._surroundings = surroundings
        self._transport = transport
        default_ending = self.serial_ending if self.on_serial else self.bus_ending
        self._ending = ENDINGS[settings.command_ending or default_ending]
        self._reply_ending = ENDINGS[settings.reply_ending or self.reply_ending][-1:]
        self._unread: deque[str] = deque()
        self._warned: set[str] = set()
        self._recent: deque[str] = deque(maxlen=12)
        self._lock = threading.RLock()
        self._is_open = self._in_step = self._reply_may_be_due = self._was_echoed = False
        # The one unit that is accepted: the first that was identified, unless another is named before that.
        self.expected_identity: str | None = settings.identity or None
        self.identity_pattern = self.own_identity
        # The latest reply to the landmark.
        self.landmark_reply = ""
        self._identity = ""
        self._identified_at: float | None = None
        self._is_identifying = self._is_question_due = self._is_first_command = False
        # What `identify` has sent without reading a reply, and so may be a setting.
        self._withheld: list[str] = []

    def configure(self) -> None:
        """Set the format of replies. Runs once identified, on connecting and after each fault; changes no output."""

    def overheard(self, line: str) -> None:
        """Given each line that arrived unasked during `configure`, such as a complaint."""

    def check_state(self) -> None:
        """Read settings back, after `configure`. Call `refuse` for one that only a person can change."""

    def identify(self) -> str:
        """Return the device's identity, by queries alone. It has just given `landmark_reply`.

        This runs before `configure`, so it must cope with whatever format the replies were left in.
        """
        return self.landmark_reply

    def connect(self) -> str:
        self.doubt_identity()
        return self.reliably(lambda: self._identity)

    def close(self) -> None:
        self._transport.close()
        self._is_open = self._in_step = False
        self._unread.clear()
        self.doubt_identity()

    def doubt_identity(self, older_than: float = -math.inf) -> None:
        """Have the device identified again before the next command, unless that was done within some seconds."""
        if self._identified_at is not None and self.clock.now() - self._identified_at > older_than:
            self._identified_at = None

    def require_identity(self) -> None:
        """Open the link and identify the device, unless that has been done. Raises WrongInstrument."""
        with self._lock:
            if self._identified_at is not None or self._is_identifying:
                return
            self._is_identifying, self._withheld = True, []
            try:
                if not self._is_open:
                    self._transport.open()
                    self._is_open = self._is_first_command = True
                self._identity = self._accepted_identity()
                self.expected_identity = self.expected_identity or self._identity
            finally:
                self._is_identifying = self._is_question_due = False
            self._identified_at = self.clock.now()
            for command in self._withheld:
                self._write(command)

    def _accepted_identity(self) -> str:
        first = self._ask_identity()
        if not self._objection_to(first):
            return first
        second = self._ask_identity()
        if not (objection := self._objection_to(second)):
            return second
        if first != second:  # a garbled reply is no other instrument
            raise TransientFault(f"it gave its identity as {first!r}, and then as {second!r}")
        raise WrongInstrument(f"{self._name()} {objection}", second)

    def _ask_identity(self) -> str:
        self.read_to_landmark()
        identity = self.identify()
        if not isinstance(identity, str):
            raise TypeError(f"identify returned {identity!r}, and not text")
        return identity

    def _objection_to(self, identity: str) -> str | None:
        if (expected := self.expected_identity) is not None:
            if is_same_identity(identity, expected):
                return None
            return (
                f"is another unit: it should be {expected!r}, but {identity!r} answers, and was sent no setting. "
                f"Connect the right one{', or correct identity in bench.toml' * bool(self.settings.identity)}."
            )
        if re.search(self.identity_pattern, identity, re.IGNORECASE):
            return None
        return (
            f"calls itself {identity!r}, which is no {self.settings.model}, and was sent no setting. Check its "
            "model and address in bench.toml. If this driver does suit it, write that text there as its identity."
        )

    def send(self, command: str) -> None:
        if not (command.isascii() and command.isprintable()):
            raise ValueError(f"{command!r} is not a single plain command")
        if self._is_identifying:  # it goes out if a reply is read for it, or else once the identity is known
            self._withheld.append(command)
            self._is_question_due = True
            return
        self.require_identity()
        self._write(command)

    def _write(self, command: str) -> None:
        if self.pause and not self._is_first_command:
            self.clock.sleep(self.pause)
        self._recent.append(command)
        self._was_echoed = self._is_first_command = self._is_question_due = False
        self._transport.write(command.encode("ascii") + self._ending)

    def receive(self, timeout: float | None = None) -> str:
        """The next whole line that is neither empty nor the echo of a command."""
        if self._is_question_due:
            self._write(self._withheld.pop())
        for _ in range(_MOST_STRAY_LINES):
            line = self._unread.popleft() if self._unread else self._read_line(timeout)
            if line and line not in self._recent:
                return line
            self._was_echoed |= bool(line) and line == self._recent[-1]
        raise TransientFault("it sends only empty lines or echoes")

    def _read_line(self, timeout: float | None) -> str:
        raw = self._transport.read(timeout or self.settings.timeout)
        if len(raw) >= LONGEST_REPLY:
            raise Flood
        if self._is_identifying and b"\r" in raw and not raw.endswith(b"\n"):
            raw = raw.rpartition(b"\r")[0]  # it may be `configure` that asks for a linefeed
        elif not raw.endswith(self._reply_ending):
            command = self._recent[-1] if self._recent else ""
            raise NoReply(command, raw if raw.strip(_PADDING) else b"", echoed=self._was_echoed)
        raw = raw.strip(_PADDING)
        if b"\r" in raw:  # lines that were sent before the instrument was told how to end them
            raw, *later = (line.strip(_PADDING) for line in raw.split(b"\r"))
            self._unread += (line.decode("latin-1") for line in later)
        return raw.decode("latin-1")

    def query(self, command: str, timeout: float | None = None) -> str:
        self.send(command)
        reply = self.receive(timeout)
        if any(9.89e37 < float(number) < 9.92e37 for number in _HUGE.findall(reply)):
            raise TransientFault(f"it answered {reply!r} to {command!r}, which means overload or no value")
        return reply

    def expect(self, command: str, pattern: str) -> re.Match[str]:
        """Query, and insist that the whole reply matches `pattern`."""
        reply = self.query(command)
        if match := re.fullmatch(pattern, reply, re.IGNORECASE):
            return match
        raise self.unexpected(command, reply)

    def unexpected(self, command: str, reply: str) -> TransientFault:
        """The fault to raise for a reply that cannot be used, with its meaning if `complaints` has it."""
        meanings = [meaning for pattern, meaning in self.complaints.items() if re.search(pattern, reply)]
        return TransientFault(": ".join([f"it answered {reply!r} to {command!r}", *meanings[:1]]))

    def query_if_known(self, command: str) -> str | None:
        """For a query that some units lack. None if the instrument lets it pass and answers the next."""
        try:
            return self.query(command)
        except NoReply as silence:
            if silence.fragment or self.read_to_landmark():
                raise
        return None

    def refuse(self, state: str) -> NoReturn:
        """Give up at once, as no retry can help. `state` says what is wrong and what to change."""
        raise InstrumentError(f"{self._name()} {state}.")

    def warn(self, message: str) -> None:
        """Put in the log something that stops nothing. Each message goes there once."""
        if message not in self._warned:
            self._warned.add(message)
            self._surroundings.notify(message)

    def read_to_landmark(self) -> list[str]:
        """Every line still on its way. Replies keep their order, so none can follow the landmark's."""
        command, pattern = self.landmark
        self.send(command)
        lines: list[str] = []
        found, self.landmark_reply = False, ""
        for _ in range(_MOST_STRAY_LINES):
            try:
                line = self.receive(self.longest_wait())
            except Flood:
                continue
            except NoReply:
                if found:
                    break
                if lines:
                    raise self.unexpected(command, lines[-1]) from None
                raise
            found = bool(re.search(pattern, line, re.IGNORECASE))
            if not found:
                lines.append(line)
                continue
            self.landmark_reply = line
            if not self._reply_may_be_due:  # a late reply can look like the landmark's, so wait for silence
                break
        else:
            if not (self._is_identifying and self.landmark_reply):  # only `configure` can end a stream
                raise TransientFault(f"it keeps sending lines such as {lines[-1]!r}") if lines else Flood()
        self._reply_may_be_due = False
        return lines

    @staticmethod
    def decimal(value: float, places: int = 2) -> str:
        """A number as instruments take it: no exponent, no minus zero, and at most `places` decimals."""
        return f"{value:z.{places}f}".rstrip("0").rstrip(".") if places else f"{value:z.0f}"

    @staticmethod
    def confirm_setpoint(held: float, asked: float) -> None:
        if abs(held - asked) > 0.0051:  # baths show two decimals
            raise TransientFault(f"it holds the set-point {held:.2f} K, not {asked:.3f} K")

    def longest_wait(self) -> float:
        return self.settings.timeout

    def reliably(self, exchange: Callable[[], Answer]) -> Answer:
        """Run `exchange`, which must be harmless to repeat, until it succeeds or attempts run out."""
        with self._lock:
            causes: list[str] = []
            for attempt in range(self.settings.attempts):
                if attempt:
                    self._surroundings.notify(f"{causes[-1]}{TRYING_AGAIN}")
                    self.clock.sleep(_RETRY_WAITS[min(attempt, len(_RETRY_WAITS)) - 1])
                try:
                    # It stays out of step if anything at all cuts the exchange short.
                    was_in_step, self._in_step = self._in_step, False
                    self._prepare(was_in_step)
                    answer = exchange()
                    self._in_step = True
                    return answer
                except TransientFault as fault:
                    causes.append(str(fault))
                    self._reply_may_be_due = True
                    self.doubt_identity()
                    # A peer that hung up looks like silence, so silence also earns a fresh link.
                    if isinstance(fault, LinkLost) or (attempt and isinstance(fault, NoReply)):
                        self.close()
        told = "; then ".join(dict.fromkeys(causes))
        untouched = f" It has not shown that it is a {self.settings.model}, so it was sent no setting."
        raise InstrumentError(
            f"{self._name()} failed {len(causes)} times: {told}{'' if told.endswith('?') else '.'}"
            + untouched * (not self._identity)
        )

    def _name(self) -> str:
        place = self.settings.address or self.settings.link
        return f"The {self._surroundings.role} ({self.settings.model} at {place})"

    def _prepare(self, was_in_step: bool) -> None:
        if not was_in_step:  # a serial cable can be moved to another device while its port stays open
            self.doubt_identity()
        self.require_identity()
        if not was_in_step:
            self.configure()
            for line in self.read_to_landmark():
                self.overheard(line)
            self.check_state()
