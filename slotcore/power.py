"""The power balance, which every antenna's analysis must pass."""

from slotcore.errors import Infeasible

BALANCE = 0.005  # a solve whose powers miss the input by more is refused


def require_balance(*powers: float) -> None:
    """Refuse a solve whose powers, each found on its own, do not sum to the unit input."""
    if not abs((total := sum(powers)) - 1) < BALANCE:
        raise Infeasible(f"the solve is not accurate here: powers sum to {total:.3f}")
