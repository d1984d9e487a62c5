model: rlsa.layout
fixed: {layout: spiral.csv, diameter: 140 mm, polarization: right}
sweep:
  frequency: [11.85 GHz]
