"""No workers: each task runs as it is submitted, in the caller's thread, where a debugger is."""

import signal
import uuid
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from types import FrameType
from typing import cast

from distributed import Client, Future

from cluster.groups import descendants, end_processes
from cluster.pool import Pool
from cluster.watch import WorkerRecord


@dataclass
class _Finished:
    """As much of a `Future` as a run uses."""

    value: object
    key: str = field(default_factory=lambda: uuid.uuid4().hex)
    status: str = "finished"

    def done(self) -> bool:
        return True

    def result(self) -> object:
        return self.value

    def add_done_callback(self, callback: Callable[["_Finished"], None]) -> None:
        callback(self)

    def release(self) -> None:
        self.value = None


class _InlinePool(Pool):
    def submit(
        self,
        name: str,
        function: Callable[..., object],
        *arguments: object,
        priority: int = 0,
        spread: bool = False,
    ) -> Future:
        return cast(Future, _Finished(function(*map(_resolved, arguments))))

    def on_workers(
        self, function: Callable[..., object], *arguments: object, patience: float | None = None
    ) -> list[object]:
        return [function(*arguments)]

    def workers(self, max_age: float = 0) -> list[WorkerRecord]:
        return []

    def window(self) -> int:
        return 1

    def wait_for_worker(self) -> None:
        pass


class InProcess:
    """This process, as the only worker."""

    expected_workers = 1
    worker_memory: float | None = None

    @contextmanager
    def start(self) -> Iterator[Pool]:
        spared = descendants()

        def stop(number: int, frame: FrameType | None) -> None:
            """End the model's programs while they can still be traced to this process."""
            end_processes(descendants() - spared)
            raise KeyboardInterrupt

        with ExitStack() as stack:
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                if signal.getsignal(number) is signal.default_int_handler:
                    with suppress(ValueError):  # not in the main thread
                        stack.callback(signal.signal, number, signal.signal(number, stop))
            yield _InlinePool(cast(Client, None), 1, inline=True)


def _resolved(argument: object) -> object:
    if isinstance(argument, list):
        return [item.value if isinstance(item, _Finished) else item for item in argument]
    return argument.value if isinstance(argument, _Finished) else argument
