# How does the guide's height change the gain and bandwidth of a 600 mm double-layer antenna?
# Takada (1991), figure 5-7.
name: rlsa-fig-5-7
model: rlsa.double_layer
sweep:
  guide_height: {start: 2 mm, stop: 8 mm, step: 1 mm}
outputs: [peak_gain, bandwidth, longest_slot]
