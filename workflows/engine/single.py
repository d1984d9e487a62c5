"""`evaluate`: one point of any model, in this process and with no store."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING

import numpy as np

from workflows.engine.batch import Batch
from workflows.engine.graph import Graph
from workflows.engine.output_types import declared_outputs, first_layout, widened
from workflows.engine.worker.calls import DirectCaller
from workflows.engine.worker.evaluate import Evaluator
from workflows.errors import RunStopped
from workflows.loading.live import lent
from workflows.loading.loader import borrowing_modules, load_model
from workflows.model.declare import Model, StageFunction
from workflows.store.arrays import array_specs, filled
from workflows.store.layout import FAILED, OK, StoreLayout
from workflows.store.notes import joined
from workflows.study.load import Given, load_study

if TYPE_CHECKING:
    import xarray as xr


def evaluate(
    model: str | StageFunction | Model,
    /,
    *,
    outputs: Sequence[str] | None = None,
    **parameters: Given,
) -> "xr.Dataset":
    """One point, as `run` would store it. Parameters are written as under a study's `fixed`.

    An infeasible point shows in `status` and `reason`. The model's other exceptions are raised.
    """
    import xarray as xr

    listed = [outputs] if isinstance(outputs, str) else outputs
    naming = nullcontext(model) if isinstance(model, str) else lent(model)
    with naming as source, borrowing_modules():
        study = load_study({"model": source, "fixed": parameters, "outputs": listed})
        graph = Graph(study, load_model(study.source))
        evaluator = Evaluator(graph, DirectCaller(study.source, graph.model, raising=True))
        layout, batches = _settled(evaluator, declared_outputs(graph, first_layout(graph)))
    worst = max(batches, key=lambda batch: batch.state[0])
    status, notes = worst.state[0], joined(batch.detail.get(0, "") for batch in batches)
    if status == FAILED:
        raise RunStopped(worst.detail[0])
    values = {n: v[0, ...] for batch in batches for n, v in batch.values.items() if len(v)}
    reason = notes if status == OK else worst.detail[0]
    values |= {"status": np.array(status), "reason": np.array(reason, object)}
    specs = {name: spec for name, spec in array_specs(layout).items() if "/" not in name}
    values |= {name: spec.values for name, spec in specs.items() if spec.values is not None}
    variables = {
        name: (spec.dims, values.get(name, filled(spec.shape, spec.dtype)), spec.attributes)
        for name, spec in specs.items()
    }
    return xr.Dataset(variables, attrs={"model": study.source.reference})


def _settled(evaluator: Evaluator, layout: StoreLayout) -> tuple[StoreLayout, list[Batch]]:
    """A layout that holds the point, and each stored stage's outputs there."""
    nodes = [node for node in evaluator.graph.nodes.values() if node.stores]
    while True:
        batches = [evaluator.batch_at(node, {}, layout) for node in nodes]
        if not any(batch.needs_widening for batch in batches):
            return layout, batches
        for node, batch in zip(nodes, batches, strict=True):
            layout = widened(layout, node.name, batch.needs_widening)
