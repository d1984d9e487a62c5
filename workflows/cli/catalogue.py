"""`models`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from workflows.cli.output import say, table


def models(
    name: Annotated[
        str | None, Argument(help="A model to describe; file.py:name works too.")
    ] = None,
) -> None:
    """List the models, or describe one."""
    from workflows.catalogue import MODELS
    from workflows.model.describe import (
        OUTPUT_COLUMNS,
        PARAMETER_COLUMNS,
        output_rows,
        parameter_rows,
    )
    from workflows.model.loader import load_model
    from workflows.model.source import find_source

    if name is None:
        table(
            ("model", "what it is"),
            ((n, load_model(find_source(n, Path.cwd())).meaning) for n in MODELS),
        )
        return
    model = load_model(find_source(name, Path.cwd()))
    say(f"{model.name}: {model.meaning}\n")
    table(PARAMETER_COLUMNS, parameter_rows(model))
    if model.outputs:
        say()
        table(OUTPUT_COLUMNS, output_rows(model))
