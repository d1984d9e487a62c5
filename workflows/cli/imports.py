"""Keep the garbage collector off what a command imports, all of which lives to the end."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

PATIENCE = 500_000  # new objects between collections; about as many as all the libraries make


@contextmanager
def lasting_imports() -> Iterator[None]:
    """Collect seldom meanwhile, and never look at these objects again, not even at exit."""
    usual = gc.get_threshold()
    gc.set_threshold(PATIENCE)
    try:
        yield
    finally:
        gc.freeze()
        gc.set_threshold(*usual)
