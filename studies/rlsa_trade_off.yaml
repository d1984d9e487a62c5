# How do size, dielectric, coupling and taper trade gain against bandwidth and sidelobes
# in a single-layer radial line antenna for the 12 GHz broadcast band?
# The plate has no thickness, which hardly moves these trades. Before cutting one, give your sheet's.
name: rlsa-trade-off
model: rlsa.single_layer
fixed:
  design_frequency: 11.85 GHz
  guide_height: 5 mm
  taper: synthesized
  inner_radius: 27 mm
  centre_peak: false
  # wall_thickness: 0.5 mm
sweep:
  diameter: {start: 300 mm, stop: 900 mm, step: 100 mm}
  permittivity: [1.3, 1.5, 1.7, 1.9]
  coupling: [10 1/m, 15 1/m, 20 1/m]
  taper_level: {values: [18, 22, 26, 30], unit: dB}
  frequency: {start: 11.1 GHz, stop: 12.6 GHz, step: 50 MHz}
