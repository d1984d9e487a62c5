"""Call stages in a child process, where a crash or a hang costs one point and not the worker."""

import ctypes
import faulthandler
import os
import pickle
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterable
from contextlib import nullcontext, suppress
from multiprocessing.connection import Connection

import cloudpickle

from workflows.engine.no_value import Result, failure
from workflows.engine.worker.calls import Row, call_stage
from workflows.errors import RunStopped
from workflows.loading.inputs import Inputs
from workflows.loading.loader import load_model, watch_of
from workflows.loading.source import ModelSource
from workflows.model.progress import listening, tell

OUTSIDE_SIGNALS = (-signal.SIGKILL, -signal.SIGTERM)


class IsolatedCaller:
    """A caller for `Evaluator`. `timeout` bounds each call, in seconds."""

    def __init__(self, source: ModelSource, timeout: float | None) -> None:
        self.source, self.timeout = source, timeout
        self.latest_seconds: dict[str, float] = {}  # of each stage's last call, without the pipe
        self._child: subprocess.Popen[bytes] | None = None

    def __call__(self, stage: str, names: list[str], rows: Iterable[Row]) -> list[Result]:
        results: list[Result] = []
        waiting, retried = list(rows), -1
        while len(results) < len(waiting):
            self.start()
            try:
                self._channel.send_bytes(cloudpickle.dumps((stage, names, waiting[len(results) :])))
                while len(results) < len(waiting):
                    result, self.latest_seconds[stage] = self._receive()
                    results.append(result)
            except TimeoutError:
                self.latest_seconds[stage] = self.timeout or 0.0
                results.append(
                    failure(f"TimeoutError: no result within {self.timeout:g} s", self._stop_hung())
                )
            except (EOFError, ConnectionError):
                code, trace = self._reap()
                # A kill from outside, such as a pre-emption, may not be the point's fault.
                if code in OUTSIDE_SIGNALS and retried != len(results):
                    retried = len(results)
                else:
                    results.append(failure(f"Crash: {_describe(code)}", trace))
        return results

    def close(self) -> None:
        if self._child:
            self._child.kill()
            self._reap()

    def start(self) -> None:
        """Start the child, unless it is running."""
        if self._child:
            return
        ours, theirs = socket.socketpair()
        self._log = tempfile.TemporaryFile()  # noqa: SIM115 (closed by _reap)
        descriptors = (theirs.fileno(), self._log.fileno())
        self._child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *map(str, descriptors)],
            pass_fds=descriptors,
            stdin=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
        )
        theirs.close()
        self._channel = Connection(ours.detach())
        try:
            self._channel.send(self.source)
            self._channel.recv()
        except (EOFError, ConnectionError):
            code, trace = self._reap()
            raise RunStopped(f"the model cannot be loaded: {_describe(code)}\n{trace}") from None

    def _receive(self) -> tuple[Result, float]:
        """A call's result, after any lines of its progress."""
        end, message = time.monotonic() + (self.timeout or 0), None
        while not isinstance(message, tuple):
            if self.timeout and not self._channel.poll(max(end - time.monotonic(), 0)):
                raise TimeoutError
            if isinstance(message := pickle.loads(self._channel.recv_bytes()), str):
                tell(message)
        result, seconds, inputs = message
        if inputs and (watch := watch_of(self.source)):
            watch.inputs.merge(inputs)
        return result, seconds

    def _stop_hung(self) -> str:
        assert self._child
        self._child.send_signal(signal.SIGUSR1)  # asks for a traceback, even under a held GIL
        time.sleep(0.2)
        self._child.kill()
        return self._reap()[1]

    def _reap(self) -> tuple[int, str]:
        assert self._child
        code, self._child = self._child.wait(), None
        self._channel.close()
        with self._log:
            self._log.seek(0)
            return code, self._log.read(8000).decode(errors="replace").partition(
                "\nExtension modules"
            )[0]


def _describe(code: int) -> str:
    if code >= 0:
        return f"the process exited with status {code}"
    hint = ", perhaps for want of memory" if code == -signal.SIGKILL else ""
    return (
        f"the process was killed by {signal.Signals(-code).name} ({signal.strsignal(-code)}){hint}"
    )


def _serve(channel: Connection, log: int) -> None:
    faulthandler.enable(log, all_threads=False)
    faulthandler.register(signal.SIGUSR1, log, all_threads=False)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    _die_with_parent()
    source = channel.recv()
    model, watch, reported = load_model(source), watch_of(source), 0
    channel.send("ready")
    while True:
        stage, names, rows = pickle.loads(channel.recv_bytes())
        with watch or nullcontext(), listening(channel.send):
            for row in rows:
                start = time.perf_counter()
                [result], inputs = call_stage(model, stage, names, [row], watch), None
                seconds = time.perf_counter() - start
                if watch:
                    watch.note_imports()
                    if reported != len(watch.inputs):
                        reported, inputs = len(watch.inputs), watch.inputs
                channel.send_bytes(_pickled(result, seconds, inputs))


def _pickled(result: Result, seconds: float, inputs: Inputs | None) -> bytes:
    try:
        return cloudpickle.dumps((result, seconds, inputs))
    except Exception as error:
        result = failure(f"TypeError: the result cannot be pickled: {error}")
        return pickle.dumps((result, seconds, inputs))


def _die_with_parent() -> None:
    def watch(parent: int) -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, args=(os.getppid(),), daemon=True).start()
    with suppress(AttributeError, OSError):  # on Linux this works even while the GIL is held
        ctypes.CDLL(None).prctl(1, signal.SIGKILL)


if __name__ == "__main__":
    with suppress(EOFError, ConnectionError):
        _serve(Connection(int(sys.argv[1])), int(sys.argv[2]))
