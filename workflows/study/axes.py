"""Read the axes under `sweep`."""

from workflows.model.declare import RESERVED, InputFile, Parameter
from workflows.study.cases import read_cases
from workflows.study.columns import ColumnReader
from workflows.study.drawn import DrawnReader
from workflows.study.schema import SampleSpec, SearchSpec, TableSpec, ZipSpec
from workflows.study.study import Axis
from workflows.study.yaml_file import Raw

GROUPS = {"zip", "sample", "over", "table", "search"}  # keys of an axis with several parameters


def read_axis(reader: ColumnReader, name: str, raw: Raw) -> Axis:
    """One entry of `sweep`."""
    document, key = reader.document, ("sweep", name)
    if name in RESERVED:
        raise document.error(key, f'the store has its own "{name}". Use another name.')
    if not isinstance(raw, dict) or not GROUPS & raw.keys():
        column = list(dict.fromkeys(reader.column(reader.parameter(*key), raw, key)))
        numbers = sorted(value for value in column if isinstance(value, int | float))
        return Axis(name, {name: tuple(numbers or column)})
    if name in reader.model.parameters or not name.isidentifier() or name.startswith("_"):
        raise document.error(key, "this axis needs a plain name of its own, such as case")
    if "zip" in raw:
        return _zipped(reader, name, document.validate(ZipSpec, raw, *key))
    if "table" in raw:
        return _tabled(reader, name, document.validate(TableSpec, raw, *key))
    if "search" in raw:
        return DrawnReader(reader).searched(name, document.validate(SearchSpec, raw, *key))
    return DrawnReader(reader).sampled(name, document.validate(SampleSpec, raw, *key))


def _zipped(reader: ColumnReader, name: str, spec: ZipSpec) -> Axis:
    columns = {}
    for member, raw in spec.zip.items():
        key = ("sweep", name, "zip", member)
        columns[member] = tuple(reader.column(reader.parameter(*key), raw, key))
    if len({len(column) for column in columns.values()}) > 1:
        lengths = ", ".join(f"{member} has {len(column)}" for member, column in columns.items())
        raise reader.document.error(("sweep", name), f"zipped lists differ in length: {lengths}")
    return Axis(name, columns)


def _tabled(reader: ColumnReader, name: str, spec: TableSpec) -> Axis:
    key, values = ("sweep", name, "table"), reader.values
    with reader.document.at(*key):
        file = values.value(Parameter("table", kind=InputFile), spec.table)
        assert isinstance(file, InputFile)
        return Axis(
            name,
            read_cases(file, reader.parameters, values, lambda m: reader.document.warn(key, m)),
        )
