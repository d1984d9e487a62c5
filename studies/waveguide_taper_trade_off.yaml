# What does a deeper taper cost in gain, beamwidth and bandwidth, on El Misilmani's ten-slot
# S-band array, and does each design method reach the level asked?
name: waveguide-taper-trade-off
model: waveguide.linear_array
fixed:
  waveguide: WR-284
  design_frequency: 3 GHz
  slot_count: 10
  slot_ends: elliptical
sweep:
  method: [elliott, closed_form]
  taper: [chebyshev, taylor_one_parameter]
  taper_level: {start: 20 dB, stop: 40 dB, step: 5 dB}
  frequency: {start: 2.92 GHz, stop: 3.08 GHz, step: 20 MHz}
