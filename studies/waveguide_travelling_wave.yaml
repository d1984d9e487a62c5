# How far does the beam of a 40-slot travelling-wave array scan, and do its 30 dB sidelobes last?
name: waveguide-travelling-wave
model: waveguide.linear_array
fixed:
  design_frequency: 9.41 GHz
  conductivity: 2.5e7
  exterior: free
  slot_ends: round
  slot_count: 40
  taper: taylor
  taper_level: 30
  termination: load
  beam_tilt: -5
sweep:
  frequency: {start: 9.31 GHz, stop: 9.51 GHz, step: 20 MHz}
outputs: [slot_offsets, slot_lengths, slot_positions, gain, s11, beam_angle, sidelobe_level, termination_loss]
