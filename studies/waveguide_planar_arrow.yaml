# Does the 10 x 10 array of Casula, Mazzarella and Montisci (2013) keep its arrow over its band?
# Their Table 2 excitations, in half-height WR-90 with every coupling slot at 45 degrees.
name: waveguide-planar-arrow
model: waveguide.planar_array
fixed:
  guide_height: 5.08 mm
  wall_thickness: 1 mm
  slot_width: 1.5 mm
  design_frequency: 9 GHz
  coupling_angle: 45
  excitation: planar/casula_arrow_excitation.csv
sweep:
  frequency: {start: 8.97 GHz, stop: 9.03 GHz, step: 5 MHz}
outputs: [slot_offsets, slot_lengths, converged, gain, s11, sidelobe_level, pattern_error, bandwidth, uv_pattern]
