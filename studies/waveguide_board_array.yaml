# What do eight slots in a via-walled board give across the 24 GHz band, with real copper?
# The board is 0.508 mm of a hydrocarbon laminate. Widths are between the centres of the vias.
name: waveguide-board-array
model: waveguide.linear_array
fixed:
  design_frequency: 24.125 GHz
  guide_width: 5.2 mm
  guide_height: 0.508 mm
  permittivity: 3.66
  loss_tangent: 0.0037
  conductivity: 5.8e7
  roughness: 0.4 um
  wall_thickness: 0.018 mm
  via_diameter: 0.4 mm
  via_pitch: 0.7 mm
  slot_width: 0.25 mm
  slot_ends: round
  slot_count: 8
  taper_level: 20
sweep:
  frequency: {start: 24 GHz, stop: 24.25 GHz, step: 25 MHz}
outputs: [slot_offsets, slot_lengths, gain, s11, sidelobe_level, bandwidth, dielectric_loss, conductor_loss]
