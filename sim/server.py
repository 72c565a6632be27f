"""The simulated bench on loopback sockets: one for each instrument, and one for time and the operator."""

import selectors
import socket
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import orjson

from virialab.config.bench import Bench
from virialab.core.errors import InputError, VirialabError
from virialab.core.tasks import Task
from virialab.sim.client import HOST
from virialab.sim.devices.device import ModelDevice
from virialab.sim.operator import SimulatedOperator
from virialab.sim.world import World

CONTROL = "control"
_LONGEST_REQUEST = 1 << 16


class BenchServer:
    """Its time runs at `speed`, and also jumps by whatever a client asks to sleep.

    The control port takes one JSON object a line, {"sleep": seconds} or {"task": {…}}, and answers each.
    """

    def __init__(self, world: World, bench: Bench, first_port: int = 0, speed: float = 1.0) -> None:
        self._world, self._speed = world, speed
        self._devices = {
            role: ModelDevice(world, bench, role)
            for role, settings in bench.instruments.items()
            if settings.link != "manual"
        }
        self._selector = selectors.DefaultSelector()
        self._clients: dict[str, socket.socket] = {}
        self._request = b""
        self.ports: dict[str, int] = {}
        for offset, role in enumerate([CONTROL, *self._devices]):
            try:
                listener = socket.create_server((HOST, first_port and first_port + offset))
            except (OSError, OverflowError) as error:
                self._close()
                raise InputError(f"--port: port {first_port + offset} cannot be used: {error}") from None
            self._selector.register(listener, selectors.EVENT_READ, partial(self._accept, role))
            self.ports[role] = listener.getsockname()[1]

    def address(self, role: str) -> str:
        return f"TCPIP0::{HOST}::{self.ports[role]}::SOCKET"

    def serve(self, stop: threading.Event | None = None) -> None:
        last = time.monotonic()
        try:
            while not (stop and stop.is_set()):
                ready = self._selector.select(0.05)
                before, last = last, time.monotonic()
                self._world.clock.sleep(self._speed * (last - before))
                for key, _ in ready:
                    handle: Callable[[object], None] = key.data
                    handle(key.fileobj)
                for role, device in self._devices.items():
                    if arrived := device.take(1 << 16):
                        self._send(role, arrived)
        finally:
            self._close()

    def _close(self) -> None:
        for key in list(self._selector.get_map().values()):
            if isinstance(key.fileobj, socket.socket):
                key.fileobj.close()
        self._selector.close()

    def _accept(self, role: str, listener: socket.socket) -> None:
        client, _ = listener.accept()
        self._drop(role)  # like most instruments, it talks to one client at a time
        client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.settimeout(2.0)
        self._clients[role] = client
        self._selector.register(client, selectors.EVENT_READ, partial(self._receive, role))

    def _drop(self, role: str) -> None:
        if client := self._clients.pop(role, None):
            self._selector.unregister(client)
            client.close()
        if role == CONTROL:
            self._request = b""

    def _send(self, role: str, data: bytes) -> None:
        with suppress(KeyError, OSError):  # with no one listening it is lost, as on a wire
            self._clients[role].sendall(data)

    def _receive(self, role: str, client: socket.socket) -> None:
        if self._clients.get(role) is not client:
            return
        try:
            data = client.recv(4096)
            if not data or len(self._request) > _LONGEST_REQUEST:
                self._drop(role)
            elif role == CONTROL:
                *requests, self._request = (self._request + data).split(b"\n")
                for request in requests:
                    self._send(role, orjson.dumps(self._control(request)) + b"\n")
            else:
                self._devices[role].write(data)
        except OSError:
            self._drop(role)

    def _control(self, line: bytes) -> dict[str, object]:
        clock, answer = self._world.clock, ""
        try:
            request = orjson.loads(line)
            if "task" in request:
                answer = SimulatedOperator(self._world).perform(Task(**request["task"]))
            else:
                clock.sleep(min(max(float(request["sleep"]), 0.0), 1e7))
        except (ValueError, KeyError, TypeError, VirialabError) as error:
            return {"error": f"{type(error).__name__}: {error}"}
        return {"now": clock.now(), "utc": clock.utc(), "answer": answer}
