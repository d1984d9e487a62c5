"""The entry point: commands, and errors as exit codes."""

import io
import os
import signal
import sys
import warnings
from importlib.metadata import version
from typing import Annotated, TextIO

import typer

from workflows.cli import catalogue, checks, choosing, handover, pictures, running, status
from workflows.errors import InputError, InputWarning, RunStopped
from workflows.text import harmless

app = typer.Typer(
    help="Parametric studies of waveguide slot antennas, on dask, into zarr.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    running.run,
    running.plan,
    status.status,
    checks.rerun,
    checks.diff,
    catalogue.models,
    catalogue.new,
    catalogue.schema,
    choosing.pareto,
    choosing.tolerance,
    choosing.sensitivity,
    pictures.report,
    pictures.plot,
    handover.export,
    handover.design,
):
    app.command()(command)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"slotsweep {version('slotsweep')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def _print_input_warnings() -> None:
    """Show each warning about the input as one plain line."""
    show_other = warnings.showwarning

    def show(
        message: Warning | str,
        category: type[Warning],
        filename: str,
        lineno: int,
        file: TextIO | None = None,
        line: str | None = None,
    ) -> None:
        if issubclass(category, InputWarning):
            print(f"warning: {message}", file=sys.stderr)
        else:
            show_other(message, category, filename, lineno, file, line)

    warnings.showwarning = show
    warnings.simplefilter("default", InputWarning)


def main() -> None:
    """Exit 0 when done, 1 for failed points or differences, 2 for bad input, 130 if stopped."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) is not signal.SIG_IGN:  # as it is under nohup
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    # Before NumPy loads: the driver does no heavy arithmetic, and workers inherit this.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack a study's letters, or °
        sys.stdout.reconfigure(errors="backslashreplace")
    _print_input_warnings()
    try:
        app(prog_name="slotsweep")
    except (InputError, RunStopped) as error:
        print(harmless(f"error: {error}"), file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    except KeyboardInterrupt:
        sys.exit(130)
