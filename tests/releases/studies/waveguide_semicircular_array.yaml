model: waveguide.semicircular_array
fixed: {slot_count: 4, taper_level: 20}
sweep:
  frequency: [10.55 GHz, 10.6 GHz]
