"""Radial line slot antenna models."""

MODELS = {
    "rlsa.slot_set": "workflows.catalogue.rlsa.slot_set:MODEL",
    "rlsa.probe": "workflows.catalogue.rlsa.probe:MODEL",
    "rlsa.double_layer": "workflows.catalogue.rlsa.circular:DOUBLE_LAYER",
    "rlsa.single_layer": "workflows.catalogue.rlsa.circular:SINGLE_LAYER",
    "rlsa.linear": "workflows.catalogue.rlsa.linear:MODEL",
    "rlsa.layout": "workflows.catalogue.rlsa.layout:MODEL",
}
