"""Helpers that tests share."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from textwrap import dedent

import numpy as np

from slotcore.antennas.radial_guide import Cell, RadialGuide
from slotcore.materials import Layer
from slotcore.shapes.slots import Slots

ROOT = Path(__file__).resolve().parents[1]
COMMAND = [sys.executable, "-P", "-m", "workflows"]
# Put before a user's model: `note(x)` appends a line to calls.log, from any process.
PREAMBLE = """\
import os, time
from workflows import *
def note(*values):
    with open(os.path.join(os.path.dirname(__file__), "calls.log"), "a") as log:
        log.write(" ".join(map(str, values)) + "\\n")
"""


def reference(case):
    """A finite-element case from tests/reference, with its S-parameters as complex arrays."""
    data = json.loads((ROOT / "tests" / "reference" / f"{case}.json").read_text())
    return data | {k: np.array(data[k]) @ [1, 1j] for k in ("s11", "s21", "s22") if k in data}


def cover_of(g):
    lone = [{"thickness_mm": g["cover_mm"], "eps_r": g["cover_eps_r"]}] if "cover_mm" in g else []
    return tuple(Layer(n["thickness_mm"] / 1e3, n["eps_r"]) for n in g.get("covers", lone))


def radial_guide(g, layers="layers"):
    """The guide of a finite-element case, whose layers are listed from the floor."""
    listed = g.get(layers) or [{"thickness_mm": g["height_mm"], "eps_r": g["eps_r"]}]
    floor, *sheet = (
        Layer(n["thickness_mm"] / 1e3, n["eps_r"]).lossy(n.get("loss_tangent", 0)) for n in listed
    )
    height, wall = sum(n["thickness_mm"] for n in listed) / 1e3, g.get("wall_mm", 0) / 1e3
    filling = floor.permittivity.real, wall, floor.loss_tangent
    return RadialGuide(height, *filling, *sheet, cover=cover_of(g))


def reference_row(case, slot_model="converged"):
    """The cell and the slots of a radial line case."""
    geometry = reference(case)["geometry"]
    sizes = (
        [s[k] / 1e3 for s in geometry["slots"]] for k in ("z_mm", "x_mm", "length_mm", "width_mm")
    )
    slots = Slots.of(*sizes, np.radians([s["theta_deg"] for s in geometry["slots"]]))
    return Cell(
        radial_guide(geometry),
        geometry["period_mm"] / 1e3,
        slot_model,
        geometry.get("ends", "square"),
    ), slots


def point(model, **fixed):
    """One point of a catalogue model, evaluated here; `.output(name)` and `.stage(name)`."""
    from workflows import load_study
    from workflows.engine.point import Point

    return Point(load_study({"model": model, "fixed": fixed}), {})


def failed(found):
    """The reason at each failed point of a sweep over x."""
    return {x: found.reason.sel(x=x).item() for x in found.x.values[found.status == 3]}


def tls_environment(security):
    """The variables with which a command reaches a tls:// scheduler."""
    names = {"CA_FILE": "ca_file", "CLIENT__CERT": "client_cert", "CLIENT__KEY": "client_key"}
    return {
        f"DASK_DISTRIBUTED__COMM__TLS__{k}": getattr(security, f"tls_{v}") for k, v in names.items()
    }


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.02)


class Workspace:
    """A folder with a user's model.py and study.yaml, and ways to run them."""

    def __init__(self, folder, client=None):
        self.folder, self.client = Path(folder), client
        self.store = self.folder / "out.zarr"
        self.processes = []

    def __enter__(self):
        return self

    def __exit__(self, *error):
        for process in self.processes:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)
            process.wait()
            process.stdout.close()

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(dedent(text))
        return path

    def model(self, code):
        return self.write("model.py", PREAMBLE + dedent(code))

    def study(self, body, model="model.py:f"):
        return self.write("study.yaml", f"model: {model}\n" + dedent(body).lstrip("\n"))

    def run(self, body=None, out=None, **options):
        """Run the study, rewritten first if `body` is given, and load its results."""
        from workflows import run

        if body is not None:
            self.study(body)
        target = self.folder / out if out else self.store
        return run(self.folder / "study.yaml", target, cluster=self.client, **options).load()

    def calls(self):
        """The lines noted since this was last asked."""
        log = self.folder / "calls.log"
        lines = log.read_text().splitlines() if log.exists() else []
        log.unlink(missing_ok=True)
        return lines

    def call_count(self):
        log = self.folder / "calls.log"
        return log.read_text().count("\n") if log.exists() else 0

    def start(self, *arguments, **options):
        """Start the command in a process group of its own."""
        process = subprocess.Popen(
            [*COMMAND, *map(str, arguments)],
            cwd=self.folder,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            **options,
        )
        self.processes.append(process)
        return process

    def cli(self, *arguments, code=0, **options):
        """Run the command to its end, check its exit status, and return all that it printed."""
        process = self.start(*arguments, **options)
        output = process.communicate(timeout=600)[0]
        assert process.returncode == code, output
        assert code != 2 or "Traceback" not in output, output
        return output
