model: rlsa.single_layer
fixed: {diameter: 200 mm, taper_level: 22 dB, loss_tangent: 0.001, wall_thickness: 0.1 mm}
sweep:
  analysis: [circuit, full_wave]
  frequency: [11.9 GHz]
