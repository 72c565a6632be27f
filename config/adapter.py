"""The VISA names of a Prologix adapter and of an instrument behind it."""

import re

_HIGHEST_ADDRESS, _FIRST_SECONDARY = 30, 96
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
    """The primary address and any secondary one, as the adapter's ++addr takes them. Raises ValueError."""
    match = re.fullmatch(r"GPIB[0-9]*::([0-9]{1,9})(?:::([0-9]{1,9}))?(?:::INSTR)?", address, re.IGNORECASE)
    if not match:
        raise ValueError(_FORM)
    primary, secondary = int(match[1]), int(match[2] or 0)
    if secondary >= _FIRST_SECONDARY:  # already in the adapter's numbering
        secondary -= _FIRST_SECONDARY
    if max(primary, secondary) > _HIGHEST_ADDRESS:
        raise ValueError(
            f"address: GPIB addresses run from 0 to {_HIGHEST_ADDRESS}, which {address!r} does not"
        )
    return f"{primary} {_FIRST_SECONDARY + secondary}" if match[2] else str(primary)
