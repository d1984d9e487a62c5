"""One live run at a time owns a store. Ownership ends with the process, however it dies."""

import fcntl
import json
import os
import shutil
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

import psutil

from workflows.errors import InputError
from workflows.store.location import FILES, OWNER, Location

HEARTBEAT = 5.0  # seconds
PATIENCE = 4 * HEARTBEAT  # a run on another machine that is silent for this long is dead


class Owner(NamedTuple):
    """A run's process, as of its last heartbeat."""

    host: str
    pid: int
    started: float  # tells it from a later process with the same id
    time: float


@contextmanager
def own(location: Location) -> Iterator[Location]:
    """Take the store for one run, and give a location that can write to it."""
    mine = Location(location.url, uuid.uuid4().hex)
    with ExitStack() as stack:
        locked_here = _lock(location, stack)
        _wait_for_silence(location, locked_here)
        mine.take_over(_record(mine))
        stack.callback(_release, mine)
        stop = threading.Event()
        heart = threading.Thread(target=_beat, args=(mine, stop), daemon=True)
        heart.start()
        stack.callback(heart.join)
        stack.callback(stop.set)
        yield mine


def live_owner(location: Location) -> Owner | None:
    """The run that seems to be writing to a store now."""
    if not (owner := _owner(location)):
        return None
    if owner.host == socket.gethostname():
        return owner if _is_running(owner) else None
    return owner if time.time() - owner.time < PATIENCE else None


def _owner(location: Location) -> Owner | None:
    match location.get_json(OWNER):
        case {"host": str(host), "pid": int(pid), "started": float(started), "time": float(beat)}:
            return Owner(host, pid, started, beat) if pid > 0 else None
    return None


def _lock(location: Location, stack: ExitStack) -> bool:
    """Lock out this machine's other processes, where the file system can."""
    if not location.folder:
        return False
    (location.folder / FILES).mkdir(parents=True, exist_ok=True)
    file = stack.enter_context((location.folder / FILES / "lock").open("a"))
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise _busy(location) from None
    except OSError:
        return False
    return True


def _wait_for_silence(location: Location, locked_here: bool) -> None:
    if not (owner := _owner(location)):
        return
    if owner.host == socket.gethostname():
        if not locked_here and _is_running(owner):
            raise _busy(location)
        return
    # Clocks differ between machines: trust a record's age only if it is plainly stale.
    deadline = time.monotonic() + PATIENCE * (time.time() - owner.time < 30 * PATIENCE)
    while time.monotonic() < deadline:
        time.sleep(0.25)
        if _owner(location) not in (owner, None):
            raise _busy(location)


def _is_running(owner: Owner) -> bool:
    try:
        process = psutil.Process(owner.pid)
        return process.status() != "zombie" and abs(process.create_time() - owner.started) < 2
    except (psutil.Error, OverflowError):
        return False


def _busy(location: Location) -> InputError:
    owner = _owner(location)
    who = f" (process {owner.pid} on {owner.host})" if owner else ""
    return InputError(
        f"{location} is in use by another run{who}. Wait for it, stop it, or choose another --out."
    )


def _record(location: Location) -> bytes:
    owner = Owner(socket.gethostname(), os.getpid(), psutil.Process().create_time(), time.time())
    return json.dumps({"token": location.token, **owner._asdict()}).encode()


def _beat(location: Location, stop: threading.Event) -> None:
    while not stop.wait(HEARTBEAT):
        with suppress(Exception):  # the run's own writes report the fault
            location.put(OWNER, _record(location))


def _release(location: Location) -> None:
    with suppress(Exception):
        if not location.is_current():
            return
        location.delete([OWNER])
        if location.folder:
            shutil.rmtree(location.scratch, ignore_errors=True)
            if location.keys("") == [f"{FILES}/lock"]:  # nothing was ever written
                (location.folder / FILES / "lock").unlink()
                for folder in (location.scratch.parent, *location.scratch.parents[1:3]):
                    folder.rmdir()
