"""A `Kept` stage comes out otherwise each time, yet all of a store rests on one value of it."""

import re
import shutil

import numpy as np
import pytest

from tests.decisions import command
from workflows import InputError, open_results
from workflows.engine.point import Point
from workflows.store.location import Location
from workflows.study.load import load_study

MODEL = """
    from workflows.model.declare import Kept
    from workflows.model.progress import tell
    def plate(effort, size, loss):
        note("plate", size)
        tell("half way")
        time.sleep(0.2 * (effort > 1))
        return {"luck": int.from_bytes(os.urandom(4)) / 2**32}
    def luck(plate): return plate["luck"] if plate else 0.0
    def count(luck): return {"count": luck}
    def gain(luck, frequency): return {"gain": luck + frequency}
    def lobe(luck, frequency): return {"lobe": luck - frequency}
    f = Model("toy", [Kept(plate, "effort", seconds=1), luck, Stage(count, ["count"]),
                      Stage(gain, ["gain"]), Stage(lobe, ["lobe"])],
              [Parameter("effort", default=0, kind=int), Parameter("loss", default=0.0)])
"""


def study(frequencies="[0, 1]", outputs="[count, gain]", effort="1"):
    fixed, swept = ("", f", effort: {effort}") if "[" in effort else (f"effort: {effort}", "")
    sweep = f"size: [1, 2], frequency: {frequencies}{swept}"
    return f"fixed: {{{fixed}}}\nsweep: {{{sweep}}}\noutputs: {outputs}"


def require_one_plate(found):
    np.testing.assert_allclose(found.gain - found.frequency - found["count"], 0, atol=1e-12)
    assert np.all(found.status == 1)


@pytest.fixture
def first(work):
    work.model(MODEL)
    found = work.run(study())
    assert sorted(work.calls()) == ["plate 1", "plate 2"]
    return found


def kept_files(store):
    return sorted((store / "_slotsweep/files/kept").iterdir())


def test_added_frequencies_outputs_and_settings_use_the_same_plate(work, first):
    found = work.run(study("[0, 1, 2]", "[count, gain, lobe]", "[0, 1]"))
    assert work.calls() == []
    require_one_plate(found)
    np.testing.assert_array_equal(found["count"].sel(effort=1), first["count"])
    np.testing.assert_allclose(found.lobe + found.frequency - found["count"], 0, atol=1e-12)
    assert np.all(found["count"].sel(effort=0) == 0)


def test_a_rerun_and_its_store_use_the_same_plate(work, first):
    cluster = "--cluster", work.client.scheduler.address
    for sample in ((), ("--sample", 1)):
        out = work.folder / f"new{len(sample)}.zarr"
        text = command("rerun", work.store, "--allow-code", "--out", out, *sample, *cluster, code=0)
        assert "taken from the store" in text
        assert len(kept_files(out)) == 2
    assert work.calls() == []


def test_a_check_after_a_change_uses_the_same_plate(work, first):
    work.model(MODEL + "    unused = 1\n")
    require_one_plate(work.run(study("[0, 1, 2]"), keep_results=True))
    assert work.calls() == []
    assert "moved" not in command("status", work.store)


def test_reuse_takes_the_plate_and_never_mixes_two(work, first):
    require_one_plate(work.run(study("[1, 2]"), "second.zarr", reuse=work.store))
    assert work.calls() == []
    work.run(study("[5]"), "other.zarr")
    with pytest.raises(InputError, match="different optimised designs"):
        work.run(study("[0, 1, 5]"), reuse=work.folder / "other.zarr")


def test_a_refused_model_leaves_the_results_alone(work, first):
    work.model(MODEL.replace("plate", "other"))
    with pytest.raises(InputError, match="code has changed"):
        work.run()
    assert open_results(work.store).status.values.all()


def test_overwrite_makes_it_anew(work, first):
    found = work.run(overwrite=True)
    require_one_plate(found)
    assert np.all(found["count"] != first["count"])


@pytest.mark.slow
@pytest.mark.parametrize("spoil", ["delete", "edit", "swap"])
def test_a_lost_plate_is_refused_and_then_redone_with_all_its_points(work, first, spoil):
    lost, other = kept_files(work.store)
    if spoil == "delete":
        lost.unlink()
    elif spoil == "edit":
        lost.write_text(lost.read_text().replace("0.", "1.", 1))
    else:
        shutil.copy(other, lost)
    with pytest.raises(InputError, match="has lost an optimised design"):
        command("rerun", work.store, "--allow-code")
    found = work.run(study("[0, 1, 2]"))
    assert len(work.calls()) == 1
    require_one_plate(found)
    assert np.count_nonzero(found["count"] == first["count"]) == 1


def test_a_reader_never_makes_a_plate_of_its_own(work, first):
    loaded, store = load_study(work.folder / "study.yaml"), Location.parse(work.store)
    assert Point(loaded, {"size": 2, "frequency": 7}, store).output("count") == first["count"][1]
    with pytest.raises(InputError, match="does not hold this optimised design"):
        Point(loaded, {"size": 3, "frequency": 0}, store).output("count")


def test_an_idle_stage_adds_no_dimension_until_it_runs(work):
    work.model(MODEL)
    body = "sweep: {loss: [0, 1], frequency: [0, 1]%s}\nfixed: {size: 1}\noutputs: [count, gain]"
    assert work.run(body % "")["count"].dims == ()
    found = work.run(body % ", effort: [0, 1]")
    assert set(found["count"].dims) == {"loss", "effort"}
    assert len(work.calls()) == 2
    require_one_plate(found)


@pytest.mark.slow
@pytest.mark.parametrize("timeout", [None, 60])
def test_a_long_stage_shows_its_progress(work, capfd, timeout):
    work.model(MODEL)
    work.run(study(effort="2"), progress=True, timeout=timeout)
    assert re.search(r"size=[12]: half way", capfd.readouterr().err)
