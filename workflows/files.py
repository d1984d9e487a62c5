"""Write a user's file whole or not at all."""

import os
import re
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from workflows.errors import InputError


def target(name: str, suffixes: Collection[str]) -> Path:
    """Check a `--to` before any work is done. `.sNp` stands for any count of ports."""
    path = Path(name).expanduser()
    if not {path.suffix.lower(), re.sub(r"^\.s[1-9]\d?p$", ".sNp", path.suffix.lower())} & {
        *suffixes
    }:
        raise InputError(f"--to {name}: the name must end in one of {', '.join(suffixes)}")
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"--to {name}: this exists and is not a file. Choose another name.")
        if not path.parent.is_dir():
            raise InputError(f"--to {name}: there is no folder {path.parent}")
        if any((folder / "zarr.json").exists() for folder in path.resolve().parents):
            raise InputError(f"--to {name}: this lies inside a store. Choose another folder.")
    except OSError as error:
        raise InputError(f"--to {name}: {error.strerror}") from error
    return path


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A file to write, which takes the place of `path` only if the block ends well."""
    final = path.resolve()
    draft = final.with_name(f".{uuid.uuid4().hex[:12]}.partial{path.suffix.lower()}")
    try:
        draft.touch()
        yield draft
        if final.exists():
            shutil.copymode(final, draft)
        os.replace(draft, final)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            draft.unlink()
