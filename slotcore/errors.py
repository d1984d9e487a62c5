"""The one exception that solvers raise on purpose."""


class Infeasible(ValueError):
    """No such antenna exists, or it lies outside the solver's range of validity."""


def refuse(*problems: str) -> None:
    """Raise `Infeasible` with all the problems at once. An empty one is none."""
    if found := [problem for problem in problems if problem]:
        raise Infeasible("; ".join(found))
