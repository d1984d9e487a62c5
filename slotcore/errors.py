"""The one exception that solvers raise on purpose."""


class Infeasible(ValueError):
    """No such antenna exists, or it lies outside the solver's range of validity."""
