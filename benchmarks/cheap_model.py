"""A model that costs next to nothing, so that a run shows the engine's own cost."""


def model(a: float, b: float, c: float, d: float, e: float) -> dict[str, float]:
    return {"u": a + b * c, "v": d - e * a}
