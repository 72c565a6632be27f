"""From an entry of bench.toml to a driver."""

import re
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from importlib.metadata import EntryPoint, entry_points
from math import inf
from typing import Any

import pyvisa

from virialab.config.bench import InstrumentSettings, SerialPort
from virialab.core.errors import InputError
from virialab.instruments.identity import ANY_SCPI_IDENTITY, pattern_from_name
from virialab.instruments.interfaces import (
    Bath,
    Bridge,
    DeadweightTester,
    Gauge,
    Instrument,
    Surroundings,
    Thermometer,
    Valves,
)
from virialab.instruments.manual import MANUAL_DRIVERS
from virialab.instruments.manual_thermometer import ManualThermometer
from virialab.instruments.outside import build_outside_driver, check_class_attributes
from virialab.instruments.prologix import PrologixTransport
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
    "thermometer": Thermometer,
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
    "Digiquartz": "digiquartz",
    "Fluke1502A": "fluke_thermometers",
    "Fluke1594A": "fluke_thermometers",
    "IsotechMilliK": "isotech",
    "ScpiMultimeter": "multimeter",
}
# The methods that change an output, and the seconds for which each trusts an identity. A cable that is moved between
# two exchanges causes no fault. The cell is selected before every reading.
_CHANGES = {"set_temperature": -inf, "move": -inf, "shut_all": -inf, "select_cell": 60.0}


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
    if not all(
        isinstance(driver, type) and issubclass(driver, base) for base in (INTERFACES[role], RemoteInstrument)
    ):
        raise InputError(f"bench.toml: {role}.model: {model} is not a driver for a {role}")
    check_class_attributes(driver)
    return driver


def serial_port(settings: InstrumentSettings, driver: type[RemoteInstrument]) -> SerialPort:
    """The driver's defaults, overridden by whatever bench.toml states."""
    return driver.port.model_copy(update=settings.serial.model_dump(exclude_none=True))


def build_transport(
    settings: InstrumentSettings,
    driver: type[RemoteInstrument],
    manager: pyvisa.ResourceManager | None = None,
) -> Transport:
    """The link, not yet open."""
    port, ending = serial_port(settings, driver), ENDINGS[settings.reply_ending or driver.reply_ending][-1:]
    if settings.link == "serial":
        return SerialTransport(settings.address, ending, port)
    if settings.adapter and not manager:
        return PrologixTransport(settings.adapter, settings.address, ending)
    return VisaTransport(manager or settings.visa_library, settings.address, ending, port)


def _identities_of_other_roles(role: str) -> list[str]:
    shipped = (
        getattr(import_module(f"virialab.instruments.drivers.{module}"), model)
        for model, module in SHIPPED_DRIVERS.items()
    )
    return [driver.own_identity for driver in shipped if not issubclass(driver, INTERFACES[role])]


def _identifying_first(
    instrument: RemoteInstrument, change: Callable[..., Any], trusted: float
) -> Callable[..., Any]:
    @wraps(change)
    def identified(*arguments: Any, **keywords: Any) -> Any:
        instrument.doubt_identity(older_than=trusted)
        return change(*arguments, **keywords)

    return identified


def lets_any_instrument_pass(driver: type[RemoteInstrument]) -> bool:
    """Whether the driver states no identity, and its landmark's reply could be any SCPI instrument's."""
    return not driver.own_identity and bool(re.search(driver.landmark[1], ANY_SCPI_IDENTITY, re.IGNORECASE))


def build_driver(
    driver: type[RemoteInstrument], settings: InstrumentSettings, link: Transport, surroundings: Surroundings
) -> RemoteInstrument:
    """The driver on `link`, held to identifying its device before it changes anything."""
    if driver.__module__.startswith("virialab."):
        instrument = driver(settings, link, surroundings)
    else:
        instrument = build_outside_driver(driver, INTERFACES[surroundings.role], settings, link, surroundings)
    if lets_any_instrument_pass(driver):
        strangers = _identities_of_other_roles(surroundings.role)
        instrument.identity_pattern = pattern_from_name(settings.model, strangers)
    for name, trusted in _CHANGES.items():
        if change := getattr(instrument, name, None):
            setattr(instrument, name, _identifying_first(instrument, change, trusted))
    return instrument


def build_instrument(
    settings: InstrumentSettings,
    surroundings: Surroundings,
    manager: pyvisa.ResourceManager | None = None,
) -> Instrument:
    """The driver, not yet connected. `manager` replaces the VISA library that the settings name."""
    if settings.link == "manual":
        by_hand: dict[str, Any] = {**MANUAL_DRIVERS, "thermometer": ManualThermometer}
        manual: Instrument = by_hand[surroundings.role](settings, surroundings)
        return manual
    driver = find_driver(surroundings.role, settings.model)
    return build_driver(driver, settings, build_transport(settings, driver, manager), surroundings)
