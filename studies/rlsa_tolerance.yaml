# How many 450 mm radial line antennas still cover the 11.7 to 12.0 GHz band when the foam, the
# guide's height and the etched slots are a little off, and which error matters most?
#   slotsweep tolerance rlsa-tolerance.zarr --where "gain > 32.5 dBi"
name: rlsa-tolerance
model: rlsa.single_layer
fixed:
  design_frequency: 11.85 GHz
  diameter: 450 mm
  wall_thickness: 0.5 mm
  taper_level: 22 dB
sweep:
  trial:
    sample: sobol
    count: 64
    seed: 1
    over:
      permittivity_error: {normal: [0, 0.02]}
      guide_height_error: {normal: [0 mm, 0.1 mm]}
      slot_length_error: {uniform: [-0.05 mm, 0.05 mm]}
  frequency: {start: 11.7 GHz, stop: 12.0 GHz, step: 100 MHz}
outputs: [gain, sidelobe_level, axial_ratio, peak_gain, peak_frequency, bandwidth]
