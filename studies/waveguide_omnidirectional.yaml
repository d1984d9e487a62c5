# How low must a 2.4 GHz stick's tubing be for it to radiate evenly all round?
# Eight slots in each broad wall, fed from an N connector.
name: waveguide-omnidirectional
model: waveguide.linear_array
fixed:
  design_frequency: 2.442 GHz
  guide_width: 94 mm
  wall_thickness: 3 mm
  conductivity: 2.5e7
  exterior: free
  slotted_walls: 2
  slot_count: 8
  slot_width: 6 mm
  slot_ends: round
  taper: uniform
  probe: plain
  probe_diameter: 3.04 mm
  coax_diameter: 9.9 mm
sweep:
  guide_height: [19 mm, 24 mm, 34 mm, 44 mm]
  frequency: [2.4 GHz, 2.442 GHz, 2.484 GHz]
outputs: [slot_offsets, slot_lengths, chosen_probe_height, chosen_back_short, gain, s11, azimuth_ripple, azimuth_pattern, bandwidth]
