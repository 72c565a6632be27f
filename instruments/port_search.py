"""Finding the port settings and line endings at which an instrument answers. Only its landmark query is sent."""

import re
import time
from collections.abc import Callable, Iterator
from itertools import product

from virialab.config.bench import Ending, InstrumentSettings, SerialPort
from virialab.instruments.registry import serial_port
from virialab.instruments.remote import ENDINGS, RemoteInstrument
from virialab.instruments.transports import LinkLost, Transport

_BAUDS = (9600, 19200, 4800, 2400, 57600, 38400, 115200, 1200)
_FRAMINGS = ((8, "none"), (7, "even"), (7, "odd"), (8, "even"))
# Seconds given to a reply. Forty characters take a third of one at 1200 baud.
_PATIENCE = 0.5
_MOST_LINES = 20


def _ports(stated: SerialPort) -> Iterator[SerialPort]:
    """The likeliest first. All but the stated one go without a handshake, which a cable may lack."""
    yield stated
    framings = dict.fromkeys([(stated.data_bits, stated.parity), *_FRAMINGS])
    for (bits, parity), baud in product(framings, dict.fromkeys([stated.baud, *_BAUDS])):
        port = stated.model_copy(update={"baud": baud, "data_bits": bits, "parity": parity, "flow": "none"})
        if port != stated:
            yield port


def _reply_ending(
    link: Transport, driver: type[RemoteInstrument], ending: bytes, wait: float
) -> Ending | None:
    """How the landmark's reply ends, if it comes."""
    query, pattern = driver.landmark
    link.write(ending)  # ends whatever an earlier try left in the instrument's buffer
    time.sleep(driver.pause)
    link.write(query.encode("ascii") + ending)
    heard = b""
    for _ in range(_MOST_LINES):
        heard += (more := link.read(wait))
        if not more.endswith(b"\n"):
            break
    for line, end in re.findall(r"([^\r\n]+)(\r\n|\r|\n)", heard.decode("latin-1")):
        if (text := line.strip("\0\x11\x13 >")) != query and re.search(pattern, text, re.IGNORECASE):
            return "CR" if end == "\r" else "LF"
    return None


def find_working_link(
    settings: InstrumentSettings,
    driver: type[RemoteInstrument],
    link_for: Callable[[InstrumentSettings], Transport],
) -> InstrumentSettings | None:
    """`settings`, changed so that the instrument answers. The address is never changed."""
    usual = driver.serial_ending if settings.on_serial else driver.bus_ending
    endings = dict.fromkeys([settings.command_ending or usual, "CRLF", "CR", "LF"])
    stated, wait = serial_port(settings, driver), min(settings.timeout, _PATIENCE)
    for port in _ports(stated) if settings.on_serial else [stated]:
        link = link_for(settings.model_copy(update={"serial": port, "reply_ending": "LF"}))
        try:
            link.open()
            for ending in endings:
                if reply_ending := _reply_ending(link, driver, ENDINGS[ending], wait):
                    found = {"serial": port, "command_ending": ending, "reply_ending": reply_ending}
                    return settings.model_copy(update=found)
        except LinkLost:  # a port may refuse some framings, or wait for a handshake
            continue
        finally:
            link.close()
    return None


def changed_keys(
    stated: InstrumentSettings, working: InstrumentSettings, driver: type[RemoteInstrument]
) -> list[str]:
    """The lines of bench.toml that turn `stated` into `working`."""
    lines = []
    if (port := serial_port(working, driver)) != serial_port(stated, driver):
        values = port.model_dump(exclude_none=True).items()
        pairs = (f'{key} = "{v}"' if isinstance(v, str) else f"{key} = {str(v).lower()}" for key, v in values)
        lines.append(f"serial = {{ {', '.join(pairs)} }}")
    usual = driver.serial_ending if stated.on_serial else driver.bus_ending
    if working.command_ending not in (None, stated.command_ending or usual):
        lines.append(f'command_ending = "{working.command_ending}"')
    if working.reply_ending not in (None, (stated.reply_ending or driver.reply_ending)[-2:]):
        lines.append(f'reply_ending = "{working.reply_ending}"')
    return lines
