# Which stock board and spacer give the best printed radial line antenna at 20 GHz?
# The slots are etched in a hydrocarbon-ceramic laminate, which lies on methacrylimide foam over a
# copper plate. guide_height is the board and the foam together. The feed is 0.141 inch cable.
name: rlsa-printed-20ghz
model: rlsa.single_layer
fixed:
  design_frequency: 20 GHz
  diameter: 250 mm
  inner_radius: 17 mm
  angular_spacing: 7 mm
  slot_width: 0.5 mm
  coupling: 30 1/m
  taper: max_gain
  centre_peak: false
  wall_thickness: 0.035 mm
  conductivity: 5.8e7 S/m
  roughness: 0.5 um
  sheet_permittivity: 3.55
  sheet_loss_tangent: 0.0027
  permittivity: 1.07
  loss_tangent: 0.001
  probe: disc
  probe_diameter: 0.92 mm
  coax_diameter: 2.98 mm
sweep:
  stack:
    zip:
      sheet_thickness: {values: [0.508, 0.813, 0.813, 1.524, 1.524], unit: mm}
      guide_height: {values: [2.508, 2.813, 3.813, 3.524, 4.524], unit: mm}
  frequency: {start: 19.5 GHz, stop: 20.5 GHz, step: 100 MHz}
outputs:
  [gain, efficiency, s11, sidelobe_level, axial_ratio, effective_index, dielectric_loss,
   conductor_loss, termination_loss, chosen_probe_height, chosen_disc_diameter, chosen_disc_thickness]
