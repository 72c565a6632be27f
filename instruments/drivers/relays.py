"""Valves and the bridge's cell selector on the relays of a 34970A with a 34903A module."""

from typing import ClassVar

from virialab.config.bench import SerialPort, ValveSettings
from virialab.config.plumbing import Valve, Volume
from virialab.instruments.interfaces import Valves
from virialab.instruments.remote import RemoteInstrument
from virialab.instruments.transports import TransientFault

_RECALL = "MEM:STAT:REC:AUTO?"


class HP34970A(RemoteInstrument, Valves):
    """A closed relay opens its valve, unless the valve is listed as inverted. *RST is never sent."""

    settings: ValveSettings
    landmark = ("*IDN?", r"[A-Z].*,.*,")  # HEWLETT-PACKARD,34970A,0,9-1-2
    own_identity = r"^[^,]*,\s*(?:3497[02]A|DAQ97[03]A)"
    port = SerialPort(baud=57600, data_bits=8, parity="none", stop_bits=1, flow="xonxoff")
    unconfirmed: ClassVar = {
        "ROUT:CLOS?": "lists of channels on this module",
        _RECALL: "the query on a DAQ970A",
    }
    _selected: Volume | None = None

    def connect(self) -> str:
        identity = super().connect()
        # Not in `check_state`, where a refusal would also keep valves from shutting.
        self.reliably(self._inspect)
        return identity

    def _inspect(self) -> None:
        self._stop_recalling()
        for slot in sorted({channel // 100 for channel in self.settings.relays.values()}):
            module = self.query_if_known(f"SYST:CTYP? {slot}00")  # HEWLETT-PACKARD,34903A,0,1.0
            if module and module.split(",")[1:2] == ["0"]:
                self.refuse(f"has no module in slot {slot}: correct valves.channels in bench.toml")
            if module and "903A" not in module:
                self.warn(
                    f"slot {slot} holds {module!r}, which is no 34903A or DAQM903A; check valves.channels"
                )

    def _stop_recalling(self) -> None:
        """From the factory it closes again, when power returns, the relays that were closed before."""
        recalls = self.query_if_known(_RECALL)
        if recalls == "1":  # asked first, since the setting is kept in a memory that wears
            self.send("MEM:STAT:REC:AUTO OFF")
            recalls = self.query(_RECALL)
        if recalls is None:
            self.warn("it may reopen valves when power returns; set its power-on state to factory reset")
        elif recalls == "1":
            self.refuse("would reopen valves when power returns: set its power-on state to factory reset")
        elif recalls != "0":
            raise self.unexpected(_RECALL, recalls)

    def open_valves(self) -> frozenset[Valve]:
        return self.reliably(self._read_valves)

    def move(self, valve: Valve, to_open: bool) -> frozenset[Valve]:
        def exchange() -> frozenset[Valve]:
            self._switch_valve(valve, to_open)
            opened = self._read_valves()
            if (valve in opened) != to_open:
                raise TransientFault(f"the relay of valve {valve} did not switch")
            return opened

        opened = self.reliably(exchange)
        self.clock.sleep(self.settings.travel_time)
        return opened

    def shut_all(self) -> None:
        def exchange() -> None:
            for valve in self.settings.relays:  # one command each, as a list has no guaranteed order
                self._switch_valve(valve, to_open=False)
            if still_open := self._read_valves():
                raise TransientFault(f"the relays of {', '.join(sorted(still_open))} did not switch")

        self.reliably(exchange)

    def select_cell(self, cell: Volume) -> None:
        def exchange() -> None:
            if selector := self.settings.selector_relay:
                self._switch(selector, closed=cell is Volume.B)
            if self._read_selector() is not cell:
                raise TransientFault("the cell selector did not switch")

        if cell is not self._selected:
            self.reliably(exchange)

    def selected_cell(self) -> Volume:
        return self.reliably(self._read_selector)

    def _switch(self, channel: int, closed: bool) -> None:
        self.send(f"ROUT:{'CLOS' if closed else 'OPEN'} (@{channel})")

    def _switch_valve(self, valve: Valve, to_open: bool) -> None:
        self._switch(self.settings.relays[valve], closed=to_open != (valve in self.settings.inverted))

    def _read_relays(self, *channels: int) -> list[bool]:
        command = f"ROUT:CLOS? (@{','.join(map(str, channels))})"
        reply = self.expect(command, rf"[01](?:,[01]){{{len(channels) - 1}}}")[0]  # 1,0
        return [state == "1" for state in reply.split(",")]

    def _read_selector(self) -> Volume:
        selector = self.settings.selector_relay
        self._selected = Volume.B if selector and self._read_relays(selector)[0] else Volume.A
        return self._selected

    def _read_valves(self) -> frozenset[Valve]:
        # In channel order, in case the instrument sorts the list.
        relays = self.settings.relays
        wiring = sorted(relays, key=relays.__getitem__)
        closed = self._read_relays(*(relays[valve] for valve in wiring)) if wiring else []
        inverted = self.settings.inverted
        return frozenset(v for v, state in zip(wiring, closed, strict=True) if state != (v in inverted))
