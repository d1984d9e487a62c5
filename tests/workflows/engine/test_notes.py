"""A miss is noted on its point, whichever outputs the study lists."""

import pytest

from workflows import load_study
from workflows.engine.point import Point

MODEL = """
    from workflows.model.declare import Check

    def size(d):
        return {"area": d * d, "ripple": float("nan"), "reason": {"ripple": "there is no mask"}}
    def beam(d, f):
        return {"gain": d * f, "reason": "rough" if f == 3 else ""}
    def lobes(d, f):
        note("lobes", d, f)
        if f == 4:
            raise Infeasible("no lobes")
        return {"level": d + f}
    def too_high(level):
        return f"the level is {level}" if level > 3 else None
    def too_large(d):
        return ["too large"] if d > 1 else []

    f = Model("m", [
        Stage(size, ["area", "ripple"]), Stage(beam, ["gain"]), Stage(lobes, ["level"]),
        Check(too_high), Check(too_large, unless="too_high"),
    ])
"""
SWEEP = "sweep: {d: [1, 2], f: [1, 3, 4]}\n"


@pytest.mark.parametrize("outputs", ["gain", "gain, area"])
def test_a_check_runs_what_it_needs_once_and_changes_no_status(work, outputs):
    work.model(MODEL)
    found = work.run(f"{SWEEP}outputs: [{outputs}]")
    unchecked = "not checked against what was asked: no lobes"
    assert found.reason.values.tolist() == [
        ["", "rough | the level is 4", unchecked],
        ["", "rough | the level is 5", unchecked],
    ]
    assert (found.status == 1).all()
    assert len(work.calls()) == 6


def test_a_note_that_several_stages_carry_is_given_once(work):
    work.model(MODEL)
    found = work.run("sweep: {d: [2], f: [2]}\noutputs: [gain, level, ripple]")
    assert found.reason.item() == "there is no mask | the level is 4"
    assert len(work.calls()) == 1


def test_a_coarser_check_stands_in_where_the_finer_has_no_place(work):
    work.model(MODEL)
    found = work.run(f"{SWEEP}outputs: [area]")
    assert found.reason.values.tolist() == [[""] * 3, ["too large"] * 3]
    assert work.calls() == []


def test_a_point_gives_its_notes(files):
    files.model(MODEL)
    study = load_study(files.study(f"{SWEEP}outputs: [area]"))
    assert Point(study, {"d": 2, "f": 3}).notes() == ["the level is 5"]
    assert Point(study, {"d": 1, "f": 1}).notes() == []
