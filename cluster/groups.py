"""End the programs that a model starts, however the process that started them ends."""

import os
import signal
import subprocess
import time
from collections.abc import Iterable
from contextlib import suppress
from weakref import WeakSet

import psutil

GRACE_SECONDS = 2  # between SIGTERM and SIGKILL
MARK = "SLOTSWEEP_RUN"  # in the environment of the programs that a model starts
_WARDEN = f"""
read line
kill -s TERM -- "-$1" && for tenth in $(seq {10 * GRACE_SECONDS}); do
    sleep 0.1
    kill -s 0 -- "-$1" || break
done && kill -s KILL -- "-$1"
[ -z "$2" ] || rm -rf -- "$2"
"""
_wardens: "WeakSet[Warden]" = WeakSet()


class Warden:
    """A shell that ends a process group, and removes a folder, once this process has gone."""

    def __init__(self, group: int, folder: str = "") -> None:
        self.process = subprocess.Popen(
            ["/bin/sh", "-c", _WARDEN, "slotsweep-warden", str(group), folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd="/",
            start_new_session=True,
        )
        _wardens.add(self)

    def dismiss(self) -> None:
        """End it without its doing anything."""
        self.process.kill()
        self.process.communicate()


def descendants(pid: int | None = None) -> set[psutil.Process]:
    """Of this process by default."""
    try:
        return set(psutil.Process(pid).children(recursive=True))
    except psutil.Error:
        return set()


def marked(value: str) -> set[psutil.Process]:
    """Those that were started with this `MARK`, even if they have left their parents' group."""
    found = psutil.process_iter(["environ"])
    return {process for process in found if (process.info["environ"] or {}).get(MARK) == value}


def end_processes(processes: Iterable[psutil.Process]) -> None:
    """SIGTERM, and SIGKILL for those that stay. The oldest go first, and so start no more."""
    alive = sorted(processes, key=psutil.Process.create_time)
    for number in (signal.SIGTERM, signal.SIGKILL):
        for process in alive:
            with suppress(psutil.Error):
                process.send_signal(number)
        deadline = time.monotonic() + GRACE_SECONDS
        while any(map(_is_alive, alive)) and time.monotonic() < deadline:
            time.sleep(0.01)
        alive += [p for parent in filter(_is_alive, alive) for p in descendants(parent.pid)]


def end_group(leader: int, mark: str) -> None:
    """The same for the members of a child's group, and for all that they started."""
    members = marked(mark)
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):
            if os.getpgid(pid) == leader:
                members.add(psutil.Process(pid))
    end_processes(members.union(*(descendants(member.pid) for member in members)))


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return False


def _let_go() -> None:
    """A forked copy, as in a process pool, must not keep a warden waiting."""
    for warden in _wardens:
        if warden.process.stdin:
            warden.process.stdin.close()


os.register_at_fork(after_in_child=_let_go)
