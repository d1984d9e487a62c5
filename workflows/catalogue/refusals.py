"""Refusals that give every size to change at once."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from slotcore import Infeasible
from workflows.units import show

Settings = Mapping[str, float | str]  # by parameter
# All other settings are lengths.
UNITS = {"slot_angle": "degree", "coupling": "1/m", "design_frequency": "Hz"}
WIDEST_BAND = 0.3  # of the design frequency


def require_band(design_frequency: float, band: float) -> None:
    if band > (widest := WIDEST_BAND * design_frequency):
        raise Infeasible(
            f"design_bandwidth is over {WIDEST_BAND:.0%} of design_frequency, which no slot spans. "
            f"Set it under {show(widest, 'Hz', 3)}"
        )


def rounded(size: float, digits: int = 2) -> float:
    """A size to suggest, of so many significant digits."""
    return float(f"{size:.{digits}g}")


def as_typed(settings: Settings) -> str:
    """Settings as a study file takes them."""
    return ", ".join(f"{name}: {show(v, UNITS.get(name, 'm'))}" for name, v in settings.items())


def with_settings(problem: Infeasible | str, settings: Settings) -> Infeasible:
    """A refusal, and the settings that lift it, if any are known."""
    return Infeasible(f"{problem}. Set {as_typed(settings)}" if settings else str(problem))


@contextmanager
def suggesting(settings: Callable[[], Settings]) -> Iterator[None]:
    """Add the settings to any refusal within. They are worked out only then."""
    try:
        yield
    except Infeasible as problem:
        raise with_settings(problem, settings()) from None
