model: waveguide.slot
sweep:
  slot_ends: [square, round]
  frequency: [9 GHz, 9.375 GHz]
