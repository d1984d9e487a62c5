# How much matched band does optimising every slot of a ten-slot stick buy, and at what gain?
# A design_bandwidth of 0 leaves the design for one frequency.
name: waveguide-wide-band
model: waveguide.linear_array
fixed:
  design_frequency: 9.375 GHz
  conductivity: 2.5e7
  slot_count: 10
  taper_level: 25
sweep:
  design_bandwidth: [0 MHz, 300 MHz, 500 MHz, 680 MHz]
outputs: [slot_offsets, slot_lengths, short_position, gain, s11, sidelobe_level, bandwidth]
