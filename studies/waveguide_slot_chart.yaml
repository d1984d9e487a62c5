# How long must a longitudinal slot in WR-90 be to resonate, and what conductance has it then,
# for each offset and shape of end?
name: waveguide-slot-chart
model: waveguide.slot
fixed:
  waveguide: WR-90
  frequency: 9.375 GHz
sweep:
  slot_ends: [square, round, elliptical]
  slot_offset: {start: 1 mm, stop: 7 mm, step: 1 mm}
outputs: [resonant_length, resonant_conductance]
