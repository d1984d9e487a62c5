"""A worker with other code than the driver's is noticed."""

import shutil

import pytest

from tests.support import ROOT
from workflows.engine.worker import context


@pytest.mark.parametrize("file", ["engine/worker/block.py", "loading/watch.py", "store/store.py"])
def test_the_digest_sees_an_edit_of_what_a_task_runs(tmp_path, monkeypatch, file):
    shutil.copytree(ROOT / "workflows", tmp_path / "workflows")
    monkeypatch.setattr(context, "OWN_ROOT", tmp_path)
    digest = context.engine_digest.__wrapped__
    before = digest()
    with (tmp_path / "workflows" / file).open("a") as source:
        source.write("EDITED = True")
    assert digest() != before
