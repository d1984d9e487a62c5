"""Models of slots in rectangular waveguide."""

MODELS = {
    "waveguide.slot": "workflows.catalogue.waveguide.slot:MODEL",
    "waveguide.linear_array": "workflows.catalogue.waveguide.linear_array:MODEL",
    "waveguide.planar_array": "workflows.catalogue.waveguide.planar.model:MODEL",
    "waveguide.semicircular_slot": "workflows.catalogue.waveguide.semicircular:MODEL",
    "waveguide.semicircular_array": "workflows.catalogue.waveguide.semicircular_array:MODEL",
}
