"""What is cut. A shape gives its currents as weighted points, and knows nothing of regions."""
