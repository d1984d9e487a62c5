"""Catch what each call of a user's model prints, its warnings and its programs' output too."""

import ctypes
import fcntl
import io
import os
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import cache

HEAD_BYTES, TAIL_BYTES = 2048, 6144  # that are kept of one call
Printed = dict[int, str]  # by the call's place among the rows


class Spool:
    """A file that stands in for standard output and standard error."""

    def __init__(self, descriptor: int | None = None) -> None:
        if descriptor is None:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 (see close)
            fcntl.fcntl(self._file, fcntl.F_SETFL, os.O_APPEND)  # so that it can be emptied
        self.descriptor = self._file.fileno() if descriptor is None else descriptor

    @contextmanager
    def catching(self) -> Iterator[None]:
        """Meanwhile it takes all that the process prints, from any thread."""
        with ExitStack() as stack:
            for stream in (sys.stdout, sys.stderr):
                with suppress(AttributeError, OSError, ValueError):
                    stream.flush()
            for number in (1, 2):
                with suppress(OSError):  # it was closed
                    stack.callback(_put_back, os.dup(number), number)
                os.dup2(self.descriptor, number)
            stack.enter_context(redirect_stdout(_unbuffered(1)))
            stack.enter_context(redirect_stderr(_unbuffered(2)))
            stack.enter_context(warnings.catch_warnings())
            warnings.simplefilter("always", append=True)  # each point has its own
            yield

    def take(self, thorough: bool = True) -> str:
        """The start and the end of what has come. Being `thorough` empties C's buffers first."""
        if thorough:
            _c_library().fflush(None)
        if not (size := os.lseek(self.descriptor, 0, os.SEEK_END)):
            return ""
        content = os.pread(self.descriptor, HEAD_BYTES + TAIL_BYTES, 0)
        if (lost := size - len(content)) > 0:
            tail = os.pread(self.descriptor, TAIL_BYTES, size - TAIL_BYTES)
            content = content[:HEAD_BYTES] + f"\n[{lost:,} bytes left out]\n".encode() + tail
        os.ftruncate(self.descriptor, 0)
        return content.decode(errors="replace").replace("\r\n", "\n").rstrip()

    def close(self) -> None:
        self._file.close()


@cache
def process_spool() -> Spool:
    return Spool()


@cache
def _unbuffered(number: int) -> io.TextIOWrapper:
    """It outlives a call, as a model's logger may keep it."""
    raw = io.FileIO(number, "w", closefd=False)
    return io.TextIOWrapper(raw, "utf-8", "backslashreplace", write_through=True)


@cache
def _c_library() -> ctypes.CDLL:
    return ctypes.CDLL(None)


def _put_back(copy: int, number: int) -> None:
    os.dup2(copy, number)
    os.close(copy)
