"""Record a release: `python record.py NAME`, with that release installed. Never redo a record.

NAME.json gets its interface, and NAME.zip each of the studies here with its store. A study that
lists no outputs is given all of its model's.
"""

import json
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from interface import interface

from workflows import run
from workflows.loading.loader import bundled_models

HERE = Path(__file__).resolve().parent


def record(name):
    (HERE / f"{name}.json").write_text(json.dumps(interface(), separators=(",", ":")) + "\n")
    with TemporaryDirectory() as temporary:
        folder = shutil.copytree(HERE / "studies", Path(temporary, "studies"))
        for study in sorted(folder.glob("*.yaml")):
            text = study.read_text()
            model = bundled_models().get(text.split()[1])
            if model and "outputs:" not in text:
                study.write_text(f"{text}outputs: [{', '.join(model.outputs)}]\n")
            found = run(study, study.with_suffix(".zarr"), workers=1)
            print(study.stem, found.status.values.tolist())
        shutil.make_archive(HERE / name, "zip", folder)


if __name__ == "__main__":
    record(sys.argv[1])
