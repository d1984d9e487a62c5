"""Stores that the tests of several commands read."""

import shutil

import pytest

from tests.decisions import TOY, TOY_STUDY, make_store


@pytest.fixture(scope="session")
def toy(tmp_path_factory, client):
    return make_store(tmp_path_factory.mktemp("toy"), client, TOY_STUDY, code=TOY)


@pytest.fixture
def toy_copy(toy, tmp_path):
    return shutil.copytree(toy, tmp_path / "copy.zarr")


@pytest.fixture(scope="session")
def spirals(tmp_path_factory, client):
    """Small radial line antennas of both hands; the smallest is infeasible."""
    study = """
        fixed: {taper_level: 22 dB, row_model: isolated}
        sweep:
          diameter: [100 mm, 200 mm, 250 mm]
          polarization: [right, left]
          frequency: {start: 11.65 GHz, stop: 12.05 GHz, step: 200 MHz}
        outputs: [gain, s11, peak_gain, bandwidth, slot_count, slot_x, slot_y, slot_lengths,
                  slot_angles]
    """
    return make_store(tmp_path_factory.mktemp("spirals"), client, study, "rlsa.single_layer")
