"""A search axis: its rounds, what its rows scored, which rows come next, and how it converged."""
