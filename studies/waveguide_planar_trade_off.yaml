# How do a circular planar array's diameter, taper and subarrays trade gain against bandwidth?
name: waveguide-planar-trade-off
model: waveguide.planar_array
fixed:
  waveguide: WR-90
  design_frequency: 9.375 GHz
sweep:
  diameter: [200 mm, 300 mm, 400 mm]
  taper_level: [20, 25]
  subarrays: [1, 2, 4]
outputs: [slot_count, converged, gain, sidelobe_level, beamwidth, port_s11, bandwidth]
