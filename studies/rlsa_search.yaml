# Which plates give the most gain and bandwidth for their size, with sidelobes below -16 dB?
# The antenna is that of rlsa_trade_off.yaml. Raise count and run again for a fuller front.
# The foam is a choice, so that designs share their tables of slots; a range takes ten times as long.
name: rlsa-search
model: rlsa.single_layer
fixed:
  design_frequency: 11.85 GHz
  guide_height: 5 mm
  centre_peak: false
  wall_thickness: 0.035 mm
  conductivity: 5.8e7 S/m
  roughness: 0.5 um
  loss_tangent: 0.0003
  sheet_thickness: 0.125 mm
  sheet_permittivity: 3.2
  sheet_loss_tangent: 0.008
  cover_thickness: 0.025 mm
  cover_permittivity: 3.5
  cover_loss_tangent: 0.02
  probe: disc
sweep:
  design:
    search:
      max: [gain, bandwidth]
      min: [diameter]
      where: sidelobe_level < -16 dB
      band: "11.7 GHz:12 GHz"
    count: 200
    seed: 1
    over:
      diameter: {uniform: [400 mm, 900 mm]}
      permittivity: {choice: [1.3, 1.4, 1.5, 1.6]}
      coupling: {uniform: [10 1/m, 20 1/m]}
      taper_level: {uniform: [18 dB, 30 dB]}
      inner_radius: {uniform: [27 mm, 45 mm]}
      taper: {choice: [synthesized, hansen, taylor]}
      matching_slots: {choice: [false, true]}
  frequency: [11.7 GHz, 11.85 GHz, 12 GHz]
outputs: [gain, sidelobe_level, bandwidth]
