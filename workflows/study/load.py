"""Read and validate a study, before any work is done."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from workflows.errors import InputError
from workflows.model.declare import REQUIRED, Model, check_output_name
from workflows.model.loader import load_model
from workflows.model.source import find_source
from workflows.study.axes import AxisReader
from workflows.study.schema import MAX_AXES, MAX_POINTS, StudySpec
from workflows.study.study import Axis, Study
from workflows.study.values import ValueReader
from workflows.study.yaml_file import Document, parse_yaml, read_yaml


def load_study(
    source: str | os.PathLike[str] | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Study:
    """Read a study file, or a mapping with the same keys; raises `InputError` if it is wrong.

    Each override sets a parameter: a single value fixes it, and a list or a range sweeps it.
    """
    if isinstance(source, Mapping):
        document, directory = Document("study", _as_data(source)), Path.cwd()
    else:
        document, directory = read_yaml(Path(source)), Path(source).absolute().parent.resolve()
    spec = document.validate(StudySpec, document.data)
    _override(spec, document, _as_data(overrides or {}))
    with document.at("model"):
        code = find_source(spec.model.strip(), directory)
        model = load_model(code, fresh=True)

    reader = AxisReader(document, model, ValueReader(directory))
    fixed = {}
    for name, raw in (spec.fixed or {}).items():
        with document.at("fixed", name):
            fixed[name] = reader.values.value(reader.parameter("fixed", name), raw)
    axes = _axes(reader, spec.sweep or {}, set(fixed))
    given = {*fixed, *(name for axis in axes for name in axis.columns)}
    with document.at("model"):
        defaults, follows = _defaults(model, given)
    declared = {p.name: p.unit for p in model.parameters.values() if p.unit is not None}
    return Study(
        name=Path(document.name).stem if spec.name is None else str(spec.name),
        source=code,
        fixed=defaults | fixed,
        axes=axes,
        outputs=_outputs(spec, model, document, axes),
        follows=follows,
        units=declared | reader.values.units,
        meanings={p.name: p.meaning for p in model.parameters.values() if p.meaning},
        description=spec.description or "",
    )


def parse_settings(settings: list[str], option: str = "--set") -> dict[str, Any]:
    """`NAME=VALUE` arguments, with each value written as in a study file."""
    result = {}
    for setting in settings:
        name, equals, text = setting.partition("=")
        if not equals or not name.strip():
            raise InputError(f'{option} {setting}: expected NAME=VALUE, as in "diameter=600 mm"')
        result[name.strip()] = parse_yaml(text, f"{option} {name}").data
    return result


def _as_data(value: Any) -> Any:
    """Python containers and NumPy values as the lists and dicts that YAML gives."""
    if isinstance(value, Mapping):
        return {key: _as_data(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, list | tuple | range):
        return [_as_data(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _override(spec: StudySpec, document: Document, overrides: dict[str, Any]) -> None:
    sections = {"fixed": dict(spec.fixed or {}), "sweep": dict(spec.sweep or {})}
    for name, value in overrides.items():
        into, out_of = ("sweep", "fixed") if isinstance(value, list | dict) else ("fixed", "sweep")
        sections[into][name] = value
        sections[out_of].pop(name, None)
        document.places = {k: v for k, v in document.places.items() if k[:2] != (into, name)}
        document.places[into, name] = "--set"
    spec.fixed, spec.sweep = sections["fixed"], sections["sweep"]


def _axes(reader: AxisReader, sweep: dict[str, Any], taken: set[str]) -> tuple[Axis, ...]:
    if len(sweep) > MAX_AXES:
        raise reader.document.error(("sweep",), f"more than {MAX_AXES} axes. Zip or sample some.")
    axes, points = [], 1
    for name, raw in sweep.items():
        axes.append(axis := reader.axis(name, raw))
        if twice := taken & axis.columns.keys():
            raise reader.document.error(("sweep", name), f"{min(twice)} is set twice. Remove one.")
        taken |= axis.columns.keys()
        if (points := points * len(axis)) > MAX_POINTS:
            raise reader.document.error(
                ("sweep", name),
                f"this axis takes the grid to {points:,} points; the limit is {MAX_POINTS:,}. "
                "Thin the axes, sample them, or split the study.",
            )
    return tuple(axes)


def _defaults(model: Model, given: set[str]) -> tuple[dict[str, Any], dict[str, str]]:
    defaults, follows = {}, {}
    for parameter in (p for p in model.parameters.values() if p.name not in given):
        if parameter.default_from:
            follows[parameter.name] = parameter.default_from
        elif parameter.default is REQUIRED:
            raise InputError(f'{model.name} needs "{parameter.name}". Put it under fixed or sweep.')
        elif parameter.default is None or isinstance(parameter.default, str | int | float):
            defaults[parameter.name] = parameter.default  # any other stays in the model's code
    try:
        if model.check:
            model.check(given)
    except ValueError as error:
        raise InputError(str(error)) from error
    return defaults, follows


def _outputs(
    spec: StudySpec, model: Model, document: Document, axes: tuple[Axis, ...]
) -> tuple[str, ...] | None:
    swept = {name for axis in axes for name in (axis.name, *axis.columns)}
    for i, name in enumerate(spec.outputs or []):
        with document.at("outputs", i):
            model.producer(name)
            check_output_name(name)
            if name in swept:
                raise InputError(f'"{name}" is swept, so it is in the store already')
    if spec.outputs:
        return tuple(dict.fromkeys(spec.outputs))
    usual = (name for name, output in model.outputs.items() if output.usual and name not in swept)
    return None if model.open_stage else tuple(usual)
