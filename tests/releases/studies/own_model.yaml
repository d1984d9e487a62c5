model: own_model.py:guide
fixed: {table: spiral.csv}
sweep:
  width: [10 mm, 0.9 in]
  frequency: [10 GHz]
