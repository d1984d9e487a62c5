"""A refusal gives every size to change at once, and the sizes that it gives do run."""

import pytest

from tests.notes import settings_in
from tests.support import point
from workflows import InputError, run

slow = pytest.mark.slow
BOARD = {"guide_width": "5.276 mm", "guide_height": "0.508 mm", "permittivity": 2.2}


def mended(model, fixed, output):
    """The settings that a refusal gives, and the output with them."""
    with pytest.raises(InputError, match="infeasible") as refusal:
        point(model, **fixed).output(output)
    settings = settings_in(str(refusal.value))
    return settings, point(model, **fixed | settings).output(output)


@pytest.mark.parametrize(
    ("frequency", "diameter", "changed"),
    [
        pytest.param(2.4, 1.5, {"angular_spacing", "inner_radius", "coupling"}, marks=slow),
        pytest.param(5.8, 0.6, {"angular_spacing"}, marks=slow),
        pytest.param(20, 0.345, {"angular_spacing"}, marks=slow),
        (24, 0.2, {"guide_height", "angular_spacing"}),
        pytest.param(77, 0.1, {"guide_height", "angular_spacing", "slot_width"}, marks=slow),
    ],
)
def test_a_single_layer_in_another_band(frequency, diameter, changed):
    fixed = {"design_frequency": frequency * 1e9, "diameter": diameter}
    settings, efficiency = mended("rlsa.single_layer", fixed, "efficiency")
    assert settings.keys() >= changed
    assert efficiency > 0.4


@slow
@pytest.mark.parametrize("model", ["rlsa.double_layer", "rlsa.linear"])
@pytest.mark.parametrize(("frequency", "diameter"), [(5.8, 0.6), (24, 0.2), (77, 0.1)])
def test_the_other_radial_lines(model, frequency, diameter):
    fixed = {"design_frequency": frequency * 1e9, "diameter": diameter}
    assert mended(model, fixed, "efficiency")[1] > 0.3


@pytest.mark.parametrize("name", ["frequency", "design_frequency"])
def test_a_row_in_another_band(name):
    settings, s21 = mended("rlsa.slot_set", {name: "24 GHz"}, "s21")
    assert settings.keys() >= {"guide_height", "angular_spacing", "slot_length"}
    assert 0.5 < abs(s21) < 1


@pytest.mark.parametrize(
    ("model", "fixed", "changed"),
    [
        ("slot", {"frequency": "24 GHz"}, {"waveguide", "slot_length"}),
        ("slot", {"frequency": "77 GHz"}, {"waveguide", "slot_length", "slot_offset"}),
        ("slot", {"frequency": "2.4 GHz"}, {"waveguide", "slot_length"}),
        ("slot", BOARD | {"frequency": "28 GHz"}, {"slot_length", "slot_offset"}),
        ("slot", {"slot_width": "6 mm", "slot_offset": "11 mm"}, {"slot_width", "slot_offset"}),
        ("linear_array", {"design_frequency": "24 GHz", "slot_count": 4}, {"waveguide"}),
        (
            "linear_array",
            {"design_frequency": "24 GHz", "slot_count": 4, "slot_width": "1.6 mm"},
            {"waveguide", "slot_width"},
        ),
        (
            "linear_array",
            {"guide_width": "20 mm", "guide_height": "9 mm", "design_frequency": "35 GHz"},
            {"guide_width", "guide_height"},
        ),
        pytest.param(
            "planar_array", {"design_frequency": "5.8 GHz", "rows": 4}, {"waveguide"}, marks=slow
        ),
        pytest.param(
            "planar_array",
            {"design_frequency": "24 GHz", "rows": 4, "feed_width": "22 mm"},
            {"waveguide", "feed_width"},
            marks=slow,
        ),
        (
            "semicircular_slot",
            {"frequency": "24 GHz"},
            {"waveguide", "outer_radius", "inner_radius"},
        ),
        (
            "semicircular_slot",
            {"outer_radius": "8 mm", "inner_radius": "7 mm"},
            {"outer_radius", "inner_radius"},
        ),
    ],
)
def test_a_rectangular_guide(model, fixed, changed):
    settings, s11 = mended(f"waveguide.{model}", fixed, "s11")
    assert settings.keys() == changed
    assert abs(s11) < (0.01 if "array" in model else 0.9)


@pytest.mark.parametrize("model", ["waveguide.slot", "waveguide.semicircular_slot"])
def test_a_study_gets_the_settings_that_all_its_outputs_need(tmp_path, client, model):
    study = {"model": model, "fixed": {"frequency": "77 GHz"}}
    study["fixed"] |= settings_in(run(study, tmp_path / "a.zarr", cluster=client).reason.item())
    assert run(study, tmp_path / "b.zarr", cluster=client).status == 1
