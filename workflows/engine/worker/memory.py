"""Keep the threads of one worker from starting more large solves than its memory holds."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from distributed import get_worker

_changed = threading.Condition()
_in_use: list[float] = []


@contextmanager
def room_for(needed: float) -> Iterator[None]:
    """Wait until `needed` bytes fit beside what this worker's other tasks have declared."""
    limit = float("inf")
    with suppress(ValueError):  # there is no worker
        limit = get_worker().memory_manager.memory_limit or limit
    with _changed:
        _changed.wait_for(lambda: not any(_in_use) or sum(_in_use) + needed <= limit)
        _in_use.append(needed)
    try:
        yield
    finally:
        with _changed:
            _in_use.remove(needed)
            _changed.notify_all()
