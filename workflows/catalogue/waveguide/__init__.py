"""Models of slots in rectangular waveguide."""

MODELS: dict[str, str] = {}
