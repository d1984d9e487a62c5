"""The link budget against Takada (1991), §1-1-3, and as the last stages of an antenna model."""

import numpy as np
import pytest

from tests.decisions import command
from tests.support import ROOT, point
from workflows import InputError, run
from workflows.catalogue.link.budget import with_link
from workflows.catalogue.rlsa import slot_set


@pytest.mark.parametrize("noise_figure", [0.5, 1.0, 1.5, 3.0, 5.0])
def test_table_1_2_gives_equation_1_4(noise_figure):
    printed = 33.8 + 10 * np.log10(10 ** (noise_figure / 10) - 0.431)
    found = point("link.budget", noise_figure=noise_figure).output("required_gain")
    assert found == pytest.approx(printed, abs=0.2)


def test_friis_over_thermal_noise():
    """1 W, 1 km and 1 GHz between isotropic antennas give -92.45 dBW; kT0 is -203.98 dBW/Hz."""
    link = point(
        "link.budget",
        **dict.fromkeys(["transmit_gain", "gain", "transmit_loss", "rain_loss", "noise_figure"], 0),
        transmit_power="1 W",
        distance="1 km",
        frequency="1 GHz",
        noise_bandwidth="1 MHz",
        antenna_temperature="290 K",
        line_temperature=0,
    )
    assert link.output("carrier_to_noise") == pytest.approx(-92.45 + 203.98 - 60, abs=0.01)


def test_the_required_gain_just_closes_the_link():
    given = {"receive_loss": 1.5, "required_carrier_to_noise": 10}
    gain = point("link.budget", **given).output("required_gain")
    assert gain == pytest.approx(point("link.budget").output("required_gain") + 1.5 - 4)
    closed = point("link.budget", gain=gain, **given)
    assert closed.output("carrier_to_noise") == pytest.approx(10)
    assert closed.output("link_margin") == pytest.approx(0)


def test_an_antenna_feeds_the_budget():
    antenna = point("link.single_layer", diameter=0.3, frequency=11.7e9)
    alone = point("link.budget", gain=antenna.output("gain"), frequency=11.7e9)
    assert antenna.output("carrier_to_noise") == pytest.approx(alone.output("carrier_to_noise"))


def test_a_model_with_no_gain_is_refused():
    with pytest.raises(InputError, match="needs a gain"):
        with_link(slot_set.MODEL, "link")


@pytest.mark.slow
def test_the_smallest_antenna_that_closes_the_link(tmp_path, client):
    """§1-1-3 finds 450 mm enough at a noise figure of 1.5 dB."""
    store = tmp_path / "link.zarr"
    found = run(ROOT / "studies" / "link_smallest_antenna.yaml", store, cluster=client)
    closes = (found.carrier_to_noise >= 14).all("frequency").any("coupling")
    smallest = float(found.diameter[closes.values].min())
    assert smallest == pytest.approx(0.45, abs=0.02)
    text = command("pareto", store, "--min", "diameter", "--where", "link_margin >= 0")
    assert f"{smallest * 1e3:.0f} mm" in text
    tied = int((found.link_margin.sel(diameter=smallest) >= 0).all("frequency").sum())
    assert f"{tied} of 78 designs" in text
