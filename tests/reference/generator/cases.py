"""Run slot cases and write their reference files.

    python cases.py run GEOMETRIES.json RAW_DIR A1:coarse A1:fine A1:empty ...
    python cases.py publish GEOMETRIES.json RAW_DIR OUT_DIR

GEOMETRIES.json maps a case name to {"set" (output folder), "kind", "band_ghz": [first, last,
points], "geometry", and optionally "note", "rim_scale" (scales elements along the rims) and
"settings" (overrides the presets')}.  Each published file repeats its own entry under
"generator_input", and is remade from it with the presets listed under "convergence".  Publishing
needs runs at two or more PRESETS; the preset "empty" solves the guide without its slots.
Files whose entry names a "solver" are made in antenna/.
"""

import dataclasses
import json
import pathlib
import resource
import sys

import ngsolve
import numpy as np
import slotfem as fem
from slot_files import derived, publish
from slot_models import PRESETS, model


def run(name, case, preset, raw):
    f = np.linspace(*case["band_ghz"])
    m = model(case["kind"], case["geometry"])
    s = PRESETS["fine" if preset == "empty" else preset]
    s = dataclasses.replace(s, h_rim=s.h_rim * case.get("rim_scale", 1), **case.get("settings", {}))
    if preset == "empty":
        m.slots = []
    print(name, preset, flush=True)
    smat, info = fem.solve(m, s, f, check_direct=preset == "coarse")
    print(f"  peak memory {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20:.1f} GiB")
    settings = dict(dataclasses.asdict(s), stretch=str(s.stretch))
    (raw / f"{name}_{preset}.json").write_text(
        json.dumps(
            {
                "f": f.tolist(),
                "s": np.stack([smat.real, smat.imag], -1).tolist(),
                "info": info,
                "settings": settings,
            }
        )
    )
    if preset == "empty":
        print(
            "  max |S21 - 1|, max |S11|:", abs(smat[:, -1, 0] - 1).max(), abs(smat[:, 0, 0]).max()
        )
    else:
        print(
            "  ",
            derived(case["kind"], f, smat),
            "\n   far field / missing power:",
            [
                round(float(p["far_field"] / p["missing_from_ports"]), 4)
                for p in info["power_balance"]
            ],
            info.get("reduced_vs_direct_at_band_edge", ""),
            flush=True,
        )


if __name__ == "__main__":
    ngsolve.SetNumThreads(1)
    command, table, raw_dir, *rest = sys.argv[1:]
    table, raw_dir = json.loads(pathlib.Path(table).read_text()), pathlib.Path(raw_dir)
    raw_dir.mkdir(exist_ok=True)
    if command == "run":
        for job in rest:
            case_name, preset_name = job.split(":")
            run(case_name, table[case_name], preset_name, raw_dir)
    else:
        for case_name, entry in table.items():
            publish(case_name, entry, raw_dir, pathlib.Path(rest[0]))
