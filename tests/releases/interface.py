"""The public interface of the slotsweep that is imported, as plain data."""

import inspect

import typer

import workflows
from cluster import Profile
from workflows.cli.main import app
from workflows.loading.loader import bundled_models
from workflows.study import schema


def interface():
    specs = [Profile, *schema.Spec.__subclasses__()]
    return {
        "python": {name: _signature(getattr(workflows, name)) for name in workflows.__all__},
        "commands": {n: _command(c) for n, c in typer.main.get_command(app).commands.items()},
        "keys": {spec.__name__: _keys(spec) for spec in specs},
        "models": {name: _model(model) for name, model in bundled_models().items()},
    }


def _signature(thing):
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return {"bases": [base.__name__ for base in thing.__mro__]}
    arguments = {}
    for place, (name, a) in enumerate(inspect.signature(thing).parameters.items()):
        arguments[name] = {"required": a.default is a.empty, "default": repr(a.default)}
        if a.kind is not a.KEYWORD_ONLY:
            arguments[name]["place"] = place
    return arguments


def _command(command):
    arguments = [p for p in command.params if p.param_type_name == "argument"]
    named = {f"argument {i + 1}": p for i, p in enumerate(arguments)}
    named |= {flag: p for p in command.params if p not in arguments for flag in p.opts}
    return {
        name: {"required": p.required, "default": repr(p.default), "repeats": p.multiple}
        for name, p in named.items()
    }


def _keys(spec):
    return {
        name: {"required": key.is_required(), "default": repr(key.default)}
        for name, key in spec.model_fields.items()
    }


def _model(model):
    parameters = {
        p.name: {
            "unit": p.unit,
            "required": p.default is inspect.Parameter.empty and not p.default_from,
            "default": p.default_from or repr(p.default),
            "low": p.low,
            "high": p.high,
            "choices": [*p.choices, *p.aliases],
        }
        for p in model.parameters.values()
    }
    outputs = {
        o.name: {"unit": o.unit, "dims": " ".join(dim.name for dim in o.dims)}
        for o in model.outputs.values()
    }
    usual = [o.name for o in model.outputs.values() if o.usual]
    return {"parameters": parameters, "outputs": outputs, "usual": usual}
