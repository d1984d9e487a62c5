# What ripple and sidelobes can 10 x 10 slots give an arrow-shaped beam, from its outline alone?
name: waveguide-planar-mask
model: waveguide.planar_array
fixed:
  design_frequency: 9 GHz
  rows: 10
  mask: planar/arrow_mask.csv
  mask_ripple: 1 dB
sweep:
  taper_level: [15, 20]
outputs: [slot_offsets, slot_lengths, converged, gain, s11, ripple, sidelobe_level, mask_margin, uv_pattern]
