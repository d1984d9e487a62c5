# How do a double-layer antenna's gain, efficiency and bandwidth change with its diameter?
# Takada (1991), figures 5-4 and 5-5, with the best coupling, 3.2 / diameter.
name: rlsa-fig-5-5
model: rlsa.double_layer
sweep:
  size:
    zip:
      diameter: {start: 300 mm, stop: 1000 mm, step: 100 mm}
      coupling: {values: [10.67, 8, 6.4, 5.33, 4.57, 4, 3.56, 3.2], unit: 1/m}
outputs: [peak_gain, bandwidth, efficiency]
