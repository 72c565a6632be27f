"""Replies that are well formed and still not to be believed."""

import pytest
from wires import simulated

from virialab.core.errors import InstrumentError
from virialab.instruments.transports import LinkLost


def connected(role, model, alter):
    """A driver whose replies pass through `alter` once it is connected."""
    rig = simulated(role, model)
    rig.driver.connect()
    read = rig.driver._transport.read
    rig.driver._transport.read = lambda timeout: alter(read(timeout))
    return rig


@pytest.mark.parametrize("model", ["Ruska7250", "DruckPACE"])
@pytest.mark.parametrize("serial_numbers", [["OTHER"] * 99, ["SIMULATED", "SIMULAT#D", *["SIMULATED"] * 99]])
def test_another_unit_after_a_lost_link_is_refused_but_a_garbled_name_is_not(model, serial_numbers):
    names, faults = iter(serial_numbers), [LinkLost(OSError("reset"))]

    def alter(reply):
        if faults:
            raise faults.pop()
        return reply.replace(b"SIMULATED", next(names).encode()) if b"SIMULATED" in reply else reply

    gauge = connected("gauge", model, alter).driver
    if "OTHER" in serial_numbers:
        for _ in range(2):  # and it stays refused
            with pytest.raises(InstrumentError, match=r"gauge .* another unit: .*SIMULATED.*OTHER"):
                gauge.read_pressure()
    else:
        assert 0 <= gauge.read_pressure().value < 2e5


@pytest.mark.parametrize("overload", [b"+9.90000000E+37", b"-9.9E37", b"9.91e+37", b"99.0E+36", b"9.9E+037"])
def test_an_overload_value_is_no_reading(overload):
    rig = connected("gauge", "Ruska7250", lambda reply: overload + b"\n" if b"E+0" in reply else reply)
    with pytest.raises(InstrumentError, match="overload"):
        rig.driver.read_pressure()
