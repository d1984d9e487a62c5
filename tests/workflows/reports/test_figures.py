"""`plot`."""

from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

from tests.decisions import HOSTILE, command
from workflows import InputError, open_results


@pytest.fixture
def drawn(monkeypatch):
    """The main axes of each figure that is saved."""
    found, save = [], Figure.savefig

    def keep(figure, *arguments, **options):
        found.append(figure.axes[0])
        save(figure, *arguments, **options)

    monkeypatch.setattr(Figure, "savefig", keep)
    return found


def test_the_shortest_form_draws_gain_against_frequency(toy, tmp_path, monkeypatch, drawn):
    monkeypatch.chdir(tmp_path)
    command("plot", toy)
    assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
    [axes] = drawn
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("frequency [GHz]", "gain [dBi]")
    assert axes.get_title() == "k = 3, finish = bare"
    gain = open_results(toy).gain.sel(size=0.2, k=3, finish="bare")
    np.testing.assert_allclose(axes.lines[1].get_data(), [gain.frequency / 1e9, gain])


def test_a_second_output_is_drawn_where_the_first_is_held(toy, tmp_path, drawn):
    options = "--by=k", "--at=size=0.2", "--with=s21", "--to", tmp_path / "a.png"
    command("plot", toy, "s11", *options)
    s21 = open_results(toy).s21.sel(size=0.2, k=1, finish="bare")
    np.testing.assert_allclose(drawn[0].lines[3].get_ydata(), 20 * np.log10(abs(s21)))
    assert [text.get_text().strip() for text in drawn[0].get_legend().texts] == [*"123", "s21"]


def test_a_heat_map_leaves_out_points_without_results(toy, tmp_path, drawn):
    command("plot", toy, "count", "--x=k", "--y=size", "--to", tmp_path / "a.pdf")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    assert drawn[0].get_ylabel() == "size [mm]"
    assert drawn[0].collections[0].get_array().tolist()[3:] == [[5, 6, 7], [None] * 3]


@pytest.mark.parametrize(
    ("options", "label"),
    [
        (["s11", "--by=finish"], "s11 [dB]"),
        (["--x=finish", "--y=gain"], "gain [dBi]"),
        (["taps"], "tap"),
        (["taps", "--at=tap=2", "--x=k", "--by=size"], "finish = bare, tap = 2"),
        (["--max=gain", "--min=cost"], "cost [mm]"),
    ],
)
def test_labels_are_in_engineering_units_and_text_stays_text(toy, tmp_path, options, label):
    command("plot", toy, *options, "--to", tmp_path / "a.svg")
    texts = [node.text for node in ElementTree.parse(tmp_path / "a.svg").findall(".//{*}text")]
    assert {label, HOSTILE} <= set(texts)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["cost", "--x=frequency"], "not an axis of cost"),
        (["--x=k", "--at=k=1"], "both plotted and held"),
        (["--x=k", "--by=k"], "one axis"),
        (["taps", "--at=tap=9"], "Choose from: 0, 1, 2, 3"),
        (["grade"], "not a numeric output"),
        (["--at=size=0.5"], "no results there"),
        (["--max=gain"], "two objectives"),
        (["gain", "--with=cost"], "must have the unit of gain"),
        (["gain", "--y=k", "--with=gain"], "cannot go on a heat map"),
    ],
)
def test_refusals(toy, tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        command("plot", toy, *options, "--to", tmp_path / "a.png")
    assert not list(tmp_path.iterdir())
