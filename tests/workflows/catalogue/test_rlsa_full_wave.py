"""`analysis: full_wave`, `refine`, `matching_slots` and `rlsa.layout`, as a user meets them."""

import tracemalloc

import numpy as np
import pytest

from cluster import local
from slotcore.antennas.radial_line import FullWave
from tests.support import Workspace, point
from workflows import InputError, run
from workflows.catalogue.costs import spiral_cost
from workflows.engine.schedule import Schedule
from workflows.model.declare import keyword_arguments

HEADER = "x_mm,y_mm,length_mm,width_mm,angle_deg\n"
SMALL = {"diameter": 0.2, "analysis": "full_wave"}
ANTENNA_F = {"guide_height": "3.75 mm", "permittivity": 1.53, "coupling": 23.4}


@pytest.fixture
def space(tmp_path):
    with Workspace(tmp_path) as workspace:
        yield workspace


@pytest.mark.slow
def test_one_study_holds_both_analyses(client, tmp_path):
    outputs = ["gain", "termination_loss", "sidelobe_level", "asymmetry", "aperture_field"]
    study = {
        "model": "rlsa.single_layer",
        "fixed": {"diameter": 0.25, "wall_thickness": "0.2 mm", "loss_tangent": 1e-3},
        "sweep": {"analysis": ["circuit", "full_wave"], "slot_length_error": [0, 1e-4]},
        "outputs": outputs,
    }
    found = run(study, tmp_path / "out.zarr", cluster=client).load()
    assert abs(found.gain.diff("analysis")).max() < 0.15
    assert abs(found.termination_loss.diff("analysis")).max() < 0.02
    assert (found.termination_loss.diff("slot_length_error") < -0.02).all()
    lit = abs(found.aperture_field.sel(aperture_radius=0.6))
    assert 0.9 < lit.min() < lit.max() < 1.7
    assert abs(found.aperture_field.sel(aperture_radius=0)).max() < 0.3
    assert (found.asymmetry < 0.2).all()


@pytest.mark.slow
def test_twisted_pairs_send_little_back():
    """Pairs at 45° to the radius return 3 % in the second azimuthal mode."""
    full, fast = (
        point("rlsa.double_layer", diameter=0.3, analysis=a) for a in ("full_wave", "circuit")
    )
    assert full.output("reflection_loss") < 0.005
    assert full.output("gain") == pytest.approx(fast.output("gain"), abs=0.1)


@pytest.mark.slow
def test_a_reflecting_rim_turns_the_residual_power_into_the_other_hand():
    open_, walled = (
        point("rlsa.single_layer", **SMALL, rim=r) for r in ("absorbing", "reflecting")
    )
    assert walled.output("termination_loss") == 0
    assert walled.output("gain") == pytest.approx(open_.output("gain"), abs=0.5)
    assert walled.output("directivity") < open_.output("directivity") - 1
    assert abs(walled.output("s11")) > 0.2 > 10 * abs(open_.output("s11"))
    fast = point("rlsa.single_layer", **SMALL | {"analysis": "circuit"}, rim="reflecting")
    assert fast.output("s11") == walled.output("s11")


@pytest.mark.slow
@pytest.mark.parametrize(
    "fixed",
    [
        {"diameter": 0.25, "coupling": 17.2},
        {"diameter": 0.3, "coupling": 17.2},
        {"diameter": 0.35, "coupling": 17.2},
        {"diameter": 0.22, "coupling": 25, "permittivity": 2.2, "angular_spacing": 0.011},
    ],
)
def test_small_antennas_peak_near_their_design_frequency(fixed):
    assert point("rlsa.single_layer", **fixed).output("peak_frequency") == pytest.approx(
        11.85e9, rel=0.01
    )


@pytest.mark.slow
def test_refinement_flattens_the_phase_and_keeps_the_limits():
    plain, better = (point("rlsa.single_layer", **SMALL, refine=n) for n in (0, 3))
    assert better.output("gain") > plain.output("gain") + 0.5
    assert better.output("longest_slot") <= plain.stage("curve").length_for(np.array(20.0))
    assert better.stage("design").slots.outer_radii().max() <= 0.1
    assert np.angle(better.output("aperture_field")[20:42], deg=True).std() < 4


def test_refinement_improves_a_double_layer():
    plain, better = (point("rlsa.double_layer", **SMALL, coupling=14, refine=n) for n in (0, 3))
    assert better.output("gain") > plain.output("gain") + 0.1
    assert better.output("sidelobe_level") < plain.output("sidelobe_level") - 0.5


def test_refinement_turns_down_corrections_that_do_harm(monkeypatch):
    """So few turns cannot follow this taper: each correction costs gain, or raises a sidelobe."""
    solve, tried = FullWave.solve, []
    monkeypatch.setattr(FullWave, "solve", lambda *given: tried.append(solve(*given)) or tried[-1])
    found = point("rlsa.single_layer", **SMALL, taper_level=28, polarization="left", refine=3)
    found.stage("response")
    draft, *corrected, kept = ((r.gain(), r.pattern.sidelobe_level()) for r in tried)
    assert len(corrected) == 3
    assert all(gain < draft[0] or level > draft[1] for gain, level in corrected)
    assert kept == pytest.approx(draft)


def test_matching_slots_radiate_the_residual_power():
    plain, matched = (point("rlsa.single_layer", **SMALL, matching_slots=m) for m in (False, True))
    assert matched.output("termination_loss") < 0.4 * plain.output("termination_loss")
    assert matched.output("gain") > plain.output("gain") + 0.8


@pytest.mark.slow
@pytest.mark.parametrize(("matching", "least"), [(False, 0.84), (True, 0.9)])
def test_antenna_f_refined_passes_its_measured_efficiency(matching, least):
    """Takada (1991), §6-4: the best antenna measured 84 %."""
    found = point(
        "rlsa.single_layer", **ANTENNA_F, analysis="full_wave", refine=2, matching_slots=matching
    )
    below, above = (found.stage("antenna").solve(11.85e9 * r).gain() for r in (0.997, 1.003))
    centre = found.stage("response").gain()
    assert found.output("efficiency") > least
    assert abs(above - below) < 2 * (2 * centre - above - below)  # the parabola peaks between them


@pytest.mark.parametrize(
    ("model", "fixed", "feed"),
    [("rlsa.single_layer", {"polarization": "left"}, "centre"), ("rlsa.double_layer", {}, "edge")],
)
def test_a_written_table_gives_the_gain_of_its_design(model, fixed, feed, tmp_path):
    drawn = point(model, **SMALL, **fixed)
    slots, path = drawn.stage("design").slots, tmp_path / "slots.csv"
    rows = np.c_[np.c_[slots.x, slots.y, slots.length, slots.width] * 1e3, np.degrees(slots.angle)]
    np.savetxt(path, rows[::-1], "%.4f", ",", header=HEADER.strip(), comments="")
    same = {name: drawn.parameter(name) for name in ("frequency", "permittivity", "guide_height")}
    read = point("rlsa.layout", layout=str(path), feed=feed, diameter=0.2, **same)
    for name in ("gain", "directivity", "sidelobe_level", "efficiency", "s11"):
        assert read.output(name) == pytest.approx(drawn.output(name), abs=2e-3)


def test_a_table_with_a_tilted_linear_beam(tmp_path):
    """Slots across x, each where the outward wave is in phase with a beam 20° towards +y."""
    k, k0, rows = 304.2, 248.4, []
    for azimuth in np.radians(np.arange(-50, 51, 10)):
        for radius in 2 * np.pi * np.arange(3, 7) / (k - k0 * 0.342 * np.sin(azimuth)) * 1e3:
            rows.append(f"{radius * np.cos(azimuth)},{radius * np.sin(azimuth)},6,1,90\n")
    (path := tmp_path / "slots.csv").write_text(HEADER + "".join(rows))
    aimed, broadside = (
        point("rlsa.layout", layout=str(path), beam_tilt=tilt, beam_azimuth=90) for tilt in (20, 0)
    )
    assert aimed.stage("response").polarization == "x"
    assert aimed.output("gain") > broadside.output("gain") + 8
    assert aimed.stage("response").pattern.lobes[0].v == pytest.approx(0.342, abs=0.02)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("40,0,9,1,0\n\n60,0,9,1,0\n41,0,9,1,90\n", "rows 2 and 5: the slots overlap"),
        ("40,0,9,1,0\n60,0,1,9,0\n", "row 3: the length must exceed the width"),
        ("40,0,9,0,0\n", "row 2: the width must be positive"),
        ("1,0,9,1,0\n", "row 2: the slot covers the origin"),
        ("40000,0,9,1,0\n", "row 2: the slot reaches over 2.5 m"),
    ],
)
def test_a_bad_table_is_refused_by_row(rows, message, tmp_path):
    (path := tmp_path / "slots.csv").write_text(HEADER + rows)
    with pytest.raises(InputError, match=message):
        point("rlsa.layout", layout=str(path))


@pytest.mark.parametrize("fixed", [{}, {"wall_thickness": 3e-4, "rim": "reflecting"}])
@pytest.mark.slow
def test_the_memory_estimate_bounds_what_a_solve_allocates(fixed):
    found = point("rlsa.single_layer", diameter=0.25, analysis="full_wave", **fixed)
    estimate = spiral_cost(
        **{name: found.parameter(name) for name in keyword_arguments(spiral_cost)}
    ).memory
    antenna = found.stage("antenna")
    tracemalloc.start()
    antenna.solve(11.85e9)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < estimate < 3 * peak


@pytest.mark.slow
def test_plan_shows_memory_and_a_solve_that_cannot_fit_is_refused(space):
    space.study("fixed: {analysis: full_wave}", "rlsa.single_layer")
    assert "MiB for the largest point" in space.cli("plan", "study.yaml")
    space.write("slots.csv", HEADER + "2000,0,0.4,0.05,0\n-2000,0,0.4,0.05,0\n")
    space.study("fixed: {layout: slots.csv, frequency: 300 GHz, permittivity: 12}", "rlsa.layout")
    assert "GiB of memory" in space.cli("run", "study.yaml", code=2)


@pytest.mark.slow
def test_no_more_solves_start_than_fit_in_memory(monkeypatch, tmp_path):
    one = spiral_cost("full_wave", 0.2, 11.85e9, 1.5, 12.66e-3, 0, "absorbing").memory
    monkeypatch.setattr(local, "WORKER_BYTES", 1)
    monkeypatch.setattr(local, "memory_limit", lambda: 1.5 * one)
    in_use, launch = [], Schedule.launch

    def watched(self, task, future):
        launch(self, task, future)
        in_use.append(sum(needed for _, _, needed in self.in_flight.values()))

    monkeypatch.setattr(Schedule, "launch", watched)
    study = {
        "model": "rlsa.single_layer",
        "fixed": SMALL,
        "sweep": {"frequency": [11.7e9, 11.8e9, 11.9e9, 12e9]},
        "outputs": ["gain"],
    }
    assert np.isfinite(run(study, tmp_path / "out.zarr", workers=2).gain).all()
    assert max(in_use) == one


@pytest.mark.slow
def test_the_design_command_writes_a_table_that_gives_the_same_gain(space):
    same = "fixed: {diameter: 200 mm, rim: reflecting, "
    space.study(same + "refine: 1, analysis: full_wave}\noutputs: [gain]", "rlsa.single_layer")
    gain = float(space.run().gain)
    space.cli("design", "out.zarr", "--to", "slots.csv")
    space.study(same + "layout: slots.csv}\noutputs: [gain]", "rlsa.layout")
    assert float(space.run(out="read.zarr").gain) == pytest.approx(gain, abs=1e-3)
