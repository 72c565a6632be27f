"""A run's records with the harm of damaged ones undone, as far as the others allow."""

from collections.abc import Iterator
from pathlib import Path

from virialab.records.log.file import Damage, LogReader, Record
from virialab.records.log.kinds import Extension, Start, StepChange

# Far above any reading in SI, and below SCPI's overload value in any unit.
_ABSURD = 1e20
# A longer gap could hide a spoilt attempt's end together with the whole of the next attempt.
_LONGEST_GAP = 5


def extension_in(record: Record) -> Extension | None:
    """Return the run's campaign and plan as `extend` left them, if this record holds them."""
    if record["kind"] == "resume" or record["kind"] == "extension copy":
        return record.get("extension")
    return None


def take_extension(header: Start, extension: Extension) -> None:
    """Have the first record stand for the run as it is extended."""
    header["configuration"] = header["configuration"] | {"campaign": extension["campaign"]}
    header["plan"] = extension["plan"]


def _changes_order(record: Record) -> bool:
    if record["kind"] == "agenda":
        return record["reordered"]
    return record["kind"] == "steer" and record["action"] in ("skip", "redo")


class RunReader(LogReader):
    """Reads a log, less the readings that are no number, and with each lost `done` record that is certain."""

    def __init__(self, path: Path, *, essentials_only: bool = False) -> None:
        super().__init__(path, essentials_only=essentials_only)
        self._header: Start | None = None
        self._plan: list[str] = []
        # The record that started the attempt under way, and the number of gaps before it.
        self._started: StepChange | None = None
        self._earlier_gaps = 0

    def read_header(self) -> Start:
        header = self._header = super().read_header()
        self._plan = [step["id"] for step in header.get("plan", ())]
        return header

    def __iter__(self) -> Iterator[tuple[int, Record]]:
        for entry in self._records():
            record = entry[1]
            if record["kind"] == "reading":
                value = record["value"]
                if value is None or not -_ABSURD < value < _ABSURD:  # JSON holds NaN and infinity as null
                    if "role" in record:
                        self._damage.append(Damage(entry[0], f"the reading {record['raw']!r} is no number"))
                    continue
            elif record["kind"] == "step":
                yield from self._go_on(entry[0], record, record["step"])
                self._started = record if record["status"] == "started" else None
            elif record["kind"] == "end" and record["status"] == "finished":
                yield from self._go_on(entry[0], record, None)
                self._started = None
            elif self._header and (extension := extension_in(record)):
                take_extension(self._header, extension)
                self._plan = [step["id"] for step in extension["plan"]] if self._plan else []
            elif _changes_order(record):
                self._plan = []  # the order of steps then proves nothing
            yield entry

    def _go_on(self, line: int, record: Record, step: str | None) -> Iterator[tuple[int, Record]]:
        """Take the run to be at `step`, or at its end."""
        if self._started and self._started["step"] != step:
            yield from self._close(self._started, line, record, step)
        self._earlier_gaps = len(self.gaps)

    def _close(
        self, started: StepChange, line: int, following: Record, next_step: str | None
    ) -> Iterator[tuple[int, Record]]:
        """Settle an attempt that has no outcome, though the run went on. Had it failed, it would have been repeated."""
        name, gaps = started["step"], self.gaps[self._earlier_gaps :]
        remains = b"".join(gap.remains for gap in gaps)
        in_order = (name, next_step) in zip(self._plan, [*self._plan[1:], None], strict=False)
        failed = any(mark in remains for mark in (b'"reason"', b'"spoilt"', b'"abandoned"'))
        short = bool(gaps) and all(gap.lost <= _LONGEST_GAP for gap in gaps)
        if short and not failed and (in_order or b'"done"' in remains):
            line = gaps[-1].line
            self._damage.append(
                Damage(line, f"the end of {name} is lost; the step was done, and is kept", mended=True)
            )
            yield line, {**started, "status": "done", "time": following["time"]}
        else:
            message = f"the end of {name} is lost, and it may have failed; its readings are left out"
            self._damage.append(Damage(line, message))
