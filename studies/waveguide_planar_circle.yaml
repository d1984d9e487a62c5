# How flat is the top of the 8 x 8 array of Casula, Mazzarella and Montisci (2013), and over what band?
# Their Table 1 excitations, in half-height WR-90 with every coupling slot at 45 degrees.
name: waveguide-planar-circle
model: waveguide.planar_array
fixed:
  guide_height: 5.08 mm
  wall_thickness: 1 mm
  slot_width: 1.5 mm
  design_frequency: 9 GHz
  coupling_angle: 45
  excitation: planar/casula_circle_excitation.csv
  mask_radius: 0.25  # only to measure against: the excitations are given
  taper_level: 20
sweep:
  frequency: {start: 8.96 GHz, stop: 9.04 GHz, step: 5 MHz}
outputs: [slot_offsets, slot_lengths, converged, gain, s11, ripple, sidelobe_level, pattern_error, bandwidth, uv_pattern]
