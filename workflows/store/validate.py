"""A store may come from anyone. Its description is checked here, once, before anything uses it."""

import json
import math
import re
from collections.abc import Callable
from typing import TypedDict, cast

from pydantic import ValidationError

from workflows.errors import InputError
from workflows.json_data import Json, JsonObject
from workflows.model.declare import RESERVED, InputFile, Value
from workflows.store.arrays import ENCODINGS, FILLS, ArrayMetadata, array_specs, origin_path
from workflows.store.layout import StoreLayout
from workflows.store.location import PRIVATE
from workflows.study.sampling import KINDS
from workflows.study.schema import MAX_AXES, MAX_POINTS, MAX_SEARCH
from workflows.study.study import Axis

Metadata = dict[str, ArrayMetadata]  # by path
MAX_BLOCKS = 100_000
MAX_OWN_VALUES = 2**28  # of one output at one point
SORTS = ({int, float}, {bool}, {str}, {InputFile})
COMPARED = ("zarr_format", "node_type", "shape", "chunk_grid", "data_type")


class RootAttributes(TypedDict):
    """The last three are JSON text."""

    slotsweep_format: int
    title: str
    model: str
    fingerprint: str
    software: str
    study: str
    layout: str


class _Consolidated(TypedDict):
    metadata: Metadata


class Root(TypedDict):
    """A store's own `zarr.json`."""

    attributes: RootAttributes
    consolidated_metadata: _Consolidated


def described(root: Root, fetch: Callable[[str], bytes]) -> tuple[StoreLayout, Metadata]:
    """The layout and the arrays that a root describes; `InputError` says what is wrong with it."""
    try:
        study, layout = map(json.loads, (root["attributes"]["study"], root["attributes"]["layout"]))
        found = StoreLayout.from_json(layout, study, fetch)
        check_layout(found)
        return found, _arrays(found, root["consolidated_metadata"]["metadata"])
    except InputError:
        raise
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"{'.'.join(map(str, first['loc']))}: {first['msg']}") from error
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RuntimeError) as e:
        raise InputError(f"its description is malformed ({type(e).__name__}: {e})") from e


def check_layout(layout: StoreLayout) -> None:
    """Refuse names that would lead out of the store, and parts that do not fit together."""
    study = layout.study
    swept = study.coordinates
    obsolete = (path.removeprefix(f"{PRIVATE}/") for path in layout.obsolete)
    for name in (*swept, *layout.variables, *layout.own_axes, *layout.stages, *obsolete):
        _check_name(name)
    for name in study.source.digests | study.source.modules:
        _require(not re.search(r"[/\\\0]", name), f"{name!r} cannot name a module")
    for names in ([*layout.variables], [*layout.own_axes]):
        taken = [*swept, *names, *RESERVED]
        _require(len(set(taken)) == len(taken), "two of its arrays have one name")
    _require(len(study.axes) <= MAX_AXES, "it has too many axes")
    for axis in study.axes:
        _check_axis(axis)
    _require(study.points <= MAX_POINTS, "it has too many points")
    _check_blocks(layout)
    study.formulas.dims_of(study.derived)  # each is parsed, and refused if it is no arithmetic
    for name in study.outputs or ():
        _require(name in layout.variables, f"the output {name!r} is not described")
    for name, variable in layout.variables.items():
        known = variable.stage in layout.stages and set(variable.own) <= layout.own_axes.keys()
        _require(known and variable.dtype in FILLS, f"the output {name!r} is not described")
        size = math.prod(layout.own_axes[dim].size for dim in variable.own)
        _require(size <= MAX_OWN_VALUES, f"the output {name!r} is too large")
    for name, own in layout.own_axes.items():
        fits = own.values is None or len(own.values) == own.size
        fits &= len({isinstance(label, str) for label in own.values or ()}) < 2
        _require(fits and 0 < own.size <= MAX_OWN_VALUES, f"the axis {name!r} has a wrong length")
    _require(all(0 <= s < math.inf for s in layout.seconds.values()), "a time is out of range")
    _require(bool(layout.origins), "it does not say what wrote it")


def _check_name(name: str) -> None:
    plain = re.fullmatch(r"[^./\\\x00-\x1f\ud800-\udfff][^/\\\x00-\x1f\ud800-\udfff]*", name)
    if not plain or len(name.encode()) > 240 or name in (PRIVATE, "zarr.json"):
        raise InputError(f"{name[:80]!r} cannot name an array: use letters, digits and underscores")


def _check_axis(axis: Axis) -> None:
    lengths = {len(column) for column in axis.columns.values()}
    whole = len(lengths) == 1 and 0 not in lengths and (len(axis.columns) < 2 or not axis.is_simple)
    sorts = (set(map(type, column)) for column in axis.columns.values())
    plain = all(any(found <= sort for sort in SORTS) for found in sorts)
    _require(whole and plain, f"the axis {axis.name!r} has wrong values")
    if axis.sampling is not None:
        seeded = type(axis.sampling["seed"]) is int and type(axis.sampling["sample"]) is str
        _require(seeded and not axis.search, f"the axis {axis.name!r} has a wrong sampling")
    if search := axis.search:
        fits = max(search.count, len(axis)) <= MAX_SEARCH and search.batch > 0 <= search.seed
        _require(fits and not axis.is_simple, f"the axis {axis.name!r} has a wrong search")
    if axis.sampling is not None or axis.search:
        over = axis.distributions
        sound = over.keys() == axis.columns.keys() and all(
            len(shape) == 1 and _is_drawn(axis.columns[name], *next(iter(shape.items())))
            for name, shape in over.items()
        )
        _require(sound, f"the axis {axis.name!r} has a wrong sampling")


def _is_drawn(column: tuple[Value, ...], kind: str, given: list[Value]) -> bool:
    if kind == "choice":
        return set(column) <= set(given)
    first, second = (float(cast(float, end)) for end in given)
    ordered = kind == "normal" or (first <= second and (first > 0 or kind != "log_uniform"))
    return kind in KINDS and ordered and {*map(type, (*given, column[0]))} <= {int, float}


def _check_blocks(layout: StoreLayout) -> None:
    sizes = layout.study.sizes
    fit = layout.chunks.keys() == sizes.keys() and all(
        0 < layout.chunks[dim] <= size for dim, size in sizes.items()
    )
    fit = fit and all(layout.chunks[axis.name] == 1 for axis in layout.study.axes if axis.search)
    _require(fit, "its blocks do not fit its axes")
    _require(math.prod(layout.block_counts(layout.dims())) <= MAX_BLOCKS, "it has too many blocks")


def _arrays(layout: StoreLayout, members: Metadata) -> Metadata:
    """The arrays as this release would declare them, so that no codec of the sender's is run."""
    for path, member in members.items():
        for name in path.removeprefix(f"{PRIVATE}/").split("/") if path != PRIVATE else ():
            _check_name(name)
        _require(member["zarr_format"] == 3, f"{path!r} is not in zarr format 3")
    arrays, optional = {}, set(map(origin_path, layout.stages))  # format 1 has no origins
    for path, spec in array_specs(layout).items():
        if path in optional and path not in members:
            arrays[path] = spec.metadata(ENCODINGS[0])
            continue
        _require(path in members, f"it lacks the array {path!r}")
        encoding = members[path]["chunk_key_encoding"]
        _require(encoding in ENCODINGS, f"the array {path!r} has unknown chunk keys")
        arrays[path] = spec.metadata(encoding)
        same = _essentials(members[path]) == _essentials(arrays[path])
        _require(same, f"the array {path!r} is not as the study describes it")
    return arrays


def _essentials(array: ArrayMetadata) -> list[Json]:
    fields = cast(JsonObject, array)
    lists = (fields.get(key) or [] for key in ("dimension_names", "storage_transformers"))
    return [
        *(fields[key] for key in COMPARED),
        *lists,
        [codec["name"] for codec in array["codecs"]],
    ]


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise InputError(fault)
