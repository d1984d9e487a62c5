from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from workflows import InputError, load_study
from workflows.study.load import parse_settings

RLSA = "rlsa.single_layer"


def column(files, name, text, model=RLSA):
    files.model("def f(x=0, y=0): return {}")
    return load_study(files.study(f"sweep:\n  {name}: {text}", model)).column(name)[1]


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("diameter", "{start: 300 mm, stop: 0.6, step: 10 cm}", (0.3, 0.4, 0.5, 0.6)),
        ("diameter", "{start: 700, stop: 300, num: 3, unit: mm}", (0.3, 0.5, 0.7)),
        ("diameter", "[600 mm, 0.3, 0.6 m, 30 cm, 20 in]", (0.3, 0.508, 0.6)),
        ("diameter", "{start: 0.1, stop: 0.35, step: 0.1}", (0.1, 0.2, 0.3)),
        ("frequency", "{start: 1 GHz, stop: 100 GHz, num: 3, scale: log}", (1e9, 1e10, 1e11)),
        ("frequency", "[12GHz, 12 ghz, 12e9, 12000 MHz]", (12e9,)),
        ("coupling", "[10 1/m, 10 /m, 10/m, 0.1 1/cm, 10 m^-1, 10 m⁻¹]", (10,)),
        ("slot_width", "[62.5 mil, 0.0625 in, 1587.5 µm]", (0.0015875,)),
        ("taper_level", "{values: [-30, 20, −25 dB], unit: dB}", (20, 25, 30)),
        ("polarization", "[LHCP, Right]", ("left", "right")),
    ],
)
def test_values(files, name, text, expected):
    assert column(files, name, text) == expected


def test_angles_are_degrees(files):
    found = column(files, "slot_angle", "[30°, 45, 1 rad]", "rlsa.slot_set")
    assert found == pytest.approx((30, 45, 57.29577951308232))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[1e9, 2.4e9]", (1e9, 2.4e9)),
        ("[no, on, 5G, '010', 2020-01-01]", ("no", "on", "5G", "010", "2020-01-01")),
        ("[010, 2]", (2, 10)),
        ("[3 mm, 1 in]", (0.003, 0.0254)),
        ("[true, false]", (False, True)),
        ("{start: 1, stop: 3, step: 1}", (1, 2, 3)),
    ],
)
def test_yaml_1_2_values_of_undeclared_parameters(files, text, expected):
    found = column(files, "x", text, "model.py:f")
    assert [(v, type(v)) for v in found] == [(v, type(v)) for v in expected]


@pytest.mark.slow
@given(st.integers(20, 900), st.integers(1, 99), st.integers(1, 30))
def test_a_range_hits_the_numbers_that_a_person_would_write(start, step, count):
    stop = start + step * count
    spelt = [
        {"start": f"{start} mm", "stop": f"{stop} mm", **how}
        for how in ({"step": f"{step} mm"}, {"num": count + 1})
    ]
    expected = tuple(float(Decimal(n) / 1000) for n in range(start, stop + 1, step))
    for axis in spelt:
        assert (
            load_study({"model": RLSA, "sweep": {"diameter": axis}}).column("diameter")[1]
            == expected
        )


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (
            "fixed:\n  diameter: 600",
            r'study.yaml:3: diameter: 600 m is outside .* Did you mean "600 mm"',
        ),
        ("fixed:\n  frequency: 12", r':3: .*Did you mean "12 GHz"'),
        (
            "sweep:\n  diameter:\n  - 0.3\n  - 12 GHz",
            r':5: diameter: the unit "GHz" cannot be converted to m',
        ),
        ("fixed:\n  diamter: 0.6", r':3: diamter: .*Did you mean "diameter"'),
        ("fixed:\n  diameter: 0.6\n  diameter: 0.7", ":4: diameter: given twice"),
        ("fixed: {diameter: 0.6}\nsweep:\n  diameter: [0.3]", ":4: .*set twice"),
        ("sweeps: {}", r':2: sweeps: unknown key. Did you mean "sweep"'),
        ("outputs: [gain, bandwith]", r':2: .*Did you mean "bandwidth"'),
        ("sweep:\n  permittivity: [1,5, 1,7]", ":3: .*decimal comma"),
        ("fixed:\n  permittivity: 1,5", ":3: .*decimals with a point"),
        ("fixed:\n  frequency: 12 mHz", ":3: .*millihertz"),
        ("fixed:\n  permittivity: 2 deg", ":3: .*plain number"),
        ("fixed:\n  permittivity: .nan", ":3: .*not a number"),
        ("fixed:\n  permittivity: true", ":3: .*not a number"),
        ("fixed:\n  taper: hanson", ':3: .*Did you mean "hansen"'),
        ("fixed:\n  diameter: [0.3, 0.4]", ":3: .*under sweep"),
        ("sweep:\n  diameter: []", ":3: .*from 1 to"),
        ("sweep:\n  diameter: {start: 0.3, stop: 0.6}", ":3: .*step or num"),
        ("sweep:\n  diameter: {start: 0.3, stop: 0.6, step: -0.1}", ":3: .*never gets"),
        ("sweep:\n  diameter: {start: 300 mm, stop: 600 mm, step: 100}", ":3: .*Has it a unit"),
        ("sweep:\n  frequency: {start: 11 GHz, stop: 12 GHz, step: 0.1}", ":3: .*the limit is"),
        ("sweep:\n  m: {zip: {diameter: [0.3, 0.4], coupling: [9]}}", ":3: .*differ in length"),
        ("sweep:\n  diameter: [0.3\n  coupling: 2", ":4: not valid YAML"),
        (
            "sweep:\n  diameter: &r {start: 1, stop: 2, num: 1001}\n"
            "  coupling: *r\n  permittivity: *r",
            ":5: .*the limit is",
        ),
    ],
)
def test_errors_name_the_line_and_the_remedy(files, body, message):
    with pytest.raises(InputError, match=message):
        load_study(files.study(body, RLSA))


@pytest.mark.parametrize(
    ("model", "code", "message"),
    [
        ("rlsa.single", "", 'Did you mean "rlsa.single_layer"'),
        ("missing.py:f", "", "cannot find"),
        ("model.py", "", "Name the function too"),
        ("model.py:gian", "def gain(): pass", 'Did you mean "gain"'),
        ("model.py:f", "def f(:", r"model.py:\d+: "),
        ("model.py:f", "1 / 0", r"model.py:\d+ fails on import: ZeroDivisionError"),
        ("model.py:f", "def f(x): pass", 'needs "x"'),
    ],
)
def test_model_errors(files, model, code, message):
    files.model(code)
    with pytest.raises(InputError, match=f"study.yaml:1: model: .*{message}"):
        load_study(files.study("", model))


def test_zipped_integers_stay_integers(files):
    files.model("def f(n, x): return {}")
    study = load_study(files.study("sweep:\n  pair: {zip: {n: [2, 1], x: [0.5, 1.5]}}"))
    assert repr(study.axes[0].columns) == "{'n': (2, 1), 'x': (0.5, 1.5)}"


def test_settings_fix_or_sweep(files):
    path = files.study("fixed: {coupling: 9}\nsweep: {diameter: [0.3, 0.4]}", RLSA)
    study = load_study(path, parse_settings(["diameter=500 mm", "coupling=[5, 6]"]))
    assert (study.sizes, study.fixed["diameter"]) == ({"coupling": 2}, 0.5)
    assert study.column("frequency") == (None, (11.85e9,))
    with pytest.raises(InputError, match=r"--set: diameter: .*500 mm"):
        load_study(path, parse_settings(["diameter=500"]))
