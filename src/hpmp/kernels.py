"""numba compilation, with a cache that is never stale and that concurrent jobs can share."""

import fcntl
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.compiler_lock import global_compiler_lock

from hpmp.sources import PACKAGE, digest_files, source_closure

Function = TypeVar("Function", bound=Callable[..., Any])

# numba compiles a callee again for every literal and integer width; these casts prevent that.
int64 = cast(Callable[[Any], int], np.int64)
boolean = cast(Callable[[Any], bool], np.bool_)

_locked: set[Path] = set()


def kernel(function: Function) -> Function:
    """Compile on first use. The result releases the GIL, so threads can share the work."""
    return _compiled(function)


def inner_kernel(function: Function) -> Function:
    """A kernel for hot loops: it is inlined, and allocates nothing, so counts no references.

    A call would copy every array of every tuple passed, and count it with two atomic operations.
    """
    return _compiled(function, _nrt=False, forceinline=True)


def _compiled(function: Function, **options: Any) -> Function:
    folder = _cache_folder(Path(function.__code__.co_filename))
    settings: Any = numba.config
    previous, settings.CACHE_DIR = settings.CACHE_DIR, str(folder)
    try:
        dispatcher: Any = numba.njit(cache=True, nogil=True, error_model="numpy", **options)(
            function
        )
    finally:
        settings.CACHE_DIR = previous
    if hasattr(dispatcher, "compile"):  # not under NUMBA_DISABLE_JIT
        dispatcher.compile = global_compiler_lock(_alone_in(folder)(dispatcher.compile))
    return cast(Function, dispatcher)


@cache
def _cache_folder(source: Path) -> Path:
    """Named after all the code that a kernel may inline: numba watches only its own file."""
    if os.environ.get("NUMBA_CACHE_DIR"):
        base = Path(os.environ["NUMBA_CACHE_DIR"])
    elif os.access(PACKAGE, os.W_OK):
        base = PACKAGE / "__pycache__"
    else:
        base = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hpmp"
    digest = digest_files(source_closure(source))[:16]
    return base / f"kernels-{numba.__version__}" / f"{source.stem}-{digest}"


@contextmanager
def _alone_in(folder: Path) -> Iterator[None]:
    """The first job compiles while the others wait, then they load its result.

    numba's own lock, taken before this one, does the same for threads.
    """
    if folder in _locked:
        yield
        return
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "lock").open("w") as lock:
        with suppress(OSError):  # some cluster file systems have no locks
            fcntl.lockf(lock, fcntl.LOCK_EX)
        _locked.add(folder)
        try:
            yield
        finally:
            _locked.remove(folder)
