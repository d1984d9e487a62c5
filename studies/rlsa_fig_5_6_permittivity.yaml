# How does the dielectric change the gain and bandwidth of a 600 mm double-layer antenna?
# Takada (1991), figure 5-6.
name: rlsa-fig-5-6
model: rlsa.double_layer
sweep:
  permittivity: {start: 1.2, stop: 2.2, step: 0.1}
outputs: [peak_gain, bandwidth, longest_slot]
