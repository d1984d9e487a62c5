# What does standing free add to the gain of El Misilmani's stick, and how strong is its field at 500 kW?
# Ten elliptical slots in WR-284, as in El Misilmani, Al-Husseini and Kabalan (2015).
name: waveguide-free-standing
model: waveguide.linear_array
fixed:
  waveguide: WR-284
  design_frequency: 3 GHz
  slot_ends: elliptical
  taper_level: 20
  input_power: 500 kW
sweep:
  exterior: [plate, free]
  slot_width: [5 mm, 8 mm, 11 mm]
outputs: [slot_offsets, slot_lengths, gain, s11, sidelobe_level, peak_field, azimuth_pattern]
