"""Moving every slot of a radial line, against the full wave, to meet a specification."""
