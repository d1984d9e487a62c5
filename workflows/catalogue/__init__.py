"""The bundled models, which wire `slotcore` solvers into stages. Each is imported on first use.

These `__init__` files only list models. They are not fingerprinted, so that a new entry does not
outdate every store.
"""

from workflows.catalogue import link, rlsa, waveguide

MODELS = rlsa.MODELS | waveguide.MODELS | link.MODELS
