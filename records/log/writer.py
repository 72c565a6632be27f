"""Appending to a log, and putting it back if something else takes it away."""

import errno
import os
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

from virialab.core import system
from virialab.core.errors import LogError
from virialab.records.log.kinds import Record
from virialab.records.log.lines import encode
from virialab.records.saving import once_released

_FLAGS = os.O_RDWR | os.O_APPEND | system.O_BINARY
_BLOCK = 1 << 16


class _Copy:
    """All that the log should hold, compressed in memory, where no other program can reach it."""

    def __init__(self) -> None:
        self.size = 0
        self._packed: list[bytes] = []
        self._recent = bytearray()

    def add(self, content: bytes) -> None:
        self.size += len(content)
        self._recent += content
        if len(self._recent) >= _BLOCK:
            self._packed.append(zlib.compress(self._recent, 1))
            self._recent.clear()

    def blocks(self) -> Iterator[bytes]:
        yield from map(zlib.decompress, self._packed)
        yield bytes(self._recent)

    def begins_with(self, path: Path) -> bool:
        """Whether the file holds nothing that this lacks."""
        with path.open("rb") as file:
            return all(block.startswith(file.read(len(block))) for block in self.blocks()) and not file.read(
                1
            )

    def save(self, path: Path) -> None:
        with path.open("wb") as file:
            file.writelines(self.blocks())
            file.flush()
            os.fsync(file.fileno())


class LogWriter:
    """Hands every record to the operating system at once; `sync` takes them to the disk.

    After each record it checks that `path` is still the file it wrote to, and restores it if not.
    """

    def __init__(self, path: Path, next_seq: int = 0, warn: Callable[[str], None] = lambda _: None) -> None:
        """With `next_seq`, continue an existing log; otherwise refuse to touch one."""
        self.path, self.next_seq, self._warn = path, next_seq, warn
        self._place = path.resolve()  # the program may change its folder
        self._copy, self._mid_line = _Copy(), False
        self._file: int | None = None
        self._rescued: Path | None = None
        try:
            file = self._open(0 if next_seq else os.O_CREAT | os.O_EXCL)
            for block in iter(partial(os.read, file, _BLOCK), b""):
                self._copy.add(block)
                self._mid_line = not block.endswith(b"\n")
            _sync_folder(self._place.parent)
        except OSError as error:
            raise self._failure(error) from None

    def _open(self, flags: int = 0) -> int:
        self._file = once_released(self._place, partial(os.open, self._place, _FLAGS | flags, 0o666))
        self._opened = os.fstat(self._file)
        return self._file

    def _release(self) -> None:
        file, self._file = self._file, None
        if file is not None:
            with suppress(OSError):
                os.close(file)

    def append(self, record: Record) -> None:
        line = encode({"seq": self.next_seq, **record})
        if self._mid_line:
            line = b"\n" + line  # a torn line stays as it is, and alone
        file = self._restore() if self._file is None else self._file
        try:
            while line:
                written = os.write(file, line)
                if not written:
                    raise OSError(errno.EIO, "the disk takes no more")
                self._copy.add(line[:written])
                self._mid_line, line = not line[:written].endswith(b"\n"), line[written:]
        except OSError as error:
            if self._is_in_place():
                raise self._failure(error) from None
            self._copy.add(line)  # on a network share, a replaced file cannot be written to
            self._mid_line = False
        self.next_seq += 1
        if not self._is_in_place():
            self._restore()

    def _is_in_place(self) -> bool:
        try:
            found = self._place.stat()
        except OSError:
            return False
        return os.path.samestat(found, self._opened) and found.st_size == self._copy.size

    def _is_whole(self) -> bool:
        try:
            return self._place.stat().st_size == self._copy.size and self._copy.begins_with(self._place)
        except OSError:
            return False

    def _restore(self) -> int:
        self._release()  # Windows replaces no open file
        try:
            if not self._is_whole():
                self._put_back()
            return self._open()
        except OSError as error:
            raise LogError(
                f"{self.path}: was changed or removed, and cannot be restored: {error.strerror}.{self._rescue()}"
            ) from None

    def _put_back(self) -> None:
        place = self._place
        what = "replaced or cut short" if place.exists() else "deleted or moved"
        message = f"{self.path} was {what} during the run. It is restored, with every record."
        place.parent.mkdir(parents=True, exist_ok=True)
        draft = place.with_name(f".{place.name}.partial")
        try:
            self._copy.save(draft)
            if place.exists() and not self._copy.begins_with(place):
                names = (place.with_name(f"{place.name}.found-{n}") for n in count(1))
                aside = next(name for name in names if not name.exists())
                once_released(place, partial(place.rename, aside))
                message += f" What stood in its place is kept as {aside.name}."
            once_released(place, partial(draft.replace, place))
        finally:
            draft.unlink(missing_ok=True)
        _sync_folder(place.parent)
        self._warn(message)

    def _rescue(self) -> str:
        try:
            self._rescued = self._rescued or Path(
                tempfile.mkdtemp(prefix="virialab-rescued-"), self.path.name
            )
            self._copy.save(self._rescued)
        except OSError:
            return ""
        return f" Every record is saved in {self._rescued}; copy that file back."

    def sync(self) -> None:
        try:
            os.fsync(self._restore() if self._file is None else self._file)
        except OSError as error:
            raise self._failure(error) from None

    def close(self) -> None:
        """Compares every byte first, as an edit in place need not change the file's size."""
        if self._file is not None:
            self._restore()
            self._release()

    def _failure(self, error: OSError) -> LogError:
        return LogError(f"{self.path}: cannot be written: {error.strerror}.")


def _sync_folder(folder: Path) -> None:
    """Make the new file's name durable, where the system allows it."""
    try:
        handle = os.open(folder, os.O_RDONLY)
    except OSError:
        return
    try:
        os.fsync(handle)
    except OSError:
        pass
    finally:
        os.close(handle)
