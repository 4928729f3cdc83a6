"""For work that makes very many objects, and keeps them all."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_MANY = 100_000


@contextmanager
def in_bulk() -> Iterator[None]:
    """Pauses the cycle collector, which would scan the growing rows again and again."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            if gc.get_count()[0] > _MANY:
                # This counts them as old at once, without a scan for each younger generation.
                gc.freeze()
                gc.unfreeze()
            gc.enable()
