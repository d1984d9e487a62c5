"""Labels stay text, units convert, and a bare number far from its neighbours draws a warning."""

import math
from contextlib import suppress
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workflows import InputError, InputWarning, Model, load_study
from workflows.study.axes import read_axis
from workflows.study.columns import ColumnReader
from workflows.study.load import parse_settings
from workflows.study.values import ValueReader
from workflows.study.yaml_file import parse_yaml
from workflows.units import COMMON_FACTORS, convert, show, split_quantity


def model(any=0, real: float = 0, text: str = None, text_default="2d", word="auto", load="50 ohm"):  # noqa: RUF013
    return {}


def reader(text):
    document = parse_yaml(text, "study.yaml", spellings=True)
    declared = Model("model", [model])
    return ColumnReader(document, declared, ValueReader(None), declared.parameters)


def swept(text, name="any"):
    """The values of an axis, and their unit."""
    found = reader(f"sweep:\n  {name}: {text}")
    columns = read_axis(found, name, found.document.data["sweep"][name]).columns
    return next(iter(columns.values())), next(iter(found.values.units.values()), None)


def fixed(text, name="any"):
    found = reader(f"fixed:\n  {name}: {text}")
    return found.fixed(name, found.document.data["fixed"][name])


@pytest.mark.parametrize("quote", ["", '"'])
@pytest.mark.parametrize(
    "labels",
    [
        *("2d,3d", "1s,2s", "1s,2p,3d", "4h,6h", "1a,1b", "3g,4g", "1st,2nd,3rd,4th", "4G,5G"),
        *("2D,2.5D", "1A,1B", "1V,1L", "1m,1n", "1s2,2p3", "1ph,3ph", "4 pins,2 layers"),
    ],
)
def test_labels_stay_text(labels, quote):
    labels = tuple(labels.split(","))
    assert swept(f"[{', '.join(quote + v + quote for v in labels)}]") == (labels, None)
    assert fixed(quote + labels[1] + quote) == labels[1]


@pytest.mark.parametrize(
    ("text", "values", "unit"),
    [
        ("[70 GPa, 1 bar, 2MPa]", (1e5, 2e6, 7e10), "Pa"),
        ("[20 °C, 20 degC, 20°C, 20 deg C, 20 ℃, 68 °F, 293.15 K]", (293.15,), "K"),
        ("{start: 20 °C, stop: 40 °C, step: 10 °C}", (293.15, 303.15, 313.15), "K"),
        ("{start: 32, stop: 50, step: 9, unit: °F}", (273.15, 278.15, 283.15), "K"),
        ("{start: 0 dBW, stop: 40 dBm, step: 5 dBm}", (0, 5, 10), "dBW"),
        ("[3V, 500mV]", (0.5, 3), "V"),
        ("[3V, 5V]", (3, 5), "V"),
        ("[300K]", (300,), "K"),
        ("[5 N]", (5,), "N"),
        ("[1 T]", (1,), "T"),
        ("[2700 kg/m3, 2.7 g/cm³, 2700 kg m**-3]", (2700,), "kg/m^3"),
        ("[400 W/(m·K), 4 W / cm / degC]", (400,), "W/m/K"),
        ("[3000 rpm]", (100 * math.pi,), "rad/s"),
        ("[1 eV]", (1.602176634e-19,), "J"),
        ('["300 mm", "5mm", 2m]', (0.005, 0.3, 2), "m"),
        ('["12GHz"]', (12e9,), "Hz"),
        ("[500ms, 1s]", (0.5, 1), "s"),
        ("[0, 1s, 2s]", (0, 1, 2), "s"),
        ("[0.5s, 30s]", (0.5, 30), "s"),
        ("[500mA, 2A]", (0.5, 2), "A"),
        ("{start: 1s, stop: 3s, step: 1s}", (1, 2, 3), "s"),
    ],
)
@pytest.mark.parametrize("name", ["any", "real"])
def test_units_convert(text, values, unit, name):
    assert swept(text, name) == (values, unit)


def test_a_sigma_is_a_difference():
    def drawn(normal):
        return swept(f"{{sample: sobol, count: 8, over: {{any: {{normal: {normal}}}}}}}", "trial")

    assert drawn("[20 degC, 9 degF]") == drawn("[293.15 K, 5 K]")


def test_quantities_within_one_value_convert():
    found = fixed("{size: [3 mm, 1 in], band: [2d, 12 GHz, 1 bar], n: 4, on: true, none: ~}")
    expected = {
        "size": [0.003, 0.0254],
        "band": ["2d", 12e9, 1e5],
        "n": 4,
        "on": True,
        "none": None,
    }
    assert repr(found) == repr(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("8 bit", "cannot be converted to SI"),
        ("5 G", "gauss"),
        ("3 dB/m", "cannot be converted to SI"),
        ("20 C", "degC"),
        ("5 Nm", '"N m"'),
        ("400 W/mK", "W/m/K"),
        ("10 nh", "nanohour"),
        ("10 k", "boltzmann"),
    ],
)
def test_a_unit_that_cannot_be_trusted_is_refused(text, message):
    with pytest.raises(InputError, match=f"study.yaml:2: any: .*{message}"):
        fixed(text)


@pytest.mark.parametrize(
    "text",
    [
        "[1, 2, 3 GHz]",
        "[1 mm, 2, 3]",
        "[1, 2, 3 in]",
        "[20, 40, 60 degC]",
        "[0, 20 degC]",
        "{start: 1 mm, stop: 5, step: 1}",
        "{start: 0 mm, stop: 5, num: 6}",
        "{start: 1, stop: 5, step: 1 mm}",
        "[1A, 2A]",
    ],
)
def test_doubtful_values_draw_a_warning(text):
    with pytest.warns(InputWarning, match=r"^study.yaml:2: any: [^:]*(has no unit|read as text)"):
        swept(text)


@pytest.mark.parametrize("shape", ["uniform: [1 mm, 5]", "normal: [10 mm, 0.1]"])
def test_a_doubtful_distribution_draws_a_warning(shape):
    with pytest.warns(InputWarning, match="study.yaml:2: any: .* has no unit"):
        swept(f"{{sample: sobol, count: 4, over: {{any: {{{shape}}}}}}}", "trial")


@pytest.mark.slow
def test_commands_print_a_warning_as_one_line(files):
    files.model("def f(v): return {'y': v}")
    files.study("sweep:\n  v: [1, 2, 3 GHz]")
    first, second = files.cli("plan", "study.yaml").splitlines()[:2]
    assert first.startswith("warning: study.yaml:3: v: 1 has no unit, so it is 1 Hz")
    assert second == "study: model.py:f"


def test_settings_and_mappings_are_read_as_files_are(files):
    files.model("def f(name='1a', size=0, limits=None, on='auto'): return {}")
    given = parse_settings(["name=007", "on=false"]) | {"size": "300 mm"}
    study = {"model": f"{files.folder}/model.py:f", "fixed": {"limits": [0, math.inf]}}
    expected = {"name": "007", "size": 0.3, "limits": [0, math.inf], "on": False}
    assert load_study(study, given).fixed == expected


@settings(max_examples=200)
@given(
    st.from_regex(r"[-+]?[0-9]{1,3}(\.[0-9]{0,3})?(e[0-9]| ?(d|mm|GHz|degC))?", fullmatch=True),
    st.sampled_from(["text", "text_default"]),
)
def test_a_text_parameter_keeps_what_was_written(text, name):
    assert fixed(text, name) == text
    assert swept(f"[{text}, other]", name) == ((text, "other"), None)


def test_a_default_such_as_auto_leaves_numbers_as_numbers():
    assert swept("[4, 6]", "word") == ((4, 6), None)
    assert swept("[1 mm, 2 mm]", "word") == ((0.001, 0.002), "m")
    assert swept("[75 ohm]", "load")[0] == (75,)
    assert swept("[2d, 3d]", "word") == (("2d", "3d"), None)


def test_a_str_parameter_keeps_true_and_false_as_written():
    assert swept("[true, False]", "text") == (("true", "False"), None)


SIZES = {"mm": "1e-3", "in": "0.0254", "GHz": "1e9", "kPa": "1e3", "bar": "1e5", "mV": "1e-3"}
SIZES |= {"kN": "1e3", "g/cm3": "1e3", "mT": "1e-3", "kJ": "1e3", "min": "60", "uF": "1e-6"}
NUMBERS = st.integers(1, 99_999).map(lambda n: Decimal(n) / 100)


@settings(max_examples=100)
@given(NUMBERS, st.sampled_from(sorted(SIZES)), st.sampled_from(["{} {}", "{}{}", '"{} {}"']))
def test_a_quantity_is_exact_and_reads_back_as_shown(number, unit, form):
    (value,), stored = swept(f"[{form.format(number, unit)}]")
    assert value == float(number * Decimal(SIZES[unit]))
    assert float(convert(*split_quantity(show(value, stored, 17)), stored)) == pytest.approx(value)


@given(NUMBERS, st.sampled_from(["mm", "GHz", "kPa", "mV", "uF"]), st.integers(2, 9))
def test_only_a_forgotten_unit_draws_the_warning(number, unit, times):
    in_si = number * times * Decimal(SIZES[unit])
    assert len(swept(f"[{number} {unit}, {in_si:f}]")[0]) == 2  # a warning would fail the test
    with pytest.warns(InputWarning, match=f'Did you mean "{number * times} {unit}"'):
        swept(f"[{number} {unit}, {number * times}]")


@pytest.mark.filterwarnings("ignore::workflows.InputWarning")
@settings(max_examples=300)
@given(st.lists(st.from_regex(r"[0-9]{1,2} ?[a-zA-Z°/]{0,3}[23]?", fullmatch=True), max_size=3))
def test_any_list_is_all_numbers_or_unchanged_text_or_refused(items):
    with suppress(InputError):
        values, _ = swept(f"[{', '.join(items)}]")
        unchanged = values == tuple(dict.fromkeys(item.strip() for item in items))
        assert unchanged or all(math.isfinite(value) for value in values)


def test_the_common_factors_are_those_of_pint(monkeypatch):
    pairs = [(unit, target) for target, factors in COMMON_FACTORS.items() for unit in factors]
    quick = [convert(Decimal("11.85"), *pair) for pair in pairs]
    monkeypatch.setattr("workflows.units.COMMON_FACTORS", {})
    assert quick == [convert(Decimal("11.85"), *pair) for pair in pairs]
