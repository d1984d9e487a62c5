"""The process in which `isolate` calls a model."""

import faulthandler
import os
import pickle
import signal
import sys
import time
from contextlib import nullcontext, suppress
from multiprocessing.connection import Connection
from typing import NamedTuple

import cloudpickle

from workflows.engine.no_value import Result, failure
from workflows.engine.worker.calls import call_stage
from workflows.engine.worker.printing import Printed, Spool
from workflows.loading.inputs import Inputs
from workflows.loading.loader import load_model, watch_of
from workflows.model.progress import listening


class Reply(NamedTuple):
    result: Result
    seconds: float
    printed: str = ""
    inputs: Inputs | None = None  # all that the model has taken in, whenever that has grown


def serve(channel: Connection, log: int, spool: Spool) -> None:
    faulthandler.enable(log, all_threads=False)
    faulthandler.register(signal.SIGUSR1, log, all_threads=False)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # or its programs would ignore it
    source = channel.recv()
    with spool.catching():
        model, watch, reported = load_model(source), watch_of(source), 0
    spool.take()
    channel.send("ready")
    while True:
        stage, names, rows, folder = pickle.loads(channel.recv_bytes())
        watching = watch.within(folder) if watch else nullcontext()
        with spool.catching(), watching, listening(channel.send):
            for row in rows:
                start, printed, inputs = time.perf_counter(), Printed(), None
                [result] = call_stage(model, stage, names, [row], watch, spool, printed)
                seconds = time.perf_counter() - start
                if watch:
                    watch.note_imports()
                    if reported != len(watch.inputs):
                        reported, inputs = len(watch.inputs), watch.inputs
                channel.send_bytes(_pickled(Reply(result, seconds, printed.get(0, ""), inputs)))


def _pickled(reply: Reply) -> bytes:
    try:
        return cloudpickle.dumps(tuple(reply))
    except Exception as error:
        result = failure(f"TypeError: the result cannot be pickled: {error}")
        return pickle.dumps(tuple(reply._replace(result=result)))


if __name__ == "__main__":
    descriptors = list(map(int, sys.argv[1:]))
    for descriptor in descriptors:
        os.set_inheritable(descriptor, False)
    with suppress(EOFError, ConnectionError):
        serve(Connection(descriptors[0]), descriptors[1], Spool(descriptors[2]))
