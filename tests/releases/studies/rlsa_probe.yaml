model: rlsa.probe
fixed: {probe: disc, sheet_thickness: 0.5 mm, sheet_permittivity: 3.55}
sweep:
  frequency: [11.85 GHz, 12 GHz]
