"""Copies of this process that stand in for new interpreters, and so need import nothing again.

Forking is safe only before the first thread starts, which is long before the scheduler can say
where workers should connect. So each copy waits, and later runs the very command with which
`multiprocessing` would have spawned a worker. Once the copies are used up, workers are spawned.
"""

import ctypes
import fcntl
import gc
import multiprocessing.util
import os
import signal
import socket
import sys
import traceback
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, Pipe
from typing import NamedTuple, NoReturn
from unittest.mock import patch

import psutil

STOPS = {signal.SIGINT, signal.SIGTERM}
MOST_DESCRIPTORS = 64
MALLOC_OPTIONS = {"MALLOC_TRIM_THRESHOLD_": -1, "MALLOC_MMAP_THRESHOLD_": -3}  # as in <malloc.h>


class _Spare(NamedTuple):
    pid: int
    channel: Connection


def can_fork() -> bool:
    """Whether a fork is safe: no thread may hold a lock, and macOS's libraries never allow it."""
    return sys.platform == "linux" and psutil.Process().num_threads() == 1


@contextmanager
def spare_forks(count: int) -> Iterator[None]:
    """Fork now, if that is safe, for the next `count` processes that `multiprocessing` spawns."""
    spares: deque[_Spare] = deque()
    spawn = multiprocessing.util.spawnv_passfds

    def start(path: bytes, arguments: Sequence[str], descriptors: Sequence[int]) -> int:
        if "--multiprocessing-fork" in arguments:
            with suppress(IndexError, OSError):  # none is left, or this one was killed
                return _hand_over(spares.popleft(), arguments, descriptors)
        return spawn(path, arguments, descriptors)

    try:
        with suppress(OSError):  # as under a limit on processes or on committed memory
            while len(spares) < count and can_fork():
                spares.append(_fork(spares))
        with patch.object(multiprocessing.util, "spawnv_passfds", start):
            yield
    finally:
        for spare in spares:
            spare.channel.close()  # which ends it
            with suppress(ChildProcessError):
                os.waitpid(spare.pid, 0)


def _fork(earlier: Sequence[_Spare]) -> _Spare:
    ours, theirs = Pipe()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        stream.flush()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, STOPS)  # or the copy might unwind our stack
    try:
        if not (pid := os.fork()):
            _live(theirs, [ours, *(spare.channel for spare in earlier)])
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)
    theirs.close()
    return _Spare(pid, ours)


def _hand_over(spare: _Spare, arguments: Sequence[str], descriptors: Sequence[int]) -> int:
    with spare.channel, _socket_of(spare.channel) as carrier:
        socket.send_fds(carrier, [b"."], descriptors)
        spare.channel.send((arguments, descriptors, dict(os.environ)))
    return spare.pid


def _live(channel: Connection, others: list[Connection]) -> NoReturn:
    """A copy's whole life. It never returns into the code that forked it."""
    status = 1
    try:
        gc.freeze()  # a collection would copy every page that is shared
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOPS)
        for other in others:
            other.close()
        code, *arguments = _take_over(channel)
        sys.argv = ["-c", *arguments]
        exec(code, {})
    except SystemExit as end:
        status = end.code if isinstance(end.code, int) else 1
    except EOFError:  # it was not needed, or its parent has died
        pass
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(status)


def _take_over(channel: Connection) -> list[str]:
    """Wait for a spawned process's descriptors and environment; return what follows its `-c`."""
    with channel, _socket_of(channel) as carrier:
        received = socket.recv_fds(carrier, 1, MOST_DESCRIPTORS)[1]
        arguments, numbers, environment = channel.recv()
    _renumber(received, numbers)
    os.environ.clear()
    os.environ.update(environment)
    for name, option in MALLOC_OPTIONS.items():  # glibc reads them only as a program starts
        with suppress(KeyError, ValueError, AttributeError):
            ctypes.CDLL(None).mallopt(option, int(environment[name]))
    return arguments[arguments.index("-c") + 1 :]


def _renumber(descriptors: list[int], numbers: list[int]) -> None:
    """Give descriptors their numbers in the parent, by which the command names them."""
    moved = [fcntl.fcntl(old, fcntl.F_DUPFD, max(numbers) + 1) for old in descriptors]
    for old in descriptors:
        os.close(old)
    for old, number in zip(moved, numbers, strict=True):
        os.dup2(old, number)
        os.close(old)


def _socket_of(channel: Connection) -> socket.socket:
    return socket.socket(fileno=os.dup(channel.fileno()))
