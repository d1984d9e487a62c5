"""The combinations of parameters that every radial line antenna refuses."""

from workflows.catalogue import materials
from workflows.catalogue.rlsa import feeds, radomes, specification


def check(given: set[str]) -> None:
    for part in (materials, feeds, radomes, specification):
        part.check(given)
