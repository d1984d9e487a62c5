"""Time and peak memory of the commands that read a store, at a million and ten million points."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.timing import report

MODEL = """\
from workflows import Model, Output, Stage

def made(a, b, c):
    return {"cost": a + b * b + c / 3}

def solved(a, b, c, frequency):
    return {"gain": a * (2 - b) + c - (frequency - a) ** 2, "s11": complex(b, c - frequency) / 9}

OUTPUTS = [Output("gain", kind=float, better="higher"), Output("s11", kind=complex)]
f = Model("grid", [Stage(made, [Output("cost", better="lower")]), Stage(solved, OUTPUTS)])
"""
STUDY = """\
model: model.py:f
sweep:
  a: {{start: 0, stop: 1, num: {count}}}
  b: {{start: 0, stop: 1, num: 100}}
  c: {{start: 0, stop: 1, num: 100}}
  frequency: {{start: 0, stop: 1, num: 10}}
"""
COMMANDS = [
    ["pareto", "--max", "gain", "--min", "cost", "--where", "s11 < -18 dB"],
    ["pareto", "--max", "gain", "--min", "cost", "--min", "s11"],
    ["sensitivity"],
    ["report", "--to", "out.html"],
    ["plot", "--to", "out.png"],
    ["export", "--to", "out.nc"],
    ["export", "--to", "out.csv"],
]


def slotsweep(folder: str, *arguments: str) -> tuple[float, float]:
    """CPU seconds and peak memory [MiB] of a command."""
    command = [sys.executable, "-m", "workflows", *arguments]
    process = subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(f"{arguments} failed")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def main() -> None:
    for count in (10, 100):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "model.py").write_text(MODEL)
            Path(folder, "study.yaml").write_text(STUDY.format(count=count))
            slotsweep(folder, "run", "study.yaml", "--workers", "1")
            for name, *options in COMMANDS:
                seconds, memory = slotsweep(folder, name, "study.zarr", *options)
                what = f"{count * 10**5:,} points, {name} {' '.join(options)}"
                report(f"{what}: {seconds:.1f} s of CPU; MiB", memory, at_most=500)


if __name__ == "__main__":
    main()
