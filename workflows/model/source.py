"""The code behind a model: which files it is, and a fingerprint that ignores comments."""

import ast
import hashlib
import site
import sys
import sysconfig
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from importlib.util import decode_source, resolve_name
from pathlib import Path

from workflows.catalogue import MODELS
from workflows.errors import InputError, suggestion

USER_MODULE = "slotsweep_user_model"
OWN_ROOT = Path(__file__).resolve().parents[2]
SOLVER_PACKAGES = ("slotcore", "workflows.catalogue")
ENGINE_PACKAGES = ("workflows", "cluster")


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

    @property
    def bundled(self) -> bool:
        return self.reference in MODELS

    @property
    def fingerprint(self) -> str:
        return digest(repr((self.attribute, sorted(self.digests.items()))).encode())


def find_source(reference: str, directory: Path) -> ModelSource:
    """Read a catalogue model's code, or a user's with all the local modules that it imports."""
    target, _, attribute = MODELS.get(reference, reference).rpartition(":")
    if not target or not attribute:
        hint = suggestion(reference, MODELS)
        if reference.endswith(".py"):
            hint = f'Name the function too, as in "{reference}:my_function".'
        raise InputError(f'there is no model "{reference}". {hint}')
    roots = [directory]
    if target.endswith(".py"):
        name, path = USER_MODULE, directory / Path(target).expanduser()
        roots = [path.parent, directory]
    else:
        name, path = target, _locate(target, roots, target) or Path()
    if not path.is_file():
        raise InputError(f'cannot find "{target}". Paths are relative to the study file.')
    modules = _reachable(name, path, roots)
    return ModelSource(
        reference=reference,
        module=name,
        attribute=attribute,
        directory=str(directory),
        modules={key: m for key, m in modules.items() if not _within(key, SOLVER_PACKAGES)},
        digests={key: _read_code(module.text)[0] for key, module in modules.items()},
    )


def solver_digests(names: list[str]) -> dict[str, str | None]:
    """Digests of the named solver modules as installed here; None for one that is missing."""
    paths = {name: _locate(name, [], "") for name in names if _within(name, SOLVER_PACKAGES)}
    return {n: _read_code(_read(path).text)[0] if path else None for n, path in paths.items()}


def digest(content: bytes) -> str:
    """A short hash."""
    return hashlib.sha256(content).hexdigest()[:20]


@cache
def library_folders() -> tuple[Path, ...]:
    """Where Python and installed packages live."""
    folders = [sysconfig.get_path(key) for key in ("stdlib", "platstdlib", "purelib", "platlib")]
    folders += [*site.getsitepackages(), site.getusersitepackages()]
    return tuple(Path(folder).resolve() for folder in folders)


def _reachable(name: str, path: Path, roots: list[Path]) -> dict[str, Module]:
    """Follow import statements, those inside functions too, but not into other libraries."""
    modules, queue = {name: _read(path)}, [name]
    while queue:
        importer = queue.pop()
        package = importer if modules[importer].is_package else importer.rpartition(".")[0]
        for imported in (*_parents(importer), *_imports(modules[importer], package)):
            if imported not in modules and (found := _locate(imported, roots, name)):
                modules[imported] = _read(found)
                queue.append(imported)
    return modules


def _locate(name: str, roots: list[Path], model_module: str) -> Path | None:
    top = name.partition(".")[0]
    if _within(name, SOLVER_PACKAGES):
        is_index = top == "workflows" and OWN_ROOT.joinpath(*name.split(".")).is_dir()
        folders = [] if is_index else [OWN_ROOT]
    elif top in ENGINE_PACKAGES or top in sys.stdlib_module_names:
        folders = []
    else:
        folders = [*roots, *(Path(entry).resolve() for entry in sys.path)]
        if top != model_module.partition(".")[0]:
            folders = [folder for folder in folders if folder not in library_folders()]
    for folder in folders:
        base = folder.joinpath(*name.split("."))
        for candidate in (base / "__init__.py", base.parent / f"{base.name}.py"):
            if candidate.is_file():
                return candidate
    return None


def _within(name: str, packages: tuple[str, ...]) -> bool:
    return any(name == package or name.startswith(package + ".") for package in packages)


def _parents(name: str) -> Iterator[str]:
    while name := name.rpartition(".")[0]:
        yield name


def _imports(module: Module, package: str) -> Iterator[str]:
    for name in _read_code(module.text)[1]:
        if package or not name.startswith("."):
            try:
                yield resolve_name(name, package)
            except ImportError:
                continue


def _read(path: Path) -> Module:
    try:
        module = Module(str(path.resolve()), decode_source(path.read_bytes()))
        _read_code(module.text)
    except SyntaxError as error:
        raise InputError(f"{path}:{error.lineno}: {error.msg}") from error
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {error}") from error
    return module


@lru_cache(maxsize=512)
def _read_code(text: str) -> tuple[str, tuple[str, ...]]:
    """Digest of the code without comments, docstrings or layout, and the names it imports."""
    tree, imports = ast.parse(text), []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            imports += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = "." * node.level + (node.module or "")
            imports += [base, *(base + "." * bool(node.module) + a.name for a in node.names)]
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            imports += [str(a.value) for a in node.args[:1] if isinstance(a, ast.Constant)]
        elif (
            isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef)
            and ast.get_docstring(node) is not None
        ):
            del node.body[0]
    return digest(ast.unparse(tree).encode()), tuple(imports)
