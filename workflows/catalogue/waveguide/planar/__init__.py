"""`waveguide.planar_array`: its parameters, input files, stages and outputs."""
