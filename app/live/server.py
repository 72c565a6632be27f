"""The page's server: loopback only, a few fixed addresses and the run's documents, and GET alone by default."""

import json
import os
import re
import socketserver
import sys
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from importlib.resources import files
from pathlib import Path
from typing import Any

from virialab.core import system
from virialab.core.errors import InputError
from virialab.live.control import LARGEST_BODY, Control
from virialab.live.documents import read_document
from virialab.live.view import LiveView

USUAL_PORT = 8350
_LOOPBACK = "127.0.0.1"
# Any port, as a tunnel may change it. A name that another site points at this computer is refused.
_OWN_HOST = re.compile(r"(127\.0\.0\.1|localhost|\[::1\])(:\d{1,5})?", re.IGNORECASE)
_HEADERS = {
    "Allow": "GET",
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
    "script-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
# A document is a file that others may have written, so it gets an origin of its own, away from the key.
_DOCUMENT_HEADERS = {
    "Content-Security-Policy": "sandbox allow-scripts allow-downloads allow-modals; default-src 'none'; "
    "script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"
}


class _Handler(BaseHTTPRequestHandler):
    server: "LiveServer"
    timeout = 10

    def parse_request(self) -> bool:
        if not super().parse_request():
            return False
        hosts = self.headers.get_all("Host", [])
        if len(hosts) != 1 or not _OWN_HOST.fullmatch(hosts[0]):
            self._answer(f"Open this page as {self.server.url}", status=HTTPStatus.FORBIDDEN)
        elif self.command != "GET" and not (
            self.server.control and self.command == "POST" and self.path in ("/steer", "/key")
        ):
            self._answer("This page is read-only.", status=HTTPStatus.METHOD_NOT_ALLOWED)
        else:
            return True
        return False

    def do_GET(self) -> None:
        match self.path.partition("?")[0]:
            case "/":
                self._answer(self.server.view.page(), "text/html")
            case "/sections":
                self._answer(json.dumps(self.server.view.sections()), "application/json")
            case "/live.js" | "/control.js" as name:
                script = files("virialab.live").joinpath("templates", name[1:])
                self._answer(script.read_text(encoding="utf-8"), "text/javascript")
            case path if document := read_document(self.server.view.run, path[1:]):
                self._answer(document, "text/html", headers=_DOCUMENT_HEADERS)
            case _:
                self._answer("There is only the live page here.", status=HTTPStatus.NOT_FOUND)

    def do_POST(self) -> None:
        control, length = self.server.control, self.headers.get("Content-Length", "")
        if self.path == "/key":
            self._answer(json.dumps(bool(control and control.admits(self.headers))), "application/json")
        elif not (control and control.admits(self.headers)):
            self._answer(
                "To steer, open the link that `watch --control` printed.", status=HTTPStatus.FORBIDDEN
            )
        elif not re.fullmatch(r"[0-9]{1,9}", length) or int(length) > LARGEST_BODY:
            self._answer("The request is too long.", status=HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
        else:
            text, status = control.act(self.rfile.read(int(length)))
            self._answer(text, status=status)

    def _answer(
        self,
        text: str,
        kind: str = "text/plain",
        status: HTTPStatus = HTTPStatus.OK,
        headers: dict[str, str] | None = None,
    ) -> None:
        body = text.encode(errors="replace")
        self.send_response(status)
        described = {"Content-Type": f"{kind}; charset=utf-8", "Content-Length": str(len(body))}
        for name, value in (_HEADERS | (headers or {}) | described).items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(body)

    def log_message(self, format: str, *args: Any) -> None:
        """A line a second for weeks would help nobody."""


class LiveServer(socketserver.ThreadingTCPServer):
    daemon_threads = True
    allow_reuse_address = system.MAY_REUSE_ADDRESS

    def __init__(self, view: LiveView, port: int, control: Control | None = None) -> None:
        self.view, self.control, self._last_complaint = view, control, ""
        super().__init__((_LOOPBACK, port), _Handler)

    @property
    def url(self) -> str:
        return f"http://{_LOOPBACK}:{self.server_address[1]}/"

    @property
    def link(self) -> str:
        """`url`, with the key to any controls. Whoever has it can steer the run."""
        return f"{self.url}#key={self.control.key}" if self.control else self.url

    def handle_error(self, request: Any, client_address: Any) -> None:
        error = sys.exception()
        if os.environ.get("VIRIALAB_DEBUG"):
            super().handle_error(request, client_address)
        elif not isinstance(error, ConnectionError | TimeoutError) and repr(error) != self._last_complaint:
            self._last_complaint = repr(error)
            print(f"The live page has a bug ({error!r}). Set VIRIALAB_DEBUG=1 to see where.", file=sys.stderr)


def live_server(
    run: Path | str, *, port: int | None = None, method: str | None = None, control: bool = False
) -> LiveServer:
    """A server for the live page of `run`; call its `serve_forever`, and open its `url`.

    Without a `port` it takes USUAL_PORT, or any free one if that is in use. Port 0 is any free one.
    With `control`, the page at its `link` can steer the run.
    """
    view, controls = LiveView(Path(run), method, control), Control(Path(run)) if control else None
    try:
        return LiveServer(view, USUAL_PORT if port is None else port, controls)
    except OSError as error:
        if port is None:
            return LiveServer(view, 0, controls)
        raise InputError(f"--port: {port} cannot be used: {error.strerror}. Choose another.") from None
