"""What `virialab probe` prints."""

from collections.abc import Iterator
from typing import Any

from virialab.bench.probing import Probed
from virialab.core.units import BAR, PICOFARAD, PSI, ZERO_CELSIUS
from virialab.instruments.remote import TRYING_AGAIN

_CLOSING_WORDS = (
    "Nothing was moved. An instrument that identified itself keeps the settings that its driver needs, such as its "
    "unit; any other was sent only queries. Compare each reading with its panel."
)


def _in_plain_units(reading: dict[str, Any]) -> Iterator[str]:
    for name, value in reading.items():
        if value is None:
            continue
        if name == "capacitance":
            yield f"{value / PICOFARAD:.6f} pF"
        elif name == "pressure":
            yield f"{value / BAR:.6g} bar = {value / 1e3:.6g} kPa = {value / PSI:.6g} psi"
        elif name == "temperature":
            yield f"{value - ZERO_CELSIUS:.3f} degC = {value:.3f} K"
        elif name == "resistance":
            yield f"from {value:.8g} ohm"
        elif name == "floating":
            yield "the piston floats" if value else "the piston is not ready"
        elif name == "absolute":
            yield "absolute" if value else "above the room's pressure"
        elif name == "open":
            yield f"open valves: {value or 'none'}"
        elif name == "cell" and value:
            yield f"with the bridge on cell {value}"
        elif value:
            yield f"{name} {value}"


def _printable(text: str) -> str:
    """An instrument's bytes must not steer the terminal."""
    return "".join(each if each.isprintable() else repr(each)[1:-1] for each in text)


def _lines(role: str, probed: Probed) -> Iterator[tuple[str, str]]:
    contact = probed.contact
    if contact.identity:
        yield "identity", contact.identity
        if probed.in_place_of_identity:
            yield "checked", f"In place of a name: {probed.in_place_of_identity}."
    if contact.reading:
        yield "reading", ", ".join(_in_plain_units(contact.reading))
    if contact.problem:
        yield "FAILED", contact.problem
    if probed.changes:
        yield "CHANGE", f"It answers only with these lines under [{role}] in bench.toml:"
        yield from (("", change) for change in probed.changes)
    if contact.settings["model"] == "Julabo" and "unit" not in contact.settings and contact.reading:
        yield (
            "warning",
            'It does not tell its unit. Write its panel\'s, unit = "degC" or "degF", under [bath].',
        )
    yield from (
        ("warning", warning)
        for warning in contact.warnings
        if not (contact.problem and warning.endswith(TRYING_AGAIN))
    )
    for command, (verdict, what) in probed.unconfirmed.items() if contact.exchanges else ():
        yield "unconfirmed", f"{command}: {verdict} ({what})"


def show_probed(found: dict[str, Probed]) -> None:
    for role, probed in found.items():
        settings = probed.contact.settings
        place = "the simulator" if settings["link"] == "simulated" else settings["address"]
        print(f"{role}: {settings['model']} at {place}")
        for label, text in _lines(role, probed):
            print(f"  {label:<13}{_printable(text)}")
    print(_CLOSING_WORDS if found else "No instrument has a link.")
