"""`rerun` and `diff`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from workflows.cli.options import AllowCode, Cluster, StoreArgument, Timeout, Tolerance, Workers
from workflows.cli.output import say, table
from workflows.cli.status import open_intact

if TYPE_CHECKING:
    from workflows.store.compare import Difference

TOLERANCE = 1e-7


def rerun(
    store: StoreArgument,
    out: Annotated[
        str | None, Option(metavar="NEW", help="Keep the recomputed store here.")
    ] = None,
    sample: Annotated[int | None, Option(min=1, metavar="N", help="Only this many points.")] = None,
    seed: Annotated[int, Option(min=0, help="Chooses the sample.")] = 0,
    tolerance: Tolerance = TOLERANCE,
    allow_code: AllowCode = False,
    workers: Workers = None,
    cluster: Cluster = None,
    timeout: Timeout = None,
) -> None:
    """Recompute a store from the store alone, and compare."""
    from workflows.engine.rerun import rerun as recompute
    from workflows.engine.runner import Options

    options = Options(workers, cluster, timeout=timeout, progress=True)
    chosen = (sample, seed) if sample else None
    result = recompute(open_intact(store), out, chosen, allow_code, tolerance, options)
    say(f"Recomputed {result.points:,} points.")
    say(f"Software: {'; '.join(result.changes) or 'unchanged'}\n")
    differs = _show_values(result.differences)
    verdict = "differ beyond" if differs else "agree within"
    say(f"\nThe results {verdict} a tolerance of {tolerance:g}.")
    raise Exit(int(differs))


def diff(
    a: Annotated[str, Argument(help="A store.")],
    b: Annotated[str, Argument(help="Another store.")],
    tolerance: Tolerance = TOLERANCE,
) -> None:
    """Show how two stores differ in inputs, software and values."""
    from workflows.engine.compatibility import code_changes, input_differences
    from workflows.store.compare import compare_values
    from workflows.store.provenance import software_changes

    first, second = open_intact(a), open_intact(b)
    inputs = input_differences(first, second)
    software = code_changes(first.layout.study.source, second.layout.study.source)
    software += software_changes(first.layout.software[-1], second.layout.software[-1])
    for title, lines in (("Inputs", inputs), ("Software", software)):
        say(f"{title}:" + ("".join(f"\n  {line}" for line in lines) or " the same"))
    differences = compare_values(first, second, tolerance)
    reverse = compare_values(second, first, tolerance)
    unmatched = [max((d.unmatched for d in found), default=0) for found in (differences, reverse)]
    say()
    differs = _show_values(differences)
    for name, count in zip("AB", unmatched, strict=True):
        if count:
            say(f"{count:,} points are finished only in {name}.")
    raise Exit(int(differs or bool(inputs) or any(unmatched)))


def _show_values(differences: "list[Difference]") -> bool:
    rows = (
        (d.output, f"{d.compared:,}", f"{d.differing:,}", f"{d.largest:.3g} {d.unit}")
        for d in differences
    )
    table(("output", "compared", "differing", "largest difference"), rows)
    return any(difference.differing for difference in differences)
