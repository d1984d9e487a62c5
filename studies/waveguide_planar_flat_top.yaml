# Can 8 x 8 slots meet the circular mask of Casula, Mazzarella and Montisci (2013)?
# Synthesis alone misses it, so every slot is then optimised against the mask.
name: waveguide-planar-flat-top
model: waveguide.planar_array
fixed:
  guide_height: 5.08 mm
  wall_thickness: 1 mm
  slot_width: 1.5 mm
  design_frequency: 9 GHz
  mask_radius: 0.25
  mask_ripple: 0.5 dB
  taper_level: 20
sweep:
  design_bandwidth: [0 MHz, 20 MHz]
outputs: [slot_offsets, slot_lengths, gain, s11, ripple, sidelobe_level, mask_margin, uv_pattern]
