"""`rlsa.linear` against Takada (1991), chapters 7 and 8; beam tilt; the radome."""

import numpy as np
import pytest

from slotcore.constants import wavenumber
from tests.decisions import command, make_store
from tests.linear import cached_set_tables, row_tables
from tests.support import point
from workflows import InputError, open_results
from workflows.catalogue.rlsa import linear

L6 = {"diameter": 0.4, "coupling": 12}
SMALL = {"diameter": 0.25, "coupling": 15}
COVER = {"cover_thickness": 2e-3, "cover_permittivity": 1.05}
FULL = {"analysis": "full_wave"}


@pytest.fixture(autouse=True)
def _shared_tables(monkeypatch):
    monkeypatch.setattr(linear, "set_tables", cached_set_tables)
    monkeypatch.setattr(linear, "family_tables", row_tables)


def antenna(**given):
    return point("rlsa.linear", **given)


def level(value):
    return 20 * np.log10(np.abs(value))


@pytest.mark.parametrize("azimuth", [0, 45, 90])
def test_one_set_at_10_per_metre(azimuth):
    """Fig. 7-9."""
    given = {"permittivity": 1.48, "coupling": 10, "azimuth": azimuth}
    plain, cancelling = (
        point("rlsa.slot_set", slot_set=s, **given) for s in ("plain", "cancelling")
    )
    assert cancelling.output("coupling_factor") == pytest.approx(10, rel=0.005)
    assert level(plain.output("s11")) == pytest.approx(-10, abs=1.5)
    assert level(cancelling.output("s11")) < -35


def test_a_parallel_pair_has_a_shorter_second_slot():
    """Figs. 8-2 and 8-3: L2 < L1, a quarter wavelength on."""
    pair = point("rlsa.slot_set", slot_set="parallel_pair", slot_angle=60, slot_length=9e-3)
    first, second = pair.output("slot_lengths")
    assert 8e-3 < second < first == pytest.approx(9e-3)
    assert np.ptp(pair.output("slot_x")) == pytest.approx(5e-3, rel=0.2)
    assert pair.output("slot_angles") == pytest.approx(60)
    assert level(pair.output("s11")) < -50


@pytest.mark.slow
def test_a_200_mm_row():
    """Fig. 7-11."""
    assert antenna(slot_set="plain", **L6).output("row_reflection") == pytest.approx(-2.5, abs=1.5)
    assert antenna(**L6).output("row_reflection").max() < -10


@pytest.mark.slow
@pytest.mark.parametrize(
    ("given", "count", "longest"),
    [(L6, 2022, 10.1e-3), ({"coupling": 12}, 4592, 10.1e-3), ({"coupling": 23.8}, 4592, 10.2e-3)],
    ids=["L6", "L7", "L13"],
)
def test_table_7_3(given, count, longest):
    found = antenna(slot_model="sinusoid", **given)
    assert found.output("slot_count") == pytest.approx(count, rel=0.04)
    assert found.output("longest_slot") == pytest.approx(longest, abs=0.2e-3)


@pytest.mark.slow
def test_table_8_2_is_met_in_its_count_and_missed_in_its_longest_slot():
    """L17 has 2452 slots of up to 10.9 mm. The miss is our own figure, which the manual gives."""
    found = antenna(slot_model="sinusoid", slot_set="parallel", coupling=20, inner_radius=0.03)
    assert found.output("slot_count") == pytest.approx(2452, rel=0.04)
    assert 10.9e-3 - found.output("longest_slot") == pytest.approx(0.46e-3, abs=0.05e-3)


@pytest.mark.slow
def test_the_default_design_reaches_80_per_cent():
    assert antenna(**FULL).output("efficiency") > 0.8


@pytest.mark.slow
@pytest.mark.parametrize("slot_set", ["plain", "cancelling"])
def test_the_fast_analysis_of_rings_is_the_full_wave(slot_set):
    fast, full = (antenna(slot_set=slot_set, frequency=11.9e9, **SMALL, **a) for a in ({}, FULL))
    assert fast.output("gain") == pytest.approx(full.output("gain"), abs=0.05)
    assert fast.output("sidelobe_level") == pytest.approx(full.output("sidelobe_level"), abs=0.2)
    assert fast.output("s11") == pytest.approx(full.output("s11"), abs=0.01)
    assert full.output("cross_polarization") < -20


def test_polarization_along_y_is_the_plate_turned():
    x = antenna(beam_tilt=5, **SMALL)
    y = antenna(beam_tilt=5, beam_azimuth=90, polarization="y", **SMALL)
    assert y.output("slot_y") == pytest.approx(x.output("slot_x"))
    assert y.output("gain") == pytest.approx(x.output("gain"), abs=1e-3)


@pytest.mark.slow
def test_a_taper_lowers_the_sidelobes():
    uniform, tapered = antenna(), antenna(taper_level=25)
    assert tapered.output("sidelobe_level") < uniform.output("sidelobe_level") - 4
    assert tapered.output("beamwidth") > uniform.output("beamwidth")


@pytest.mark.slow
def test_errors_move_the_peak_and_not_the_slots():
    drawn, built = antenna(**L6), antenna(permittivity_error=0.03, **L6)
    assert built.output("slot_lengths") == pytest.approx(drawn.output("slot_lengths"))
    ratio = built.output("peak_frequency") / drawn.output("peak_frequency")
    assert ratio == pytest.approx(np.sqrt(1.48 / 1.51), abs=0.003)


@pytest.mark.slow
def test_refining_raises_the_gain():
    given = FULL | {"diameter": 0.3, "beam_tilt": 8}
    assert antenna(refine=3, **given).output("gain") > antenna(**given).output("gain")


@pytest.mark.parametrize(
    ("model", "given"),
    [
        ("rlsa.linear", {}),
        ("rlsa.single_layer", {"polarization": "left"}),
        pytest.param("rlsa.double_layer", {"coupling": 8}, marks=pytest.mark.slow),
    ],
)
def test_the_beam_points_where_it_is_tilted(model, given):
    tilted = point(model, diameter=0.3, beam_tilt=8, beam_azimuth=120, **given, **FULL)
    lobe = tilted.stage("response").pattern.lobes[0]
    wanted = np.sin(np.radians(8)) * np.exp(1j * np.radians(120))
    assert complex(lobe.u, lobe.v) == pytest.approx(wanted, abs=0.008)
    fast = point(model, diameter=0.3, beam_tilt=8, beam_azimuth=120, **given)
    assert fast.output("gain") == pytest.approx(tilted.output("gain"), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "depth"), [("rlsa.linear", 20), ("rlsa.single_layer", 23), ("rlsa.double_layer", 23)]
)
def test_a_null_on_the_normal(model, depth):
    """A uniform disc has its first null at asin(1.22 λ / D): 2.9° here. A bright rim, less."""
    found = point(model, normal_null=True)
    assert found.output("beam_angle") == pytest.approx(2.9, abs=0.2)
    assert found.output("co_polar_pattern")[0, 450] < found.output("gain") - depth


def test_tilting_plain_slots_cancels_their_reflection():
    assert level(antenna(slot_set="plain", **L6).output("s11")) > -3
    assert level(antenna(slot_set="plain", beam_tilt=10, **L6).output("s11")) < -15


@pytest.mark.slow
def test_the_best_radome_spacing():
    """Eq. F-10, on an antenna that is off tune."""
    given = L6 | {"slot_set": "plain", "radome_reflection": -18}
    best, bare = antenna(**given), antenna(slot_set="plain", **L6).stage("response")
    reduction = abs(bare.s11) - abs(best.output("s11"))
    assert reduction == pytest.approx(10 ** (-18 / 20) * bare.powers.radiated, rel=0.3)
    spacing = best.output("best_radome_spacing")
    for other in (spacing - 2e-3, spacing + 2e-3):
        assert abs(antenna(radome_spacing=other, **given).output("s11")) > abs(best.output("s11"))
    again = antenna(radome_spacing=spacing + 0.299792458 / 24, **given)
    assert again.output("s11") == pytest.approx(best.output("s11"), abs=0.01)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"coupling": 60}, "out of reach"),
        ({"diameter": 0.1}, "fewer than 2 rings"),
        ({"beam_tilt": 40}, "overlap|follow|rings"),
        ({"beam_tilt": 3, "normal_null": True}, "leave beam_tilt"),
        ({"radome_spacing": 0.01}, "needs a radome"),
        ({"radome_thickness": 1e-3, "radome_reflection": -18}, "not both"),
        ({"radome_thickness": 1e-3, "radome_spacing": 1e-3} | COVER, "within the cover"),
    ],
)
def test_refusals(given, message):
    with pytest.raises(InputError, match=message):
        antenna(**SMALL | given).output("gain")


def test_patterns_at_a_range():
    far, near = antenna(**SMALL), antenna(pattern_range="1 m", **SMALL)
    assert near.output("gain") == far.output("gain")
    response = far.stage("response")
    squares, shares = response.slots.x**2 + response.slots.y**2, response.beam_shares()
    defocused = shares @ np.exp(-1j * wavenumber(12e9) * squares / 2) / shares.sum()
    loss = near.output("co_polar_pattern")[0, 450] - far.output("gain")
    assert loss == pytest.approx(level(defocused), abs=0.1)
    assert loss < -0.3


@pytest.mark.slow
def test_the_exported_plate_gives_the_same_gain(tmp_path, client):
    study = """
        fixed: {slot_set: plain, diameter: 250 mm, beam_tilt: 8, analysis: full_wave}
        sweep: {coupling: [10, 15]}
        outputs: [gain]
    """
    store = make_store(tmp_path, client, study, "rlsa.linear")
    for ending in ("csv", "dxf", "cut", "png"):
        command("design", store, "--at", "coupling=15", "--to", tmp_path / f"a.{ending}")
        assert (tmp_path / f"a.{ending}").stat().st_size > 1000
    guide = {"permittivity": 1.48, "guide_height": 7.5e-3, "frequency": 12e9, "beam_tilt": 8}
    again = point("rlsa.layout", layout=tmp_path / "a.csv", **guide)
    gain = float(open_results(store).gain.sel(coupling=15))
    assert again.output("gain") == pytest.approx(gain, abs=0.01)
    assert again.stage("response").polarization == "x"
