model: waveguide.linear_array
fixed: {slot_count: 6}
sweep:
  method: [elliott, closed_form]
  frequency: [9.4 GHz]
