# How low can the sidelobes and the cross-polar lobes of a line of semi-circular slots be?
# The guide and outer radius are those of Ghafoorzadeh and Forooraghi (2009).
name: waveguide-semicircular-array
model: waveguide.semicircular_array
fixed:
  design_frequency: 10.6 GHz
  outer_radius: 5 mm
  conductivity: 2.5e7
sweep:
  slot_count: [8, 16]
  taper_level: [20, 30]
outputs: [slot_tilts, slot_inner_radii, gain, s11, sidelobe_level, cross_polarization, cross_polar_pattern, bandwidth]
