model: link.single_layer
fixed: {diameter: 250 mm, row_model: isolated}
sweep:
  frequency: [11.9 GHz]
outputs: [gain, carrier_to_noise, link_margin, required_gain]
