"""Run a command, and print the CPU time of all its processes and its wall time, as JSON.

A process's time reaches its parent only when the parent waits for it. So on Linux this one adopts
those that are orphaned, and waits for them too.
"""

import ctypes
import json
import os
import resource
import subprocess
import sys
import time
from contextlib import suppress

PR_SET_CHILD_SUBREAPER = 36


def main() -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    start = time.perf_counter()
    status = subprocess.call(sys.argv[1:], stdout=sys.stderr)
    wall = time.perf_counter() - start
    with suppress(ChildProcessError):
        while True:
            os.wait()
    print(json.dumps([sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), wall]))
    sys.exit(status)


if __name__ == "__main__":
    main()
