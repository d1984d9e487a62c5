"""The code behind a model: which files and libraries it is, and its fingerprint."""

import ast
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.machinery import PathFinder
from importlib.util import decode_source, find_spec, resolve_name
from pathlib import Path

from workflows.catalogue import MODELS
from workflows.errors import InputError, suggestion
from workflows.loading.depends import Depends
from workflows.loading.digests import code_digest, digest, syntax_tree
from workflows.loading.libraries import OWN_PACKAGES, is_installed, libraries_of

USER_MODULE = "slotsweep_user_model"
OWN_ROOT = Path(__file__).resolve().parents[2]
SOLVER_PACKAGES = ("slotcore", "workflows.catalogue")
IMPORT_FUNCTIONS = ("import_module", "__import__")
THREAD_VARIABLES = tuple(f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA"))
MODEL_PATHS: set[str] = set()  # what the loaded model added to sys.path; no other's business


@dataclass(frozen=True)
class Module:
    """The text of one Python file, as it was when the study was loaded."""

    path: str
    text: str = field(repr=False)

    @property
    def is_package(self) -> bool:
        return self.path.endswith("__init__.py")


@dataclass(frozen=True)
class ModelSource:
    """All that a worker needs to load the very code that was fingerprinted."""

    reference: str  # as the study wrote it
    module: str
    attribute: str
    directory: str  # the study's; a user's model runs in it
    modules: dict[str, Module]  # the user's own files, by module name
    digests: dict[str, str]  # of those, and of the solver modules that they reach
    libraries: tuple[str, ...] = ()  # the installed distributions that they import
    depends: Depends = field(default_factory=Depends)
    per_call: bool = False  # each call has a working folder of its own
    threads: int = 1  # that the user's environment asks for
    script: str = ""  # for a model taken from a running script: what its `in_file` would be

    @property
    def thread_variables(self) -> dict[str, str]:
        return dict.fromkeys(THREAD_VARIABLES, str(self.threads)) if self.threads > 1 else {}

    @property
    def bundled(self) -> bool:
        return self.reference in MODELS

    @property
    def in_file(self) -> str:
        """A model's name in its file, and that file's digest."""
        return self.script or f"{self.attribute}:{self.digests.get(USER_MODULE)}"

    @property
    def fingerprint(self) -> str:
        declared = sorted([*self.depends.digests.items(), *self.depends.environment.items()])
        return digest(ascii((self.attribute, sorted(self.digests.items()), *declared)).encode())

    @property
    def file_keys(self) -> dict[str, str]:
        """The name under which a store keeps each of the user's modules."""
        return {name: digest(module.text.encode()) for name, module in self.modules.items()}

    def imports(self, name: str) -> bool:
        """Whether one of the user's own files imports this module."""
        return any(name in _imported_names(module.text) for module in self.modules.values())


def find_source(reference: str, directory: Path) -> ModelSource:
    """Read a catalogue model's code, or a user's with all the local modules that it imports."""
    target, _, attribute = MODELS.get(reference, reference).rpartition(":")
    if not target or not attribute:
        hint = suggestion(reference, MODELS)
        if reference.endswith(".py"):
            hint = f'Name the function too, as in "{reference}:my_function".'
        raise InputError(f'there is no model "{reference}". {hint}')
    roots = [] if reference in MODELS else [directory]
    if target.endswith(".py"):
        name, path = USER_MODULE, directory / Path(target).expanduser()
        roots = [path.parent, directory]
        first = _read(path) if path.is_file() else None
    else:
        name, first = target, _find(target, roots, target)
    if first is None:
        raise InputError(f'cannot find "{target}". Paths are relative to the study file.')
    return source_of(reference, name, attribute, directory, first, roots)


def source_of(
    reference: str, name: str, attribute: str, directory: Path, first: Module, roots: list[Path]
) -> ModelSource:
    """From the module that holds a model, and the folders in which its own imports may be."""
    modules, imported = _reachable(name, first, roots)
    _refuse_clash(imported, roots)
    return ModelSource(
        reference=reference,
        module=name,
        attribute=attribute,
        directory=str(directory),
        modules={key: module for key, module in modules.items() if not is_solver(key)},
        digests={key: module_digest(key, m.text, attribute) for key, m in modules.items()},
        libraries=tuple(sorted(libraries_of(_outside(imported, modules)))),
        threads=1 if reference in MODELS else asked_threads(),
    )


def module_digest(name: str, text: str, attribute: str) -> str:
    """A model's file may hold its driver too, in a `main` that only its guard calls."""
    return code_digest(text, without_main=name == USER_MODULE and attribute != "main")


def asked_threads() -> int:
    """The most that any of the usual variables asks for. OpenMP's may be a list."""
    counts = (os.environ.get(name, "").partition(",")[0].strip() for name in THREAD_VARIABLES)
    return max([1, *(int(count) for count in counts if count.isdecimal() and len(count) < 5)])


def solver_digests(names: Iterable[str]) -> dict[str, str | None]:
    """Digests of the named solver modules as this process has them; None for a missing one."""
    found = {name: _solver(name) for name in names if is_solver(name)}
    return {name: module_digest(name, m.text, "") if m else None for name, m in found.items()}


def is_solver(name: str) -> bool:
    """Whether a module is one of our own that computes results."""
    return any(name == package or name.startswith(package + ".") for package in SOLVER_PACKAGES)


def _reachable(name: str, first: Module, roots: list[Path]) -> tuple[dict[str, Module], set[str]]:
    """Follow import statements, those inside functions too, but not into installed libraries."""
    modules, queue, imported = {name: first}, [name], {name}
    while queue:
        importer = queue.pop()
        package = importer if modules[importer].is_package else importer.rpartition(".")[0]
        called = () if is_solver(importer) else _evaluated(modules[importer].text)
        for other in (*_parents(importer), *_imports(modules[importer], package), *called):
            if other not in imported and (found := _find(other, roots, name)):
                modules[other] = found
                queue.append(other)
            imported.add(other)
    return modules, imported


def _evaluated(text: str) -> list[str]:
    """The modules of the catalogue's models that a user's code may pass to `evaluate`."""
    named = [model for model in MODELS if model in text]
    if "evaluate" not in text or not (named or "workflows.evaluate" in _imported_names(text)):
        return []
    return [MODELS[model].partition(":")[0] for model in named or MODELS]


def _outside(imported: set[str], modules: dict[str, Module]) -> set[str]:
    followed = {name.partition(".")[0] for name in modules}
    return {name for name in imported if name.partition(".")[0] not in followed}


def _find(name: str, roots: list[Path], model_module: str) -> Module | None:
    """The file that importing `name` runs, unless it is the engine's or another library's."""
    top, *inner = name.split(".")
    if is_solver(name):
        return _solver(name)
    if top in OWN_PACKAGES or top in sys.stdlib_module_names:
        return None
    folders = [*roots, *(Path(entry).resolve() for entry in sys.path if entry not in MODEL_PATHS)]
    path = _file_of(folder.joinpath(top, *inner) for folder in folders)
    path = path or _file_of(base.joinpath(*inner) for base in _hooked(top))
    if path is None or (is_installed(path) and top != model_module.partition(".")[0]):
        return None
    return _read(path)


def _hooked(top: str) -> Iterator[Path]:
    """Where import hooks put a package, as those of editable installs do."""
    for finder in sys.meta_path:
        if finder is not PathFinder and not type(finder).__module__.startswith("workflows."):
            with suppress(Exception):  # the import itself reports a hook's fault
                if (spec := finder.find_spec(top, None)) and spec.has_location:
                    origin = Path(str(spec.origin))
                    yield origin.parent if origin.stem == "__init__" else origin.with_suffix("")


@cache
def _solver(name: str) -> Module | None:
    """Read once: a process goes on with the code that it imported, whatever is installed later."""
    top, *inner = name.split(".")
    spec = find_spec(top)
    folders = (spec and spec.submodule_search_locations) or []
    path = _file_of(Path(folder, *inner) for folder in folders)
    return _read(path) if path else None


def _file_of(bases: Iterable[Path]) -> Path | None:
    files = (f for base in bases for f in (base / "__init__.py", base.parent / f"{base.name}.py"))
    return next(filter(Path.is_file, files), None)


def _refuse_clash(imported: set[str], roots: list[Path]) -> None:
    theirs = _file_of(root / "cluster" for root in roots if root.resolve() != OWN_ROOT)
    if theirs and any(name.partition(".")[0] == "cluster" for name in imported):
        raise InputError(f'{theirs} clashes with slotsweep\'s own package "cluster". Rename it.')


def _parents(name: str) -> Iterator[str]:
    while name := name.rpartition(".")[0]:
        yield name


def _imports(module: Module, package: str) -> Iterator[str]:
    for name in _imported_names(module.text):
        if name and (package or not name.startswith(".")):
            with suppress(ImportError):
                yield resolve_name(name, package)


def _read(path: Path) -> Module:
    try:
        module = Module(str(path.resolve()), decode_source(path.read_bytes()))
        code_digest(module.text, without_main=False)
        _imported_names(module.text)  # while its tree is at hand
    except SyntaxError as error:
        raise InputError(f"{path}:{error.lineno}: {error.msg}") from error
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {error}") from error
    return module


@lru_cache(maxsize=512)
def _imported_names(text: str) -> tuple[str, ...]:
    names: list[str] = []
    by_call = any(name in text for name in IMPORT_FUNCTIONS)
    for node in (ast.walk if by_call else _statements)(syntax_tree(text)):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = "." * node.level + (node.module or "")
            names += [base, *(base + "." * bool(node.module) + a.name for a in node.names)]
        elif isinstance(node, ast.Call) and _callee(node) in IMPORT_FUNCTIONS:
            names += [str(a.value) for a in node.args[:1] if isinstance(a, ast.Constant)]
    return tuple(names)


def _statements(tree: ast.AST) -> list[ast.AST]:
    """As `ast.walk`, but not into expressions, which are most of a tree and hold no statement."""
    nodes = [tree]
    for node in nodes:
        nodes += (child for child in ast.iter_child_nodes(node) if not isinstance(child, ast.expr))
    return nodes


def _callee(call: ast.Call) -> str:
    return getattr(call.func, "attr", None) or getattr(call.func, "id", "")
