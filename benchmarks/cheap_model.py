"""A model that costs next to nothing, so that a run shows the engine's own cost."""

from workflows import Model, Stage


def model(a: float, b: float, c: float, d: float, e: float) -> dict[str, float]:
    return {"u": a + b * c, "v": d - e * a}


# Declared slow, so that each point is a block of its own.
many_blocks = Model("many_blocks", [Stage(model, ["u", "v"], seconds=10)])
