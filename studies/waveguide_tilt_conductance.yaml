# How does tilt set the conductance and the radius of a resonant semi-circular slot?
# Ghafoorzadeh's figures 8 and 9.
name: waveguide-tilt-conductance
model: waveguide.semicircular_slot
fixed:
  waveguide: WR-90
  frequency: 10.6 GHz
  outer_radius: 5 mm
sweep:
  tilt: {values: [12.5, 15, 17.5, 20, 25, 30, 35, 40, 45, 50, 60], unit: degree}
outputs: [resonant_conductance, resonant_radius, resonant_inner_radius, resonant_length]
