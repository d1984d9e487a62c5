model: rlsa.linear
fixed: {diameter: 200 mm, row_model: isolated, radome_thickness: 1 mm}
sweep:
  frequency: [12 GHz]
