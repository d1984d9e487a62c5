# Which slot set gives a linearly polarised antenna most gain and least reflection, at each size and
# coupling? The guide is that of Takada (1991), Table 7-1, under etched copper.
name: rlsa-linear-slot-sets
model: rlsa.linear
fixed:
  wall_thickness: 0.035 mm
sweep:
  slot_set: [plain, cancelling, parallel]
  diameter: [200 mm, 300 mm, 400 mm]
  coupling: [6 1/m, 12 1/m, 24 1/m]
outputs: [gain, efficiency, s11, termination_loss, sidelobe_level, cross_polarization, slot_count]
