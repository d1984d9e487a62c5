# What gain do the six single-layer antennas that Takada (1991) built have over frequency?
# Table 6-2, antennas a to f; they measured 70 to 84 % efficient, with a reflecting rim.
name: rlsa-table-6-2
model: rlsa.single_layer
sweep:
  antenna:
    zip:
      diameter: [0.25, 0.30, 0.35, 0.40, 0.45, 0.60]
      guide_height: {values: [5, 5, 5, 7.5, 3, 3.75], unit: mm}
      permittivity: [1.5, 1.5, 1.5, 1.55, 1.29, 1.53]
      coupling: [17.2, 17.2, 17.2, 23.4, 24.4, 23.4]
  frequency: {start: 11.35 GHz, stop: 12.55 GHz, step: 50 MHz}
