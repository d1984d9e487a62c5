"""`working_folder: per_call`: a fresh folder for each call, kept if the call fails."""

import os
import shutil
import socket
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from workflows.engine.no_value import NoValue, Result
from workflows.loading.depends import FAILED_CALLS, MAX_KEPT_BYTES, nested_folder
from workflows.loading.digests import MISSING
from workflows.loading.source import ModelSource
from workflows.store.layout import FAILED


class CallFolders:
    """One call's folder at a time, under `root`.

    A failed call's moves to `failed`, or else to this machine's temporary folder.
    """

    def __init__(self, source: ModelSource, failed: Path | None, keep: bool) -> None:
        self.source, self.failed, self.keeps = source, failed, keep
        self.root = os.path.realpath(tempfile.mkdtemp(prefix="slotsweep-call-"))
        self._current = Path(self.root)

    @classmethod
    def of(
        cls, source: ModelSource, failed: Path | None = None, keep: bool = True
    ) -> "CallFolders | None":
        return cls(source, failed, keep) if source.per_call else None

    def fresh(self) -> str:
        """An empty folder but for copies of the declared files, each at its path from the study."""
        self.close()
        os.makedirs(self.root, 0o700, exist_ok=True)
        found = self.source.depends.digests.items()
        names = [name for name, value in found if value != MISSING and not os.path.isabs(name)]
        self._current = nested_folder(Path(tempfile.mkdtemp(dir=self.root)), names)
        for name in names:
            original, copy = Path(self.source.directory, name), self._current / name
            copy.parent.mkdir(parents=True, exist_ok=True)
            if original.stat().st_size > MAX_KEPT_BYTES:
                copy.symlink_to(original)
            else:
                shutil.copy(original, copy)
        return str(self._current)

    def settle(self, stage: str, result: Result) -> Result:
        """The call's result; if it failed, with the place where its folder now is."""
        if self.keeps and type(result) is NoValue and result.state == FAILED:
            result = replace(result, detail=f"{result.detail}\n{self._keep(stage)}")
        self.close()
        return result

    def _keep(self, stage: str) -> str:
        """Move the folder out of the way of `close`, and say where to."""
        for parent in (*filter(None, [self.failed]), None):
            with suppress(OSError):
                if parent:
                    parent.mkdir(exist_ok=True)
                    (parent / FAILED_CALLS).touch()
                kept = tempfile.mkdtemp(prefix=f"{'' if parent else 'failed-'}{stage}-", dir=parent)
                for entry in self._current.iterdir():
                    shutil.move(entry, kept)
                host = "" if parent else f" on {socket.gethostname()}"
                return f"Its working folder is kept{host}: {kept}"
        return "Its working folder could not be kept."

    def close(self) -> None:
        shutil.rmtree(self.root, ignore_errors=True)
