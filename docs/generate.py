"""Write the pages that derive from the models' declarations."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path

from workflows.loading.loader import bundled_models
from workflows.study import describe
from workflows.study.editor_schema import study_schema

INTRODUCTION = """# Models

Generated from the models' declarations; `slotsweep models NAME` prints the same.
See the [conventions](theory/conventions.md) for signs and axes.
"""


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    body = ([f"`{name}`", *(cell.replace("|", r"\|") for cell in rest)] for name, *rest in rows)
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *body))


def pages() -> dict[str, str]:
    models = bundled_models()
    parts = [
        INTRODUCTION,
        table(("model", "what it is"), ((n, m.meaning) for n, m in models.items())),
    ]
    for name, model in models.items():
        parts += [
            f"## {name}\n",
            table(describe.PARAMETER_COLUMNS, describe.parameter_rows(model)),
            table(describe.OUTPUT_COLUMNS, describe.output_rows(model)),
        ]
    schema = json.dumps(study_schema(models), ensure_ascii=False)
    return {"models.md": "\n".join(parts), "study.schema.json": schema + "\n"}


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
