"""The first release, checked out beside this code, so that both are timed in one run."""

import atexit
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from benchmarks.timing import ROOT, report

RELEASE = "256cff5"


class Times(NamedTuple):
    """Seconds."""

    cpu: float  # of the driver and every process that it starts
    wall: float


@cache
def release_root() -> Path:
    """A folder with the release's files. It needs a clone that has that commit."""
    folder = tempfile.TemporaryDirectory(prefix="slotsweep-release-")
    atexit.register(folder.cleanup)
    archive = Path(folder.name, "release.tar")
    subprocess.run(["git", "-C", ROOT, "archive", "-o", archive, RELEASE], check=True)
    with tarfile.open(archive) as files:
        files.extractall(folder.name, filter="data")
    python(Path(folder.name), "-m", "compileall", "-q", folder.name)
    return Path(folder.name)


def python(root: Path, *arguments: str) -> str:
    """What a fresh interpreter prints, with the code under `root` and an empty working folder."""
    environment = os.environ | {"PYTHONPATH": str(root)}
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, *arguments]
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command} failed in {root}:\n{done.stdout}{done.stderr}")
    return done.stdout


def run_times(root: Path, study: Path | dict[str, object], *options: str) -> Times:
    """Of a whole `slotsweep run`, from start to exit."""
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(study, dict):
            (path := Path(folder, "study.yaml")).write_text(json.dumps(study))
        given = path if isinstance(study, dict) else study
        command = (sys.executable, "-m", "workflows", "run", str(given), *options)
        timer = Path(__file__).with_name("whole_command.py")
        return Times(*json.loads(python(root, "-P", str(timer), *command)))


def run_seconds(root: Path, study: Path | dict[str, object], *options: str) -> float:
    """CPU time of a whole `slotsweep run`."""
    return run_times(root, study, *options).cpu


def compare(what: str, seconds: Callable[[Path], float], at_least: float, repeats: int = 1) -> None:
    """Time the release and this code in turn, and report the ratio of their least times."""
    times = [[seconds(root) for root in (release_root(), ROOT)] for _ in range(repeats)]
    before, now = map(min, zip(*times, strict=True))
    report(f"{what}: {before:.3g} s at {RELEASE}, {now:.3g} s now; ratio", before / now, at_least)
