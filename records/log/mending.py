"""A run's records with the harm of damaged ones undone, as far as the others allow."""

from collections.abc import Iterator
from pathlib import Path

from virialab.records.log.file import Damage, LogReader, Record

# Far above any reading in SI, and below SCPI's overload value in any unit.
_ABSURD = 1e20
# A longer gap could hide a spoilt attempt's end together with the whole of the next attempt.
_LONGEST_GAP = 5
# The key under which a record holds the campaign and the plan of a run that `extend` has added to.
EXTENSION = "extension"


def take_extension(header: Record, record: Record) -> None:
    """Have the first record stand for the run as `record` extends it."""
    header["configuration"] = header["configuration"] | {"campaign": record[EXTENSION]["campaign"]}
    header["plan"] = record[EXTENSION]["plan"]


class RunReader(LogReader):
    """Leaves out readings that are no number, and supplies a lost `done` record where that is certain."""

    def __init__(self, path: Path, *, essentials_only: bool = False) -> None:
        super().__init__(path, essentials_only=essentials_only)
        self._header: Record = {}
        self._plan: list[str] = []
        # The record that started the attempt under way, and the number of gaps before it.
        self._started: Record | None = None
        self._earlier_gaps = 0

    def read_header(self) -> Record:
        header = self._header = super().read_header()
        self._plan = [step["id"] for step in header.get("plan", ())]
        return header

    def __iter__(self) -> Iterator[tuple[int, Record]]:
        for entry in self._records():
            record = entry[1]
            kind = record["kind"]
            if kind == "reading":
                value = record["value"]
                if value is None or not -_ABSURD < value < _ABSURD:  # JSON holds NaN and infinity as null
                    if "role" in record:
                        self._damage.append(Damage(entry[0], f"the reading {record['raw']!r} is no number"))
                    continue
            elif kind == "step" or (kind == "end" and record["status"] == "finished"):
                if self._started and self._started["step"] != record.get("step"):
                    yield from self._close(self._started, *entry)
                self._started = record if record["status"] == "started" else None
                self._earlier_gaps = len(self.gaps)
            elif EXTENSION in record and self._header:
                take_extension(self._header, record)
                self._plan = [step["id"] for step in self._header["plan"]] if self._plan else []
            elif record.get("reordered") or (kind == "steer" and record["action"] in ("skip", "redo")):
                self._plan = []  # the order of steps then proves nothing
            yield entry

    def _close(self, started: Record, line: int, following: Record) -> Iterator[tuple[int, Record]]:
        """The run went on from an attempt that has no outcome. Had it failed, it would have been repeated."""
        name, gaps = started["step"], self.gaps[self._earlier_gaps :]
        remains = b"".join(gap.remains for gap in gaps)
        in_order = (name, following.get("step")) in zip(self._plan, [*self._plan[1:], None], strict=False)
        failed = any(mark in remains for mark in (b'"reason"', b'"spoilt"', b'"abandoned"'))
        short = bool(gaps) and all(gap.lost <= _LONGEST_GAP for gap in gaps)
        if short and not failed and (in_order or b'"done"' in remains):
            line = gaps[-1].line
            self._damage.append(
                Damage(line, f"the end of {name} is lost; the step was done, and is kept", mended=True)
            )
            yield line, started | {"status": "done", "time": following["time"]}
        else:
            message = f"the end of {name} is lost, and it may have failed; its readings are left out"
            self._damage.append(Damage(line, message))
