"""From an entry of bench.toml to a driver."""

from importlib.metadata import EntryPoint, entry_points

import pyvisa

from virialab.config.bench import InstrumentSettings
from virialab.core.errors import InputError
from virialab.instruments.interfaces import (
    Bath,
    Bridge,
    DeadweightTester,
    Gauge,
    Instrument,
    Surroundings,
    Valves,
)
from virialab.instruments.manual import MANUAL_DRIVERS
from virialab.instruments.remote import ENDINGS, RemoteInstrument
from virialab.instruments.transports import SerialTransport, Transport, VisaTransport

ENTRY_POINT_GROUP = "virialab.drivers"
INTERFACES: dict[str, type] = {
    "bridge": Bridge,
    "gauge": Gauge,
    "line_transducer": Gauge,
    "tester": DeadweightTester,
    "bath": Bath,
    "valves": Valves,
}
SHIPPED_DRIVERS = {
    "AH2500A": "andeen_hagerling",
    "AH2550A": "andeen_hagerling",
    "AH2700A": "andeen_hagerling",
    "Ruska7250": "ruska",
    "FlukePG7000": "fluke_pg7000",
    "Fluke7341": "fluke_bath",
    "DruckPACE": "druck",
    "Julabo": "julabo",
    "Lauda": "lauda",
    "HP34970A": "relays",
}


def find_driver(role: str, model: str) -> type[RemoteInstrument]:
    """A shipped driver, or one that an installed package registers under `virialab.drivers`."""
    if model in SHIPPED_DRIVERS:
        entry = EntryPoint(model, f"virialab.instruments.drivers.{SHIPPED_DRIVERS[model]}:{model}", "")
    else:
        installed = entry_points(group=ENTRY_POINT_GROUP)
        if model not in installed.names:
            known = ", ".join([*SHIPPED_DRIVERS, *sorted(installed.names)])
            raise InputError(f"bench.toml: {role}.model: no driver is named {model!r}; there are {known}")
        entry = installed[model]
    try:
        driver: type[RemoteInstrument] = entry.load()
    except Exception as error:
        raise InputError(f"bench.toml: {role}.model: {entry.value} cannot be loaded: {error}") from error
    if not (issubclass(driver, INTERFACES[role]) and issubclass(driver, RemoteInstrument)):
        raise InputError(f"bench.toml: {role}.model: {model} is not a driver for a {role}")
    return driver


def build_instrument(
    settings: InstrumentSettings,
    surroundings: Surroundings,
    manager: pyvisa.ResourceManager | None = None,
) -> Instrument:
    """The driver, not yet connected. `manager` replaces the VISA library that the settings name."""
    if settings.link == "manual":
        return MANUAL_DRIVERS[surroundings.role](settings, surroundings)
    driver = find_driver(surroundings.role, settings.model)
    port = driver.port.model_copy(update=settings.serial.model_dump(exclude_none=True))
    ending = ENDINGS[settings.reply_ending or "LF"][-1:]
    transport: Transport
    if settings.link == "serial":
        transport = SerialTransport(settings.address, ending, port)
    else:
        transport = VisaTransport(manager or settings.visa_library, settings.address, ending, port)
    return driver(settings, transport, surroundings)
