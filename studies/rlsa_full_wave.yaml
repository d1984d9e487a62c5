# How near is the circuit analysis to the full wave, and what do refinement and matching slots add?
# Antenna b of Takada (1991), Table 6-2, by both analyses.
name: rlsa-full-wave
model: rlsa.single_layer
fixed:
  diameter: 300 mm
  coupling: 17.2 1/m
sweep:
  matching_slots: [false, true]
  refine: [0, 3]
  analysis: [circuit, full_wave]
  frequency: {start: 11.65 GHz, stop: 12.05 GHz, step: 200 MHz}
outputs: [gain, efficiency, termination_loss, sidelobe_level, asymmetry]
