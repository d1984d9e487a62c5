"""`models`, `new` and `schema`."""

import json
import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from workflows.cli.output import say, table
from workflows.errors import InputError


def models(
    name: Annotated[
        str | None, Argument(help="A model to describe; file.py:name works too.")
    ] = None,
) -> None:
    """List the models, or describe one."""
    from workflows.loading.loader import bundled_models, load_model
    from workflows.loading.source import find_source
    from workflows.study import describe

    if name is None:
        table(("model", "what it is"), ((n, m.meaning) for n, m in bundled_models().items()))
        return
    model = load_model(find_source(name, Path.cwd()))
    say(f"{model.name}: {model.meaning}\n")
    table(describe.PARAMETER_COLUMNS, describe.parameter_rows(model))
    if model.outputs:
        say()
        table(describe.OUTPUT_COLUMNS, describe.output_rows(model))


def new(
    name: Annotated[
        str | None, Argument(help="A bundled study, a model, or a name of your own.")
    ] = None,
    frequency: Annotated[
        str | None, Option(help="The frequency that a starter's sizes suit, such as 24GHz.")
    ] = None,
) -> None:
    """Write a bundled study or a starter here, or list the bundled studies."""
    from workflows.study.starters import (
        DEFAULT_MODEL,
        bundled_studies,
        new_files,
        question,
        write_new,
    )

    if name is None and frequency is None:
        table(
            ("study", "what it answers"), ((n, question(p)) for n, p in bundled_studies().items())
        )
        say("\n`slotsweep new NAME` writes one here. Any other name gives a starter.")
        return
    hertz = None if frequency is None else _hertz(frequency)
    write_new(files := new_files(name or DEFAULT_MODEL, hertz))
    say(f"Wrote {', '.join(map(str, files))}.")
    say(f"Next: slotsweep run {shlex.quote(str(next(iter(files))))}")


def _hertz(text: str) -> float:
    from workflows.analysis.selection import number_in

    try:
        return number_in(text, "Hz")
    except InputError as error:
        raise InputError(f"--frequency {text}: {error}") from error


def schema() -> None:
    """Print the JSON Schema of study files, for editors."""
    from workflows.loading.loader import bundled_models
    from workflows.study.editor_schema import study_schema

    print(json.dumps(study_schema(bundled_models())))
