"""Lets HiGHS solve on one thread in a process where others solve on more."""

from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def own_thread_pool() -> Iterator[None]:
    """HiGHS keeps the pool of its first solve, and refuses any later solve of another size.

    The pool is dropped before, for this solve's sake, and after, for the user's next one.
    """
    from highspy import Highs

    Highs.resetGlobalScheduler(True)
    try:
        yield
    finally:
        Highs.resetGlobalScheduler(True)
