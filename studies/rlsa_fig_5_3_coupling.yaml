# Which coupling factor gives a double-layer antenna its highest gain, at each diameter?
# Takada (1991), figures 5-3 and 5-4: the maximum over coupling lies near 3.2 / diameter.
name: rlsa-fig-5-3
model: rlsa.double_layer
sweep:
  diameter: {start: 300 mm, stop: 1000 mm, step: 100 mm}
  coupling: {start: 1 1/m, stop: 16 1/m, step: 0.2 1/m}
outputs: [gain, efficiency, termination_loss]
