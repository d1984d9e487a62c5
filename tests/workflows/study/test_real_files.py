"""Study files as people save them, at any size, and at random."""

import resource
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from workflows import InputError, load_study
from workflows.study.yaml_file import parse_yaml
from workflows.units import convert, show, split_quantity

CLEAN = (
    "# µ\nmodel: rlsa.slot_set\nfixed:\n  slot_angle: -30°\nsweep:\n  slot_length: [9 mm, 0.4 in]\n"
)
MODEL = "model: rlsa.slot_set\n"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "  \n\n").encode(),
        CLEAN.replace("-30", "−30").encode(),
        CLEAN.replace(" ", "\xa0").encode(),
        f"---\n{CLEAN}...\n".encode(),
    ],
    ids=range(10),
)
def test_saved_forms_give_the_same_study(tmp_path, content):
    (tmp_path / "study.yaml").write_bytes(content)
    study = load_study(tmp_path / "study.yaml")
    assert (study.fixed["slot_angle"], study.column("slot_length")[1]) == (-30, (0.009, 0.01016))


def laughs():
    levels = [f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]" for i in range(12)]
    return "\n".join(["a0: &a0 [1]", *levels])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MODEL + "#" * 5_000_000, "larger than the limit"),
        (MODEL + "fixed: " + "[" * 100_000, "nested more than"),
        (MODEL + "fixed: " + "[ " * 100_000, "nested more than"),
        (MODEL + "fixed:\n" + "- " * 100_000, "nested more than"),
        (MODEL + "fixed: &a {x: *a}", "nested more than"),
        (MODEL + laughs(), "more than 500,000 values"),
        (MODEL + "sweep: {slot_angle: [" + "1, " * 1_000_000 + "]}", "more than 500,000 values"),
        (MODEL + "sweep: {slot_angle: {start: 0, stop: 1, num: 1000000000000}}", "1000000"),
        (MODEL + "sweep: {slot_angle: {start: 0, stop: 1, step: 1e-99}}", "the limit is"),
        (MODEL + "fixed: {slot_angle: " + "9" * 100_000 + "}", "not a finite number"),
        (MODEL + "fixed: {slot_angle: 1e999999999}", "not a number"),
    ],
    ids=range(11),
)
def test_past_a_limit_the_refusal_needs_little_memory(files, text, message):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
        resource.setrlimit(resource.RLIMIT_CPU, (60, 60))

    files.write("study.yaml", text)
    output = files.cli("run", "study.yaml", code=2, preexec_fn=cap)
    assert message in output
    assert len(output) < 1000


WORDS = "start stop step num scale log unit values zip sample sobol count seed over normal uniform"
KEYS = st.sampled_from([*WORDS.split(), "slot_length", "slot_angle", "slot_set", "case", ""])
LEAVES = st.one_of(
    st.sampled_from([None, True, 0, 1, 3, -1, 0.009, 1e300, "9 mm", "10 mm", "5 GHz", "mm"]), KEYS
)
TREES = st.recursive(
    LEAVES, lambda t: st.lists(t, max_size=3) | st.dictionaries(KEYS, t), max_leaves=8
)
RANGES = st.fixed_dictionaries(
    {"start": LEAVES, "stop": LEAVES},
    optional=dict.fromkeys(["step", "num", "scale", "unit"], LEAVES),
)
SAMPLES = st.fixed_dictionaries(
    {
        "sample": st.just("random"),
        "count": st.just(2),
        "over": st.dictionaries(KEYS, st.fixed_dictionaries({"normal": st.tuples(LEAVES, LEAVES)})),
    }
)


@pytest.mark.slow
@settings(max_examples=120)
@given(
    st.sampled_from(["fixed", "sweep"]),
    st.sampled_from(["slot_length", "case"]),
    TREES | RANGES | SAMPLES,
)
def test_any_study_is_read_or_refused(section, name, value):
    with suppress(InputError):
        study = load_study({"model": "rlsa.slot_set", section: {name: value}})
        assert all(1e-4 <= length <= 0.5 for length in study.column("slot_length")[1])


@settings(max_examples=300)
@given(st.text("ab1.,:-? \n\t[]{}&*!|>'\"%#<\\u", max_size=30))
def test_any_yaml_is_read_or_refused(text):
    try:
        parse_yaml(text, "study.yaml")
    except InputError as error:
        assert str(error).startswith("study.yaml")


@given(st.floats(1e-6, 1e12), st.sampled_from(["m", "Hz", "1/m", "degree", "dB", ""]))
def test_a_shown_quantity_reads_back(value, unit):
    number, shown_unit = split_quantity(show(value, unit, 17))
    assert float(convert(number, shown_unit, unit)) == pytest.approx(value, rel=1e-14)


@settings(max_examples=300)
@given(st.text("19.e-+/* mGHzk°^2in%", max_size=10))
def test_any_quantity_is_read_or_refused(text):
    if found := split_quantity(text):
        with suppress(InputError):
            assert convert(*found, "m").is_finite()
