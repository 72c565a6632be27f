"""Requests to a live run, passed as files in its folder. So only those who may write there can steer it."""

import os
import re
import stat
import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

import orjson

from virialab.core import system
from virialab.core.errors import VirialabError
from virialab.records.log.kinds import Steer
from virialab.records.saving import save_json

ACTIONS = ("pause", "continue", "skip", "redo", "note", "answer")
LONGEST_TEXT = 4000
_REQUEST, _REPLY, _LARGEST = ".request-", ".reply-", 1 << 16


@dataclass(frozen=True)
class Request:
    """`subject` is the step to skip or redo, or the time of the prompt that is answered."""

    action: str
    subject: str = ""
    text: str = ""
    # For a pause: whether to abandon the step under way.
    now: bool = False
    who: str = ""
    via: str = ""


@dataclass(frozen=True)
class Reply:
    accepted: bool
    message: str


def request_in_words(record: Steer) -> str:
    what = {
        "note": "Note" + f" during {record['about']}" * bool(record["about"]),
        "skip": f"Skip of {record['about']}",
        "redo": f"Repeat of {record['about']}",
    }.get(record["action"], record["action"].capitalize())
    what += f" of {record['written'][:10]}, after the run" if "written" in record else ""
    return f"{what}, by {record['who']}" + f": {record['text']}" * bool(record["text"])


def post(run: Path, request: Request) -> str:
    """Leave a request for the run, and return its ticket."""
    ticket = f"{time.time_ns():020}-{os.urandom(4).hex()}"
    save_json(run / f"{_REQUEST}{ticket}", asdict(request))
    return ticket


def collect(run: Path, ticket: str) -> Reply | None:
    """The run's reply, once there is one."""
    path = run / f"{_REPLY}{ticket}"
    try:
        reply = Reply(**orjson.loads(path.read_bytes()))
    except OSError:
        return None
    with suppress(OSError):
        path.unlink()
    return reply


def withdraw(run: Path, ticket: str) -> None:
    with suppress(OSError):
        (run / f"{_REQUEST}{ticket}").unlink()


def _plain(text: str) -> str:
    """Without control characters, which would act on the run's terminal."""
    return "\n".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line).strip() for line in text.splitlines())


def _read(path: Path) -> Request:
    if not stat.S_ISREG((status := path.lstat()).st_mode) or status.st_size > _LARGEST:
        raise ValueError("it is no small, plain file")
    request = Request(**orjson.loads(path.read_bytes()))
    if request.action not in ACTIONS or list(map(type, asdict(request).values())) != [
        *(str, str, str, bool, str, str)
    ]:
        raise ValueError("it is not one that this version knows")
    request = replace(request, text=_plain(request.text), who=" ".join(_plain(request.who).split()))
    account = system.file_owner(status) or request.who  # a writer cannot choose the owner
    return replace(request, who=account if request.who in ("", account) else f"{request.who} ({account})")


class Inbox:
    """The run's side. No failure here may stop a run."""

    def __init__(self, run: Path) -> None:
        self._run, self._taken = run.absolute(), set[str]()

    def take(self) -> Iterator[tuple[str, Request | str]]:
        """Each new request with its ticket, oldest first; or why it cannot be read."""
        try:
            names = {name for name in os.listdir(self._run) if name.startswith(_REQUEST)}  # noqa: PTH208
        except OSError:
            return
        for name in sorted(names - self._taken):
            self._taken.add(name)  # in case it cannot be removed
            found: Request | str
            try:
                found = _read(self._run / name)
            except (OSError, ValueError, TypeError) as error:
                found = f"The request {name} is ignored: {error}"
            with suppress(OSError):
                (self._run / name).unlink()
            yield name.removeprefix(_REQUEST), found

    def reply(self, ticket: str, reply: Reply) -> None:
        with suppress(VirialabError, OSError):
            save_json(self._run / f"{_REPLY}{ticket}", asdict(reply))

    def refuse_the_rest(self) -> list[Request]:
        """Tell each sender that the run ended before it saw their request, and return those requests."""
        missed = [(ticket, request) for ticket, request in self.take() if isinstance(request, Request)]
        for ticket, _ in missed:
            self.reply(ticket, Reply(False, "The run ended before it could take the request."))
        return [request for _, request in missed]

    def tidy(self) -> None:
        """Remove old replies whose sender did not wait for them."""
        with suppress(OSError):
            for path in self._run.glob(f"{_REPLY}*"):
                if time.time() - path.lstat().st_mtime > 60:
                    path.unlink()
