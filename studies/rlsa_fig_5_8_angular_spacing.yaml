# How does the pairs' spacing change the gain and bandwidth of a 600 mm double-layer antenna?
# Takada (1991), figure 5-8.
name: rlsa-fig-5-8
model: rlsa.double_layer
sweep:
  angular_spacing: {start: 9 mm, stop: 16 mm, step: 1 mm}
outputs: [peak_gain, bandwidth, longest_slot]
