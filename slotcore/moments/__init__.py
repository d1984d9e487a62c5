"""The method of moments: shapes × regions × ports → one symmetric system → a solver."""
