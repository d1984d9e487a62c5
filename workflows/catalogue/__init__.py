"""The bundled models, which wire `slotcore` solvers into stages. Each is imported on first use."""

from workflows.catalogue import link, rlsa, waveguide

MODELS = rlsa.MODELS | waveguide.MODELS | link.MODELS
