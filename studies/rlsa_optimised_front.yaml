# How much gain can a small radial line antenna keep over a band, once every slot is optimised?
# optimize: 0 is the recipe, for comparison. It takes about a quarter of an hour of CPU. Then:
#   slotsweep plot rlsa-optimised-front.zarr worst_gain --x design_bandwidth --by optimize
#       --with long_line_gain --at "diameter=250 mm" --at "taper_level=17.57 dB"
name: rlsa-optimised-front
model: rlsa.single_layer
fixed:
  design_frequency: 11.85 GHz
  inner_radius: 12 mm
  coupling: 25 1/m
  taper: synthesized
sweep:
  diameter: [200 mm, 250 mm]
  design_bandwidth: {start: 150 MHz, stop: 1200 MHz, step: 350 MHz}
  taper_level: [17.57 dB, 24 dB]
  optimize: [0, 80]
outputs: [worst_gain, limits_met, long_line_gain, efficiency, sidelobe_level]
