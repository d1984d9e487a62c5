# How does El Misilmani's seven-slot prototype (Table 5) behave over frequency,
# and how much does it mind slots that are cut too short or too long?
name: waveguide-prototype
model: waveguide.linear_array
fixed:
  waveguide: WR-284
  design_frequency: 3.4045 GHz
  layout: waveguide_prototype.csv
  end_spacing: three_quarter
  slot_width: 5 mm
  slot_ends: elliptical
  exterior: free
sweep:
  slot_length_error: [-0.5 mm, 0 mm, 0.5 mm]
  frequency: {start: 3.3045 GHz, stop: 3.5045 GHz, step: 10 MHz}
