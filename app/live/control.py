"""Steering from the live page. A request must show the key that only `watch`'s own terminal was given."""

import hmac
import html
import json
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from email.message import Message
from http import HTTPStatus
from pathlib import Path

from virialab.core.errors import VirialabError
from virialab.live.questions import wording
from virialab.measuring.steering import steer

KEY_HEADER = "X-Virialab-Key"
LARGEST_BODY = 1 << 15
_TEXTS = ("action", "text", "step", "by", "prompt")


class Control:
    """Every account on a computer can reach its loopback, so the key is in no page that is served."""

    def __init__(self, run: Path) -> None:
        self._run, self.key = run, secrets.token_urlsafe(24)

    def admits(self, headers: Message) -> bool:
        """A browser names the page that sends a request, and no other site can set the key's header."""
        own = f"http://{headers['Host']}"
        has_key = hmac.compare_digest(
            str(headers.get(KEY_HEADER, "")).encode(errors="replace"), self.key.encode()
        )
        return has_key and headers.get("Origin", own) == own

    def act(self, body: bytes) -> tuple[str, HTTPStatus]:
        try:
            asked = json.loads(body)
            action, text, step, by, prompt = texts = [asked.get(name, "") for name in _TEXTS]
            if not all(isinstance(each, str) for each in texts) or (action == "answer" and not prompt):
                raise ValueError
        except (ValueError, AttributeError, RecursionError):
            return "The request cannot be read.", HTTPStatus.BAD_REQUEST
        try:
            now = asked.get("now") is True
            reply = steer(self._run, action, text, step=step, now=now, by=by, prompt=prompt, via="live page")
        except VirialabError as error:
            return wording(str(error).removeprefix(f"{self._run}: ")), HTTPStatus.CONFLICT
        return wording(reply), HTTPStatus.OK


@contextmanager
def private_link(url: str) -> Iterator[str]:
    """A file that only this account can read, and that leads to `url`. Anyone can see a browser's arguments."""
    with tempfile.TemporaryDirectory(prefix="virialab-") as folder:
        page = Path(folder, "open.html")
        page.write_text(f'<meta http-equiv="refresh" content="0;url={html.escape(url)}">', encoding="utf-8")
        yield page.as_uri()
