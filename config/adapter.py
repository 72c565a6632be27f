"""The VISA names of a Prologix adapter and of an instrument behind it."""

import re

_FORM = (
    'adapter is such as "PRLGX-ASRL::3::INTFC" or "PRLGX-TCPIP::host::INTFC", and needs a visa link to a GPIB '
    'address, such as "GPIB::28::INSTR"'
)


def port_of_adapter(name: str) -> str:
    """The adapter's port as pyserial names it. Raises ValueError."""
    if usb := re.fullmatch(r"PRLGX-ASRL[0-9]*::(.+)::INTFC", name, re.IGNORECASE):
        return f"COM{usb[1]}" if usb[1].isdecimal() else usb[1]
    if lan := re.fullmatch(r"PRLGX-TCPIP[0-9]*::([^:]+)(?:::([0-9]+))?::INTFC", name, re.IGNORECASE):
        return f"socket://{lan[1]}:{lan[2] or 1234}"
    raise ValueError(_FORM)


def gpib_numbers(address: str) -> str:
    """The primary address and any secondary one, with a space between. Raises ValueError."""
    if found := re.fullmatch(r"GPIB[0-9]*::([0-9]+(?:::[0-9]+)?)(?:::INSTR)?", address, re.IGNORECASE):
        return found[1].replace("::", " ")
    raise ValueError(_FORM)
