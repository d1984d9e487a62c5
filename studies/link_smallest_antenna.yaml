# What is the smallest antenna that receives the BS-3 satellite at a C/N of 14 dB on every channel?
# The link is Table 1-2 of Takada (1991). After the run:
#   slotsweep pareto link-smallest-antenna.zarr --min diameter --where "link_margin >= 0"
name: link-smallest-antenna
model: link.single_layer
fixed:
  design_frequency: 11.85 GHz
  wall_thickness: 0.5 mm
  taper: max_gain
  noise_figure: 1.5 dB
  required_carrier_to_noise: 14 dB
sweep:
  diameter: {start: 350 mm, stop: 600 mm, step: 10 mm}
  coupling: [15 1/m, 20 1/m, 25 1/m]
  frequency: {start: 11.7 GHz, stop: 12 GHz, step: 50 MHz}
outputs: [gain, required_gain, carrier_to_noise, link_margin]
