"""Link budgets: for a stated gain, or for the gain of an antenna model."""

MODELS = {
    "link.budget": "workflows.catalogue.link.budget:MODEL",
    "link.double_layer": "workflows.catalogue.link.antennas:DOUBLE_LAYER",
    "link.single_layer": "workflows.catalogue.link.antennas:SINGLE_LAYER",
    "link.linear": "workflows.catalogue.link.antennas:LINEAR",
}
