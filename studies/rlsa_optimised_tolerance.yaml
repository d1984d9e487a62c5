# Does an optimised 250 mm plate keep its lead over the recipe's when the foam, the guide's height
# and the slots are a little off? Each plate is designed once, and built 32 times.
#   slotsweep tolerance rlsa-optimised-tolerance.zarr --where "worst_gain > 27.5 dBi"
name: rlsa-optimised-tolerance
model: rlsa.single_layer
fixed:
  design_frequency: 11.85 GHz
  diameter: 250 mm
  inner_radius: 12 mm
  coupling: 30 1/m
  taper: max_gain
  matching_slots: true
  loss_tangent: 0.0005
sweep:
  design_bandwidth: [300 MHz, 1200 MHz]
  optimize: [0, 80]
  trial:
    sample: sobol
    count: 32
    seed: 1
    over:
      permittivity_error: {normal: [0, 0.02]}
      guide_height_error: {normal: [0 mm, 0.1 mm]}
      slot_length_error: {uniform: [-0.05 mm, 0.05 mm]}
outputs: [worst_gain]
