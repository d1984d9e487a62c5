"""A DXF file's model space as strokes, with its blocks in their places."""

import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from slotcore.constants import FloatArray
from workflows.catalogue.tables.drawing.entities import Entity, Unreadable, lines_of
from workflows.catalogue.tables.drawing.recorded import HOLES, Allowances, read_allowances
from workflows.catalogue.tables.drawing.strokes import PASS_OVER, Fault, Stroke
from workflows.errors import InputError, require_extra
from workflows.model.declare import InputFile

MAX_ENTITIES, MAX_DEPTH = 2_000_000, 32  # once blocks are in place; and of blocks within blocks
FARTHEST = 1e12  # of a coordinate
_WRITING = re.compile(
    r"M?TEXT|ATTDEF|\w*DIMENSION|\w*LEADER|TOLERANCE|ACAD_TABLE|POINT|XLINE|RAY|VIEWPORT|IMAGE|"
    r"WIPEOUT|OLE2?FRAME|\w+UNDERLAY|LIGHT"
)
_NOTE_LAYER = re.compile(f"note|defpoints$|{'$|'.join(HOLES.values())}$", re.IGNORECASE)
_GUIDE_LAYER = re.compile(
    r"(?!.*slot)(dim|text|annot|constr|ax[ie]s|cent(er|re)(s?$|.?(line|mark)))", re.IGNORECASE
)
_DASHED = re.compile("cent|dash|dot|hidden|phantom|divide|border|chain|iso", re.IGNORECASE)


@dataclass(frozen=True)
class Drawing:
    strokes: list[Stroke]  # in its own unit
    unit: int  # $INSUNITS; 0 if it has none
    allowances: Allowances


@dataclass(frozen=True)
class _Place:
    """What a block's entities take from the INSERT that places them."""

    matrix: FloatArray = field(default_factory=lambda: np.eye(4))  # for rows x, y, z, 1
    layer: str = "0"
    linetype: str = ""
    hidden: bool = False
    depth: int = 0

    def stroke(self, line: FloatArray, aside: str = "") -> Stroke:
        x, y, z = (line @ self.matrix[:3, :3] + self.matrix[3, :3]).T
        stroke = Stroke(x + 1j * y, self.layer, aside)
        if not (np.abs(stroke.points) < FARTHEST).all():
            raise ValueError(f"a coordinate on layer {self.layer} is not a sound number")
        if z.any() and not aside and np.ptp(z) * 1e-6 < stroke.size < np.ptp(z) * 1e3:
            raise Fault(stroke, "this is not parallel to the xy plane. Lay the plate flat")
        return stroke


@lru_cache(maxsize=2)
def read_dxf(file: InputFile) -> Drawing:
    """Strictly: mending a damaged file could lose slots."""
    if re.match(rb"AC\d{4}", file.content):
        raise InputError(f"{file.name} is a DWG file. Save it as DXF.")
    require_extra("ezdxf", "export")
    try:
        document = _document(file.content)
        space = document.modelspace()
        with np.errstate(all="ignore"):
            strokes = list(_Walk(document).strokes(space, _Place()))
        texts = (text.dxf.text for text in space.query('TEXT[layer=="NOTES"]'))
        allowances = read_allowances(dict(document.header.custom_vars), texts)
        # ezdxf gives a file without a header one of its own, in metres.
        unit = int(document.header.get("$INSUNITS", 0)) * (b"$INSUNITS" in file.content)
    except Fault:
        raise
    except Exception as error:  # a damaged drawing fails in many ways
        cause = " ".join(str(error).split())[:200].rstrip(".") or "it ends too soon"
        raise InputError(f"cannot read {file.name} as DXF: {cause}. Save it again.") from error
    return Drawing(strokes, unit, allowances)


def _document(content: bytes) -> Entity:
    if content.startswith(b"AutoCAD Binary DXF"):
        tags = require_extra("ezdxf.lldxf.tagger", "export").binary_tags_loader(content)
        return require_extra("ezdxf.document", "export").Drawing.load(tags)
    unpadded = b"\n".join(line.rstrip() for line in content.splitlines())
    text = io.StringIO(unpadded.decode("utf-8-sig", "backslashreplace"))
    return require_extra("ezdxf", "export").read(text)


class _Walk:
    def __init__(self, document: Entity) -> None:
        self.layers = {layer.dxf.name.lower(): layer for layer in document.layers}
        self.lines: dict[Entity, list[FloatArray]] = {}
        self.count = 0

    def strokes(self, entities: Iterable[Entity], outer: _Place) -> Iterator[Stroke]:
        for entity in entities:
            if _WRITING.fullmatch(entity.dxftype()) or _attribute(entity, "invisible", 0):
                continue
            place = self._place(entity, outer)
            if _NOTE_LAYER.match(place.layer):
                continue
            aside = _aside(place)
            try:
                if entity.dxftype() == "INSERT":
                    yield from self._inserted(entity, place)
                    continue
                if entity not in self.lines:
                    self.lines[entity] = [line for line in lines_of(entity) if len(line)]
            except Unreadable as error:
                if not aside:
                    raise Fault(place.stroke(_anchor(entity)), f"{error}, or {PASS_OVER}") from None
            self._count(1)
            yield from (place.stroke(line, aside) for line in self.lines.get(entity, ()))

    def _place(self, entity: Entity, outer: _Place) -> _Place:
        name, linetype = _attribute(entity, "layer", "0"), _attribute(entity, "linetype", "bylayer")
        layer = self.layers.get((name := outer.layer if name == "0" else name).lower())
        inherited = {"bylayer": layer.dxf.linetype if layer else "", "byblock": outer.linetype}
        hidden = outer.hidden or bool(layer and (layer.is_off() or layer.is_frozen()))
        linetype = str(inherited.get(linetype.lower(), linetype))
        return _Place(outer.matrix, name, linetype, hidden, outer.depth)

    def _inserted(self, insert: Entity, place: _Place) -> Iterator[Stroke]:
        name, block = insert.dxf.name, insert.block()
        if block is None or block.block.is_xref:
            raise Unreadable(f'the block "{name}" is not in this file. Bind it into the drawing')
        if insert.has_extension_dict and "ACAD_FILTER" in insert.get_extension_dict():
            raise Unreadable(f'the block "{name}" is clipped. Explode and trim it')
        if place.depth > MAX_DEPTH:
            raise Unreadable(f'the block "{name}" holds itself. Mend it')
        if name.upper().startswith("*D"):  # a dimension's
            return
        self._count(insert.dxf.row_count * insert.dxf.column_count)
        for each in insert.multi_insert() if insert.mcount > 1 else [insert]:
            matrix = np.array(list(each.matrix44().rows())) @ place.matrix
            inner = _Place(matrix, place.layer, place.linetype, place.hidden, place.depth + 1)
            yield from self.strokes(block, inner)

    def _count(self, more: int) -> None:
        self.count += more
        if self.count > MAX_ENTITIES:
            raise ValueError(f"it draws more than {MAX_ENTITIES:,} things")


def _attribute(entity: Entity, name: str, default: Entity) -> Entity:
    """Also of a kind of entity that ezdxf does not know."""
    if hasattr(entity, "graphic_properties") and not entity.dxf.is_supported(name):
        return entity.graphic_properties().get(name, default)
    return entity.dxf.get(name, default)


def _aside(place: _Place) -> str:
    if place.hidden:
        return "on a hidden layer"
    if _GUIDE_LAYER.match(place.layer):
        return "on a layer of annotation"
    return "dashed" if _DASHED.search(place.linetype) else ""


def _anchor(entity: Entity) -> FloatArray:
    """A point [1, xyz] of an unreadable entity; the origin of its block if it has none."""
    match entity.dxftype():
        case "INSERT":
            points = [entity.ocs().to_wcs(entity.dxf.insert)]
        case "LWPOLYLINE":
            points = list(entity.vertices_in_wcs())
        case "POLYLINE":
            points = list(entity.points())
        case _:
            points = []
    return np.array([points[0].xyz if points else (0, 0, 0)], float)
