"""A file that changes by whole commits, whenever its writer is killed or its disk fills.

New bytes go past the committed end, where no reader looks. Changes to committed bytes wait in memory. A
commit puts them in a journal beside the file, then in the file, and removes the journal. A journal that is
found later is a commit that was cut short, and is read over the file.
"""

import contextlib
import errno
import io
import os
import struct
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal

_MAGIC = b"impactfe journal 1\n"
_PATCH = struct.Struct("<QQ")
_LOCKED_BYTE = 2**40


def journal_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.journal")


def draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name}.draft")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a draft to write, which takes the place of `path` only once it is whole and on the disk."""
    draft = draft_of(path)
    try:
        draft.unlink(missing_ok=True)
        yield draft
        with draft.open("r+b") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _names_are_held() -> bool:
    """Whether a file that is open can be neither renamed nor removed."""
    return sys.platform == "win32"


def lock(file: io.FileIO, shared: bool = False) -> None:
    """As HDF5 does. Raises BlockingIOError if the file is in use; passes if its file system has no locks."""
    if sys.platform == "win32":
        import msvcrt

        # Its locks bar reading too, so the byte that stands for the file lies far beyond any end.
        position = file.tell()
        try:
            file.seek(_LOCKED_BYTE)
            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
            if shared:
                msvcrt.locking(file.fileno(), msvcrt.LK_UNLCK, 1)
        except PermissionError:
            raise BlockingIOError(errno.EAGAIN, os.strerror(errno.EAGAIN)) from None
        except OSError:
            pass
        finally:
            file.seek(position)
    else:
        import fcntl

        try:
            fcntl.flock(file, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
        except BlockingIOError:
            raise
        except OSError:
            pass


class JournalledFile(io.RawIOBase):
    """For h5py to use as its file. One opened with "x" or "replace" takes its name at its first commit.

    A write never raises, since HDF5 does not recover from that. The next commit does, and all after it.
    """

    def __init__(self, path: Path, mode: Literal["r", "r+", "x", "replace"]) -> None:
        self._path, self._is_new = path, mode in ("x", "replace")
        if self._is_new:
            draft_of(path).touch()
        self._file = io.FileIO(draft_of(path) if self._is_new else path, "r" if mode == "r" else "r+")
        self._patches: list[tuple[int, bytes]] = []
        self._failure: OSError | None = None
        try:
            lock(self._file, shared=mode == "r")
            if self._is_new:
                if mode == "x" and os.path.lexists(path):
                    raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST))
                self._file.truncate(0)
                journal_of(path).unlink(missing_ok=True)
            self._committed = self._size = os.fstat(self._file.fileno()).st_size
            self._position = 0
            if journal_of(path).exists():
                self._patches = _read_journal(journal_of(path))
                if mode == "r+":
                    self._apply()
        except BaseException:
            self._is_new = False
            self.close()
            raise

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = (
            offset + {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._size}[whence]
        )
        return self._position

    def readinto(self, buffer: Any) -> int:
        view, start = memoryview(buffer).cast("B"), self._position
        self._file.seek(start)
        done = 0
        while done < len(view) and (count := self._file.readinto(view[done:])):
            done += count
        view[done:] = bytes(len(view) - done)
        for offset, data in self._patches:
            low, high = max(offset, start), min(offset + len(data), start + len(view))
            if low < high:
                view[low - start : high - start] = data[low - offset : high - offset]
        self._position += len(view)
        return len(view)

    def write(self, buffer: Any) -> int:
        view, start = memoryview(buffer).cast("B"), self._position
        held = len(view) if self._failure else min(max(self._committed - start, 0), len(view))
        try:
            self._put(start + held, view[held:])
        except OSError as error:
            self._failure, held = error, len(view)
        if held:
            self._patches.append((start, bytes(view[:held])))
        self._position += len(view)
        self._size = max(self._size, self._position)
        return len(view)

    def truncate(self, size: int | None = None) -> int:
        """Only lengthens: the last commit may still need what lies beyond."""
        if size is not None and size > self._size:
            # Zeros take their room now. A hole would find the disk full in the middle of a later commit.
            position, self._position = self._position, self._size
            self.write(bytes(size - self._size))
            self._position = position
        return self._size

    def check(self) -> None:
        if self._failure:
            raise self._failure

    def commit(self) -> None:
        self.check()
        try:
            os.fsync(self._file.fileno())
            if self._is_new:
                self._take_name()
            if self._patches:
                with replacing(journal_of(self._path)) as draft:
                    records = (_PATCH.pack(offset, len(data)) + data for offset, data in self._patches)
                    draft.write_bytes(_MAGIC + b"".join(records))
                self._apply()
        except OSError as error:
            self._failure = error
            raise
        self._committed = self._size

    def close(self) -> None:
        """What is not committed is dropped."""
        if not self.closed and hasattr(self, "_file"):
            if _names_are_held():
                self._file.close()
            try:
                if self._is_new:
                    draft_of(self._path).unlink(missing_ok=True)
            finally:
                self._file.close()
        super().close()

    def _take_name(self) -> None:
        """Elsewhere than on Windows the file stays open, so that its lock is never let go."""
        if _names_are_held():
            self._file.close()
        draft_of(self._path).replace(self._path)
        self._is_new = False
        if self._file.closed:
            self._file = io.FileIO(self._path, "r+")
            lock(self._file)

    def _apply(self) -> None:
        for offset, data in self._patches:
            self._put(offset, memoryview(data))
        os.fsync(self._file.fileno())
        journal_of(self._path).unlink()
        self._patches = []

    def _put(self, offset: int, view: memoryview) -> None:
        self._file.seek(offset)
        while view:
            view = view[self._file.write(view) :]


def _read_journal(path: Path) -> list[tuple[int, bytes]]:
    content, patches, at = path.read_bytes(), [], len(_MAGIC)
    if not content.startswith(_MAGIC):
        raise ValueError(f"{path} is not a journal")
    while at + _PATCH.size <= len(content):
        offset, length = _PATCH.unpack_from(content, at)
        at += _PATCH.size + length
        patches.append((offset, content[at - length : at]))
    if at != len(content):
        raise ValueError(f"{path} is cut short")
    return patches
