model: waveguide.planar_array
fixed: {rows: 4, columns: 4, taper_level: 20 dB}
sweep:
  frequency: [9.375 GHz]
