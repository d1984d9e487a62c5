"""From a study file to a resolved grid of parameter values."""
