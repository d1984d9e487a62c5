model: rlsa.slot_set
sweep:
  slot_set: [single, circular_pair]
  slot_length: [9.5 mm, 40 mm]
  frequency: [11.8 GHz, 12 GHz]
