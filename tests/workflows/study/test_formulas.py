"""`derived` and `skip`: parsed, checked for units, and never run as code."""

import math
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workflows import InputError, Model, Parameter, load_study
from workflows.study import formulas

GIVEN = {"a": "6 mm", "f": "10 GHz", "n": 3, "tilt": "30 deg", "level": "20 dB", "hot": "300 K"}
GIVEN |= {"power": "10 dBm", "kind": "Two-Wall", "on": True, "m": 2}


def anything(a, f, n, tilt, level, hot, power, kind, on, m, y=0):
    return y


def study(**keys):
    return load_study({"model": anything, "fixed": GIVEN} | keys)


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("a / 5", 0.0012, "m"),
        ("a + 0.1in - 40 mil", 0.007524, "m"),
        ("c / f / 2", 0.0149896229, "m"),
        ("3e8 meter/s / f", 0.03, "m"),
        ("2 mm/a", 0.333333333333, None),
        ("1/a + 10 1/m", 176.666666667, "1/m"),
        ("sqrt(a^2 + (8 mm)**2)", 0.01, "m"),
        ("a * sin(tilt) − 5 % × a", 0.0027, "m"),
        ("atan(1) + tilt + 5°", 80, "degree"),
        ("cos(pi)", -1, None),
        ("level - 3 dB", 17, "dB"),
        ("power + level", 0, "dBW"),
        ("power - -20 dBm", 30, "dB"),
        ("max(hot, 30 degC)", 303.15, "K"),
        ("2 * n + 1", 7, None),
        ("floor(0.3 / 0.1) + ceil(n / 2) + round(2.5) + mod(7, n)", 9, None),
        ("-2^2", -4, None),
        ("0.3 - 0.1 - 0.2", 0, None),
        ("a if kind == 'Two-Wall' and on else 0", 0.006, "m"),
    ],
)
def test_values_and_units(text, value, unit):
    found = study(derived={"y": text})
    assert (found.value_at("y", {}), found.units.get("y")) == (value, unit)
    assert (type(found.value_at("y", {})) is int) == text.startswith(("2 * n", "floor", "-2"))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a + f", "one part is in m, and another in Hz"),
        ("a + 1", "Give each number its unit"),
        ("tilt + 1", "mixes units"),
        ("level + 1", "mixes units"),
        ("power + power", "adds two levels"),
        ("2 * power", "scales a level"),
        ("exp(a)", "has an argument in m"),
        ("a ^ n", "no simple, fixed power"),
        ("hot + 10 degC", "Write it in K"),
        ("2 m", '"m" after a number is a parameter'),
        ("2 parsnips", "not a known unit"),
        ("1,5 * a", "decimals with a point"),
        ("max(a)", "needs 2 arguments"),
        ("tlit * 2", 'Did you mean "tilt"'),
        ("kind + 1", "is text, where a number"),
        ("1 if kind == 'two-wall' else 2", 'never .* Did you mean "Two-Wall"'),
        ("a > 0", "is true or false"),
        ("y + 1", "depends on itself: y -> y"),
        ("1 / (n - 3)", "no valid value"),
        ("9 ^ 9 ^ 9 ^ 9", "no valid value"),
        ("(a", "not an expression"),
        ("", "It is empty"),
        ("a" + " + a" * 300, "at most 1,000 characters"),
        ("-" * 900 + "a", "at most 400 terms|not an expression"),
        ("__import__('os').system('touch ran')", "not arithmetic"),
        ("open('ran', 'w')", "not a function here"),
        ("a.real", "not arithmetic"),
        ("[a][0]", "not arithmetic"),
        ("(lambda: a)()", "not an expression"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_refused(text, message):
    with pytest.raises(InputError, match=f"^study: y: .*({message})"):
        study(derived={"y": text})


@settings(max_examples=150)
@given(st.lists(st.sampled_from([*"()+-*/^<=,.'%°_ ", *GIVEN, "1", "0", "mm", "if", "not", "min"])))
def test_no_text_gives_another_error(words):
    with suppress(InputError):
        found = BASE.new_formulas(BASE.units)
        found.checker(text := "".join(words)).term(found.checker(text).syntax.tree)(
            lambda n: found.field(n).values
        )


BASE = study()
SUMS = st.recursive(
    st.integers(1, 9).map(lambda n: (str(n), Fraction(n))) | st.just(("n", Fraction(3))),
    lambda parts: st.tuples(parts, st.sampled_from("+-*"), parts).map(
        lambda t: (
            f"({t[0][0]}{t[1]}{t[2][0]})",
            {"+": t[0][1] + t[2][1], "-": t[0][1] - t[2][1], "*": t[0][1] * t[2][1]}[t[1]],
        )
    ),
    max_leaves=8,
)


@given(SUMS)
def test_arithmetic_is_that_of_fractions(case):
    assert math.isclose(study(derived={"y": f"{case[0]} / 7"}).value_at("y", {}), case[1] / 7)


def test_a_declared_parameter_has_its_own_unit_and_range(files):
    def f(gap, pitch):
        return gap

    model = Model("m", [f], [Parameter("gap", "mm", high=2), Parameter("pitch", "m")])
    keys = {"model": model, "sweep": {"pitch": ["4 mm", "12 mm"]}, "derived": {"gap": "pitch / 4"}}
    with pytest.raises(InputError, match=r"at pitch=12 mm it has no valid value.*2 mm or less"):
        load_study(keys)
    assert load_study(keys | {"skip": "pitch > 1 cm"}).value_at("gap", {"pitch": 0}) == 1
    with pytest.raises(InputError, match='it must be in m, but "pitch / 4 mm" is a plain number'):
        load_study(keys | {"derived": {"gap": "pitch / 4 mm"}})
    assert load_study(keys, {"gap": "1 mm"}).derived == {}


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("skip: diameter > 600", ":4: skip: .*mixes units"),
        ("skip: diameter", ":4: skip: .*not a comparison"),
        ("skip:\n  - diameter > 1 m\n  - taper == tailor", ":6: skip: taper is never tailor"),
        ("skip: taper < hansen", "only == and !="),
        ("skip: diameter > 0", "every point is skipped"),
        ("derived: {slot_width: probe_height / 5}", '"probe_height" is not set to one value'),
        ("skip: gain > 30 dB", '"gain" is not a parameter'),
        ("derived: {diameter: 1 m}", ":4: diameter: this name is set twice"),
        ("derived: {taper: 1}", "only a number can be derived"),
        ("derived: {slot_widht: 1 mm}", 'Did you mean "slot_width"'),
        ("derived: {slot_width: [1, 2]}", "expected an expression"),
        ("derived: {design_frequency: frequency}", "depends on itself"),
        (
            "  k: {start: 1, stop: 600000, step: 1}\nderived: {slot_width: diameter / k}",
            "the limit is 1,000,000",
        ),
    ],
)
def test_errors_name_their_line(files, body, message):
    with pytest.raises(InputError, match=message):
        load_study(files.study(f"sweep:\n  diameter: [0.3, 0.4]\n{body}", "rlsa.single_layer"))


@pytest.mark.parametrize("part", [1, 7, 2**20])
def test_a_point_is_needed_unless_all_beyond_it_are_skipped(monkeypatch, part):
    monkeypatch.setattr(formulas, "PART_POINTS", part)
    grid = {"x": [0.1, 0.2, 0.3], "y": range(5), "z": range(4)}
    skip = ["x + 0.2 <= 0.3 or y == 4", "not z != y and x > 0.25"]
    found = load_study({"model": lambda x, y, z: 0, "sweep": grid, "skip": skip}).formulas
    i, y, z = np.ogrid[:3, :5, :4]
    needed = ~((i == 0) | (y == 4) | ((z == y) & (i == 2)))
    whole = {name: slice(0, len(values)) for name, values in grid.items()}
    for others in [(), (0,), (1,), (0, 2), (1, 2), (0, 1, 2)]:
        block = {dim: span for k, (dim, span) in enumerate(whole.items()) if k not in others}
        assert np.array_equal(found.needed(block), needed.any(axis=others))
