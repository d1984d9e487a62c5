model: link.budget
sweep:
  gain: [30 dBi, 34 dBi]
  frequency: [11.85 GHz]
