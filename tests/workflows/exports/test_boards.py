"""Guides in boards: where their vias lie, and the files that hold them."""

from dataclasses import replace

import gerbonara
import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components

from slotcore.antennas.vias import Vias
from tests.workflows.exports.guides import (
    circles,
    copper,
    holes,
    solved,
    workpiece,
)
from tests.workflows.exports.test_design import read_dxf
from workflows import InputError
from workflows.catalogue.tables.drawing.polygons import distances, encloses
from workflows.exports import companions, plates
from workflows.exports.boards import Board, Run, outline

VIAS, SPAN = Vias(0.5e-3, 0.9e-3), 6.2e-3


def apart(centres):
    return np.abs(centres[:, None] - centres) + np.diag(np.full(len(centres), np.inf))


def cells(centres, pitch):
    """How many spaces the vias close off, with no gap wider than the pitch.

    Vias are joined where they are near enough and no other lies between, and the loops counted.
    """
    far = apart(centres)
    between = (np.maximum(far[:, None], far[None]) < far[..., None] * (1 - 1e-6)).any(axis=2)
    joined = (far < pitch * (1 + 2e-4)) & ~between
    return joined.sum() // 2 - len(centres) + connected_components(joined)[0]


def row(centres, y):
    return np.sort(centres.real[np.abs(centres.imag - y) < 5e-6])


@pytest.mark.parametrize("vias", [VIAS, Vias(0.7e-3, 0.9e-3), Vias(0.3e-3, 1.5e-3)])
def test_a_guide_is_closed_whatever_its_size(vias):
    for length, span in np.random.default_rng(0).uniform([8e-3, 5e-3], [12e-3, 8e-3], (25, 2)):
        board = Board(vias, span, [Run(0, (length, 0), (0, length))])
        centres = board.centres
        assert cells(centres, vias.pitch) == 1 and apart(centres).min() > vias.diameter
        assert not board.problem
        for y in (-span / 2, span / 2):
            np.testing.assert_allclose(np.diff(row(centres, y)), vias.pitch)
        inner = centres[np.abs(centres.imag) < span / 2 - 1e-9]
        assert set(inner.real) == {0, length}


def test_a_short_keeps_the_pitch_where_the_field_is_strong():
    centres = Board(VIAS, SPAN, [Run(0, (0, 0.01), (0.01,))]).centres
    middle = centres[np.abs(centres.imag) < SPAN / 4]
    assert len(middle) > 2 and (middle.real == 0.01).all()
    np.testing.assert_allclose(np.diff(middle.imag), VIAS.pitch)


def test_neighbours_share_their_rows():
    ends = [(0, 0.0101), (0.010102, 0.017), (0.003, 0.0125), (0.02, 0.03), (0, 0.01)]
    axes = [0, 0, SPAN + 4e-6, SPAN + 4e-6, -SPAN - 1e-3]
    board = Board(VIAS, SPAN, [Run(y, x, x) for y, x in zip(axes, ends, strict=True)])
    assert cells(board.centres, VIAS.pitch) == 5 and apart(board.centres).min() > VIAS.diameter
    steps = np.diff(row(board.centres, SPAN / 2))
    assert np.isclose(steps, VIAS.pitch).sum() == len(steps) - 1
    turned = replace(board, along_y=True).centres
    np.testing.assert_array_equal(turned, board.centres.imag + 1j * board.centres.real)
    assert np.abs(outline([board], 0, True).points[0]) > np.abs(board.centres).max() + 1e-3


def test_what_cannot_be_drilled_is_refused(tmp_path):
    close = [Run(0, x, x) for x in ((0, 0.01), (0.0102, 0.02))]
    assert "run into each other" in Board(VIAS, SPAN, close).problem
    crossing = Board(VIAS, SPAN, [Run(0, x, x[1:]) for x in ((-0.02, 3e-3), (0.02, -3e-3))], 2)
    piece = workpiece(solved("slot"))
    piece = replace(piece, plate=replace(piece.plate, boards=[crossing]))
    for write in (plates.write_dxf, plates.write_gerber):
        with pytest.raises(InputError, match="between L2 and L3, guides overlap for 6 mm"):
            write(tmp_path / "a", piece)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("kind", "closed"), [("slot", [0]), ("board", [1]), ("stack", [2, 1, 0])])
def test_all_files_hold_the_same_vias_clear_of_slots_and_edge(tmp_path, kind, closed):
    piece, dxf = workpiece(solved(kind)), tmp_path / "a.dxf"
    plates.write_dxf(dxf, piece)
    plates.write_gerber(tmp_path / "a.gbr", piece)
    names = [*["a", "a-coupling-plate", "a-input-plate"][: len(closed)], "a-bottom-plate"]
    layers = [copper(tmp_path / f"{name}.gbr") for name in names]
    slotted = ("SLOTS", "COUPLING_SLOTS", "INPUT_SLOTS")[: len(closed)]
    slots = [*(read_dxf(dxf, name) for name in slotted), []]
    [edge], drilled = read_dxf(dxf, "OUTLINE"), [[]]
    for top, count in enumerate(closed, 1):
        drilled.append(holes(drill := tmp_path / f"a-vias-l{top}-l{top + 1}.drl", plated=True))
        assert f"Plated,{top},{top + 1}," in drill.read_text()
        np.testing.assert_allclose(circles(dxf, f"VIAS_L{top}_L{top + 1}"), drilled[-1], atol=1e-4)
        centres, diameters = np.array(drilled[-1]).T
        assert set(diameters) == {0.5} and apart(centres).min() > 0.5
        assert cells(centres, 0.9) == count
        for contour, least in [(edge, 1.249), *((s, 0.25) for s in slots[top - 1] + slots[top])]:
            ring = np.append(contour, contour[0])
            assert (encloses(ring, centres) == (contour is edge)).all()
            assert distances(centres, ring).min() > least
    sides = ["Top", *["Inr"] * (len(closed) - 1), "Bot"]
    for level, (function, pads, openings) in enumerate(layers):
        assert function == f"Copper,L{level + 1},{sides[level]}"
        np.testing.assert_allclose(
            pads, np.vstack([*filter(None, drilled[level : level + 2])]), atol=1e-4
        )
        assert len(openings) == len(slots[level]) + (kind == "board" and level == 1)
    profile = gerbonara.GerberFile.open(tmp_path / "a-outline.gbr").objects
    np.testing.assert_allclose([complex(line.x1, line.y1) for line in profile], edge, atol=1e-5)
    assert not companions.stale(dxf, piece)
    left = set(tmp_path.glob("a-*"))
    assert set(companions.stale(dxf, workpiece(solved("free")))) == left


def test_rows_lie_where_they_were_analysed_and_stated():
    found = solved("board")
    plate, array = workpiece(found).plate, found.stage("design").array
    centres, recess = plate.boards[0].centres, array.guide.recess
    assert len(row(centres, 3.1e-3)) == len(row(centres, -3.1e-3)) > 20
    shorts = np.unique(centres.real[np.abs(centres.imag) < 3e-3])
    np.testing.assert_allclose(shorts, [-array.probe.distance - 2.2e-3, array.short + recess])
    text = " ".join(plate.remarks)
    assert "6.2 mm wide between the centres" in text and "centred 2.2 mm behind" in text
    assert f"{(shorts[1] - array.places[-1]) * 1e3:g} mm beyond" in text


def test_a_stack_is_walled_as_its_table_says():
    plate = workpiece(solved("stack")).plate
    table = {name: np.array(list(column), float) for name, column in plate.table.items()}
    for board in plate.boards:
        at = np.argmax(table["layer"] == board.top)
        centres = 1e3 * (1j * board.centres.conj() if board.top == 2 else board.centres)
        across = np.abs(centres.imag - table["x_mm" if board.top == 2 else "guide_y_mm"][at])
        assert np.isclose(across, table["guide_width_mm"][at] / 2).sum() > 20
        shorts = [table[name][at] for name in ("start_mm", "end_mm")[board.top == 3 :]]
        np.testing.assert_allclose(np.unique(centres.real[across < 2]), sorted(shorts))
    assert f"{table['guide_width_mm'][-1]:g} mm wide" in plate.build["feed and input guides"]
