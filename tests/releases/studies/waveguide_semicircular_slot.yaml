model: waveguide.semicircular_slot
sweep:
  frequency: [10.6 GHz]
