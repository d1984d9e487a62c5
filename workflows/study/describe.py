"""A model's declarations as rows of text, for the command line and the manual."""

from workflows.model.declare import REQUIRED, InputFile, Model, Output, Parameter
from workflows.study.values import valid_range
from workflows.units import show

PARAMETER_COLUMNS = ("parameter", "default", "valid", "meaning")
OUTPUT_COLUMNS = ("output", "unit", "stored", "meaning")


def parameter_rows(model: Model) -> list[tuple[str, ...]]:
    return [
        (p.name, default_text(p), "a file" if p.kind is InputFile else valid_range(p), p.meaning)
        for p in model.parameters.values()
    ]


def output_rows(model: Model) -> list[tuple[str, ...]]:
    return [
        (
            output.name
            + (f" ({', '.join(dim.name for dim in output.dims)})" if output.dims else ""),
            output.unit,
            _stored(output, model),
            output.meaning,
        )
        for output in model.outputs.values()
    ]


def _stored(output: Output, model: Model) -> str:
    if output.usual:
        return "usually"
    cues = (f"with {name}" for name in output.usual_with if name in model.parameters)
    return next(cues, "if listed")


def default_text(parameter: Parameter) -> str:
    """A parameter's default, as a study file would give it."""
    if parameter.default_from:
        return parameter.default_from
    if parameter.default is REQUIRED:
        return "required"
    if isinstance(parameter.default, bool):
        return str(parameter.default).lower()
    return "" if parameter.default is None else show(parameter.default, parameter.unit)
