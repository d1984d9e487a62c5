model: rlsa.double_layer
fixed: {diameter: 200 mm, coupling: 12 1/m, row_model: isolated, polarization: left}
sweep:
  frequency: [12 GHz]
