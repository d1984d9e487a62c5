"""`rlsa.layout` on DXF drawings, in the ways that programs write them."""

import io

import ezdxf
import numpy as np
import pytest

from slotcore.shapes.slots import Slots
from tests.decisions import command, make_store
from tests.support import point
from workflows import InputError, InputFile, open_results
from workflows.catalogue.tables.drawing.recorded import Allowances
from workflows.catalogue.tables.radial_plate import check_layout, read_plate
from workflows.exports import plates, shapes
from workflows.exports.antenna import Plate
from workflows.exports.workpiece import Workpiece

# A spiral in millimetres, which has no symmetry to hide a turn or a mirror.
STEP = np.arange(14)
CENTRES, ANGLES = (22 + 2 * STEP) * np.exp(0.9j * STEP), 0.9 * STEP + 0.7
LENGTHS, WIDTH = 8 + STEP / 5, 1.2
SLOTS = Slots.of(CENTRES.real / 1e3, CENTRES.imag / 1e3, LENGTHS / 1e3, WIDTH / 1e3, ANGLES)
CORNERS = np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) / 2


def xy(points):
    return [(p.real, p.imag) for p in np.atleast_1d(points).tolist()]


def box(centre, angle, length, width=WIDTH):
    return centre + np.exp(1j * angle) * (length * CORNERS.real + 1j * width * CORNERS.imag)


def closed(space, *slot, **style):
    return space.add_lwpolyline(xy(box(*slot)), close=True, dxfattribs=style)


def unflagged(space, *slot):
    space.add_lwpolyline(xy(box(*slot)[[0, 3, 2, 1, 0]]))


def heavy(space, *slot):
    space.add_polyline2d(xy(box(*slot)), close=True)


def lines(space, *slot):
    """Out of order, either way round, and rounded to a micrometre."""
    corners = box(*slot)
    for a, b in ((2, 1), (3, 0), (0, 1), (3, 2)):
        space.add_line(*xy(np.round([corners[a] + 4e-4, corners[b] - 4e-4], 3)))


def twice(space, *slot):
    closed(space, *slot)
    lines(space, *slot)
    space.add_hatch().paths.add_polyline_path(xy(box(*slot)))


def bulged(space, centre, angle, length):
    corners = xy(box(centre, angle, length - WIDTH))
    rows = [(*corner, bulge) for corner, bulge in zip(corners, (0, 1, 0, 1), strict=True)]
    return space.add_lwpolyline(rows, "xyb", close=True)


def arcs(space, *slot):
    bulged(space, *slot).explode()


def face_down(space, centre, angle, length):
    """Mirroring leaves arcs in a plane whose normal is -z."""
    mirror = ezdxf.math.Matrix44.scale(-1, 1, 1)
    for part in bulged(space, -centre.conjugate(), -angle, length).explode():
        part.transform(mirror)


def chords(space, centre, angle, length):
    end = (length - WIDTH) / 2 + WIDTH / 2 * np.exp(1j * np.linspace(-np.pi / 2, np.pi / 2, 9))
    space.add_lwpolyline(xy(centre + np.exp(1j * angle) * np.append(end, -end)), close=True)


def ellipse(space, centre, angle, length):
    return space.add_ellipse(*xy([centre, length / 2 * np.exp(1j * angle)]), WIDTH / length)


def spline(space, *slot):
    ellipse(space, *slot).to_spline()


def stretched(space, centre, angle, length):
    """One unit square, scaled to each slot."""
    if "unit" not in space.doc.blocks:
        closed(space.doc.blocks.new("unit", base_point=(3, 4)), 3 + 4j, 0, 1, 1)
    scales = {"xscale": length, "yscale": WIDTH, "rotation": np.degrees(angle)}
    space.add_blockref("unit", *xy(centre), scales)


def nested(space, centre, angle, length):
    """A block that is doubled and moved, in a block that is mirrored and turned."""
    inner, outer = (space.doc.blocks.new(f"{name}{length}") for name in "ab")
    turn = np.exp(1j * np.radians(30))
    arcs(inner, (centre / turn).conjugate() - 5, np.radians(30) - angle, length)
    for part in inner:
        part.scale_uniform(0.5)
    outer.add_blockref(inner.name, (5, 0), {"xscale": 2, "yscale": 2})
    space.add_blockref(outer.name, (0, 0), {"yscale": -1, "rotation": 30})


def drawing(draw=closed, units=4, rim=60, version="R2010"):
    document = ezdxf.new(version, units=units)
    space = document.modelspace()
    for slot in zip(CENTRES.tolist(), ANGLES.tolist(), LENGTHS.tolist(), strict=True):
        draw(space, *slot)
    if rim:
        space.add_circle((0, 0), rim)
    return space


def as_file(space):
    space.doc.write(text := io.StringIO())
    return InputFile("a.dxf", text.getvalue().encode())


def read(space, unit=None):
    return read_plate(as_file(space), unit)


def assert_slots(found, atol=1e-8):
    assert len(found) == len(SLOTS)
    found = found[np.argsort(np.abs(found.centre))]
    for size in ("centre", "length", "width"):
        np.testing.assert_allclose(getattr(found, size), getattr(SLOTS, size), atol=atol, rtol=0)
    np.testing.assert_allclose(np.sin(found.angle - SLOTS.angle), 0, atol=200 * atol)


@pytest.mark.parametrize(
    ("draw", "ends"),
    [
        *((draw, "square") for draw in (closed, unflagged, heavy, lines, twice, stretched)),
        *((draw, "round") for draw in (bulged, arcs, face_down, chords, nested)),
        *((draw, "elliptical") for draw in (ellipse, spline)),
    ],
)
def test_ways_to_draw_a_slot(draw, ends):
    plate = read(drawing(draw))
    assert_slots(plate.slots, 2e-6 if draw in (lines, spline) else 1e-8)
    assert (plate.ends, plate.doubts, plate.rims) == (ends, (), pytest.approx([0.12]))


def test_a_plate_on_a_drawing_sheet():
    """Off the origin, with a frame, centre lines, text, a dimension and holes beyond the rim."""
    space = drawing()
    space.add_circle((0, 0), 2.05)
    space.add_circle((66, 0), 2)
    space.add_line((-70, 0), (70, 0))
    space.add_circle((0, 0), 30, {"linetype": "CENTER"})
    closed(space, 10, 0, 9, layer="Notes on the slots")
    closed(space, 0, 0, 297, 210)
    closed(space, 110 - 90j, 0, 60, 20)
    space.add_text("plate")
    for entity in space:
        entity.translate(150, 100, 0)
    space.add_linear_dim((150, 170), (90, 100), (210, 100)).render()
    plate = read(space)
    assert_slots(plate.slots)
    assert (plate.doubts, plate.rims) == ((), pytest.approx([0.12]))


def test_binary_and_old_files(tmp_path):
    drawing().doc.saveas(tmp_path / "a.dxf", fmt="bin")
    assert_slots(read_plate(InputFile("a.DXF", (tmp_path / "a.dxf").read_bytes()), None).slots)
    old = as_file(drawing(heavy, units=0, version="R12"))
    bare = InputFile("a.dxf", b"0\nSECTION\n2\nENTITIES" + old.content.partition(b"ENTITIES")[2])
    padded = InputFile("a.dxf", old.content.replace(b"\n", b"  \r\n"))
    for file in (old, bare, padded):
        assert_slots(read_plate(file, "mm").slots)
        with pytest.raises(InputError, match=r"a\.dxf states no unit\. Put layout_unit under"):
            read_plate(file, None)


def test_units():
    space = drawing(units=1)
    for entity in space:
        entity.scale_uniform(1 / 25.4)
    assert_slots(read(space).slots)
    with pytest.raises(InputError, match=r"read in m, is about 80 m across.*layout_unit"):
        read(metres := drawing(units=6))
    assert_slots((plate := read(metres, "mm")).slots)
    assert "states its unit as m, and is read in mm" in plate.doubts[0]


def hidden(space):
    space.doc.layers.add("more").off()
    closed(space, 10, 0, 9, layer="more")


@pytest.mark.parametrize(
    ("add", "message"),
    [
        (lambda s: s.add_lwpolyline(xy(box(10, 0, 9))), r"0, at \(5.5, 0.6\) mm: .* not closed"),
        (lambda s: s.add_line((6, 0), (15, 0)), "not closed"),
        (lambda s: s.add_lwpolyline([(6, 0), (15, 0), (9, 1)], close=True), "nor a straight slot"),
        (lambda s: bulged(s, 10, 0, 9), r"at \(10, 0\) mm: this slot has round ends, and 14"),
        (lambda s: closed(s, CENTRES[3], 0, 9), "overlaps another"),
        (lambda s: s.add_circle(*xy(CENTRES[3]), 1), "circle overlaps a slot"),
        (lambda s: closed(s, 1, 0, 9), "covers the feed"),
        (lambda s: closed(s, 58, 0, 9), "not within the circle 120 mm across"),
        (lambda s: closed(s, 80, 0, 9), "outside the plate's edge"),
        (lambda s: s.add_circle((9, 0), 80), "another centre"),
        (lambda s: closed(s, 10, 0, 9, linetype="DASHED"), "this slot is dashed"),
        (hidden, "layer more.* on a hidden layer"),
        (lambda s: closed(s, 10, 0, 9, const_width=0.2), "has a width"),
        (lambda s: s.add_region(), "a REGION cannot be read. Explode"),
        (lambda s: s.add_blockref("lost", (9, 0)), r'at \(9, 0\): the block "lost" is not in'),
        (lambda s: s.add_line((6, 0, 0), (15, 0, 4)), "not parallel to the xy plane"),
    ],
)
def test_what_is_not_understood_is_refused(add, message):
    add(space := drawing())
    if region := space.query("REGION").first:
        region.sat = ["400 0 1 0"]
    with pytest.raises(InputError, match=message):
        read(space)


def test_a_plate_with_no_rim_must_lie_about_the_origin():
    assert_slots(read(space := drawing(rim=0)).slots)
    for entity in space:
        entity.translate(70, 70, 0)
    with pytest.raises(InputError, match="not round the origin"):
        read(space)


def test_damaged_files():
    whole = as_file(drawing()).content
    cut = whole[: whole.rindex(b"LWPOLYLINE")]
    for content, message in ((cut, "cannot read"), (b"", "cannot read"), (b"AC1032\0", "a DWG")):
        with pytest.raises(InputError, match=message):
            check_layout(InputFile("a.dxf", content))
    with pytest.raises(InputError, match="has no slots"):
        read(drawing(lambda *_: None))


@pytest.mark.parametrize("etch", [0, 3e-5, 4e-4])
@pytest.mark.parametrize("ends", ["square", "round", "elliptical"])
def test_our_own_drawing_reads_back(tmp_path, ends, etch):
    plate = Plate(shapes.disc(0.13), shapes.straight_slots(SLOTS, ends), {}, "")
    plates.write_dxf(tmp_path / "a.dxf", Workpiece("", plate, Allowances(etch, 0.005)))
    found = read_plate(InputFile("a.dxf", (tmp_path / "a.dxf").read_bytes()), None)
    assert_slots(found.slots)
    assert (found.ends, found.rims) == (ends, pytest.approx([0.12]))


def test_the_drawing_and_the_parameters_must_agree(tmp_path):
    def given(space, **fixed):
        space.doc.saveas(tmp_path / "a.dxf")
        return point("rlsa.layout", layout=tmp_path / "a.dxf", **fixed)

    antenna = given(space := drawing(bulged)).stage("antenna")
    assert (antenna.slot_ends, antenna.diameter) == ("round", pytest.approx(0.12))
    assert given(space, slot_ends="round", diameter=0.12).stage("drawing_notes") == []
    assert (
        "rim is analysed at diameter 110 mm"
        in given(space, diameter=0.11).stage("drawing_notes")[0]
    )
    assert "have round ends" in given(space, slot_ends="square").outcome("design").cause
    assert "beyond the drawing" in given(space, diameter=0.13).outcome("design").cause
    space.add_circle((0, 0), 70)
    assert "120 mm and 140 mm" in given(space).outcome("design").cause
    space.add_circle((10, 0), 1.5)
    [note] = given(space, diameter=0.12).stage("drawing_notes")
    assert "1 round hole among its slots, up to 3 mm across" in note
    closed(square := drawing(rim=0), 0, 0, 130, 130)
    assert "outline is no circle" in given(square).stage("drawing_notes")[0]


@pytest.mark.slow
def test_a_design_and_its_etched_drawing_give_one_result(tmp_path, client):
    same = "wall_thickness: 0.5 mm, rim: reflecting}\noutputs: [gain, s11]"
    study = "fixed: {diameter: 200 mm, analysis: full_wave, slot_ends: round, " + same
    store = make_store(tmp_path, client, study, "rlsa.single_layer")
    command("design", store, "--etch", "0.1 mm", "--margin", "8 mm", "--to", tmp_path / "a.dxf")
    saved = ezdxf.readfile(tmp_path / "a.dxf")
    saved.header.custom_vars.clear()  # as many programs do
    saved.save()
    again = make_store(tmp_path / "b", client, "fixed: {layout: ../a.dxf, " + same, "rlsa.layout")
    for name in ("gain", "s11"):
        np.testing.assert_allclose(open_results(again)[name], open_results(store)[name], atol=1e-3)
    (tmp_path / "a.dxf").unlink()  # the store has its own copy
    assert "with round ends" in command("design", again, "--to", tmp_path / "b.csv")


def test_a_run_asks_for_the_unit_before_it_starts(work):
    drawing(units=0).doc.saveas(work.folder / "a.dxf")
    work.study("fixed: {layout: a.dxf}", "rlsa.layout")
    with pytest.raises(InputError, match="states no unit"):
        work.run()
    assert not work.store.exists()
