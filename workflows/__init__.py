"""Run parametric studies and read their results. The names here are the public interface."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from workflows.errors import Infeasible, InputError, InputWarning, RunStopped
from workflows.model.declare import Dimension, InputFile, Model, Output, Parameter, Stage

if TYPE_CHECKING:
    from xarray import Dataset

    from workflows.engine.run import run
    from workflows.engine.single import evaluate
    from workflows.store.results import open_results
    from workflows.study.load import load_study
    from workflows.study.study import Study

__all__ = [
    "Dimension",
    "Infeasible",
    "InputError",
    "InputFile",
    "InputWarning",
    "Model",
    "Output",
    "Parameter",
    "RunStopped",
    "Stage",
    "evaluate",
    "load_study",
    "open_results",
    "run",
]

_LAZY = {
    "evaluate": "workflows.engine.single",
    "load_study": "workflows.study.load",
    "open_results": "workflows.store.results",
    "run": "workflows.engine.run",
}


def __getattr__(name: str) -> Callable[..., "Study | Dataset"]:
    if name not in _LAZY:
        raise AttributeError(f"module 'workflows' has no attribute {name!r}")
    found = find_spec("cluster")
    if name == "run" and found and found.origin and not _is_ours(Path(found.origin)):
        raise ImportError(f'{found.origin} hides slotsweep\'s own package "cluster". Rename it.')
    return getattr(import_module(_LAZY[name]), name)


def _is_ours(file: Path) -> bool:
    return (file.parent.parent / "workflows").is_dir() and file.name == "__init__.py"
