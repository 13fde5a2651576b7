"""Keeping Python's cyclic garbage collector out of bulk work."""

import atexit
import gc
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from sweethub.model.terms import forget_unused_compounds

_MANY_OBJECTS = 50_000
_LARGE_JOBS_PER_COLLECTION = 8
_large_jobs = count(1)

# Python searches for cycles several times as it ends, and would go through dead terms each time.
atexit.register(forget_unused_compounds)


def skip_last_collections() -> None:
    """For a process that is sweethub's own, in which nothing waits to be finalised."""
    atexit.unregister(forget_unused_compounds)
    atexit.register(gc.freeze)


@contextmanager
def collector_paused() -> Iterator[None]:
    """Rows and terms come by the million and form no cycles, so scanning them only costs time."""
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        try:
            if gc.get_count()[0] > _MANY_OBJECTS and not gc.get_freeze_count():
                _after_large_job()
        finally:
            gc.enable()


def _after_large_job() -> None:
    """Move the job's objects to the oldest generation, so that the next collection skips them.

    Python does not count objects that are moved this way, so on its own it would never start the
    collection that frees their cycles.
    """
    if next(_large_jobs) % _LARGE_JOBS_PER_COLLECTION:
        gc.freeze()
        gc.unfreeze()
    else:
        gc.collect()
