"""How a model is declared: its stages, parameters, outputs and tolerances."""
