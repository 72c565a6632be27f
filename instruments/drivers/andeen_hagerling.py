"""Andeen-Hagerling capacitance bridges."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import ClassVar

from virialab.config.bench import BridgeSettings
from virialab.core.units import PICOFARAD
from virialab.instruments.interfaces import Bridge, Reading
from virialab.instruments.remote import NUMBER, RemoteInstrument
from virialab.instruments.transports import NoReply, TransientFault

# The longest reported time of a measurement on any of the three models, by averaging exponent.
_SECONDS = (0.36, 0.4, 0.45, 0.53, 0.63, 1, 2, 6.4, 10, 16, 30, 60, 120, 250, 500, 1000)

# C= 1.234567    PF L= 0.000014    NS V= 0.750   V
# F= 1000.0  HZ C= 0.000001    PF L> 0.0         DS V= 15.0     V
# An error code of 00, a sample number and the voltage may each be there or not.
_RESULT = re.compile(
    rf"(?:00? +)?(?:S= *[0-9]+ +)?(?:F= *{NUMBER} *HZ +)?C= *({NUMBER}) *PF +L[=>] *{NUMBER} *[A-Z]{{2}}"
    rf"(?: +V= *{NUMBER} *V)?(?: +00?)?"
)
# A result in coarser steps than this, in pF, has been cut short by a setting.
_COARSEST_STEP = 1e-4
_STREAMED = re.compile(r'C"?[=>]')
_MOST_STREAMED = 40
_NAME_OF_2500A = "Andeen-Hagerling 2500A"
_LABELS_OFF = "its labels are switched off; switch them on under FORMAT on its panel"


def _plain(result: str) -> str:
    """Without IEEE punctuation, as in `"C=", 1.23`, or the space of `14.000 E+03`. A decimal comma stays."""
    unpunctuated = re.sub(r'"|(?<![0-9]),|,(?![0-9])', " ", result)
    return re.sub(r" +(?=E[-+][0-9])", "", unpunctuated).strip()


def _naming(model: int) -> str:
    """A pattern for the identity of one model. How each words it is unconfirmed."""
    return rf"(?:ANDEEN|HAGERLING).*(?<![0-9]){model}(?![0-9])"


class AH2500A(RemoteInstrument, Bridge):
    settings: BridgeSettings
    landmark = ("SH AV", r"AVERAGE|AVEREXP|^[0-9]{1,2}$")  # the last, with labels off
    own_identity = f"^{_NAME_OF_2500A}$"
    in_place_of_identity = "it answers SH AV as these bridges do, and *IDN? names no other model"
    added_commands: ClassVar[tuple[str, ...]] = ("*IDN?",)
    serial_ending = "CR"
    pause = 0.02
    complaints: ClassVar = {
        "OVEN": "its standard is not at temperature, as while it warms up",
        "ILLEGAL WORD": "it does not know that command; is the model in bench.toml right?",
        "CAP TOO|LOSS TOO|INDETERM": "the cell's impedance is off its scale",
        "EXCESS NOISE|AC ON L|DC ON L": "its leads pick up a signal",
        "ERRATIC INPUT": "the capacitance changes too fast to balance",
        "SHORT": "those terminals are shorted",
        'C"?>': "that is a lower bound, not a capacitance",
        r'^[0-9]{1,2}[ ,]+"?[A-Z]=': "the first number is an error code",
        r'^[-+0-9.E, "]+$': _LABELS_OFF,
    }
    unconfirmed: ClassVar = {"BAUD ......0": "switching the echo off"}

    def configure(self) -> None:
        self._set_format()
        self.send(f"AV {self.settings.averaging}")
        if self.on_serial:  # it ends a stream of results, which on RS-232 would pile up and go stale
            self.send("SINGLE")

    def _set_format(self) -> None:
        if self.on_serial:
            self.send("BAUD ......0")  # echo off
        self.send("FO SP 0")
        self.send("PL C 9")

    def overheard(self, line: str) -> None:
        if "ILLEGAL WORD" in line:
            self.warn(f"it answered {line!r} to a setting; see that it shows all its digits")

    def check_state(self) -> None:
        self._require_labels()
        reply = self.landmark_reply  # AVERAGE    AVEREXP=4
        if re.findall(r"[0-9]+", reply)[-1:] != [str(self.settings.averaging)]:
            raise self.unexpected("SH AV", reply)

    def _require_labels(self) -> None:
        if self.landmark_reply.isdecimal():
            self.refuse(f"cannot be read: {_LABELS_OFF}")

    def identify(self) -> str:
        """No source gives a 2500A an identity query. The later models have one, and so give themselves away."""
        # Twice, or a later model whose reply was lost would pass.
        identity = self._ask_name() or self._ask_name()
        if identity and "ILLEGAL WORD" not in identity and not re.search(_naming(2500), identity.upper()):
            return identity
        self._require_labels()  # a bare number could come from anything
        return _NAME_OF_2500A

    def _ask_name(self) -> str:
        """The reply to *IDN?, or nothing. All its lines are read before another command discards them on GPIB."""
        self.send("*IDN?")
        lines: list[str] = []  # the first is MANUFACTURER    ANDEEN-HAGERLING
        with suppress(NoReply):
            for _ in range(_MOST_STREAMED):
                line = self.receive()
                if "ILLEGAL WORD" in line:
                    return line
                is_failed_result = not lines and any(re.search(pattern, line) for pattern in self.complaints)
                if not (_STREAMED.search(line) or is_failed_result):
                    lines.append(line)
                if len(lines) == 4 or (lines and lines[0].count(",") >= 3):
                    break
        lines += (line for line in self.read_to_landmark() if not _STREAMED.search(line))
        return ", ".join(" ".join(line.split()) for line in lines)

    def longest_wait(self) -> float:
        return self.settings.timeout + 2 * _SECONDS[self.settings.averaging]

    def read_capacitance(self) -> Reading:
        return self.reliably(self._measure)

    def _measure(self) -> Reading:
        reply = self.query("SINGLE", self.longest_wait())
        if match := _RESULT.fullmatch(reply) or _RESULT.fullmatch(_plain(reply)):
            if reply[0] == "0":
                self.warn("its error field seems to be off, which may hide OVEN; switch it on under FORMAT")
            if (step := 10.0 ** int(Decimal(match[1]).as_tuple().exponent)) > 2 * _COARSEST_STEP:
                self.warn(
                    f"it gives the capacitance only to {step:g} pF; let it show 9 digits, or average longer"
                )
            return Reading(float(match[1]) * PICOFARAD, reply)
        raise self.unexpected("SINGLE", reply)


class AH2550A(AH2500A):
    own_identity = _naming(2550)
    in_place_of_identity, added_commands = "", ()
    unconfirmed: ClassVar = {
        **dict.fromkeys(("BAUD ......0", "FO SP 0", "PL C 9"), "that this works as on the 2500A"),
        "*IDN?": "the lines after the first, of which one must name the model",
    }

    def identify(self) -> str:
        if not (identity := self._ask_name()):
            raise NoReply("*IDN?")
        if "ILLEGAL WORD" in identity:
            raise self.unexpected("*IDN?", identity)
        return identity


class AH2700A(AH2550A):
    own_identity = _naming(2700)
    unconfirmed: ClassVar = {"SH AV": "the reply on this model", "*IDN?": "the reply on this model"}

    def _set_format(self) -> None:
        if self.on_serial:
            self.send("SERIAL ECHO OFF")
        for command in ("FO NOTAT FLOAT", "FO LA ON", "FO IEE OF"):
            self.send(command)
        self.send("FIELD OFF,OFF,9,9,ON,ON")  # the last is the error field, which shows OVEN
        self.send("FR 1000")

    def check_state(self) -> None:
        super().check_state()
        hertz = self.expect("SH FR", rf"FREQUENCY\s+({NUMBER})\s*HZ")[1]  # FREQUENCY      1200.0 Hz
        if float(hertz) != 1000:
            raise TransientFault(f"it measures at {hertz} Hz, not 1000 Hz")
