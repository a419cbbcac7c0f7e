"""Threads, memory and time for each rule, from the size of its inputs.

The figures are from `benchmarks/`: memory with half again or more to spare, and time for a
processor five times slower and for compiling kernels.
"""

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple


class Need(NamedTuple):
    """A base, and how much more for each MB of input."""

    base_mb: float = 1000
    mb_per_mb: float = 2
    base_minutes: float = 10
    minutes_per_mb: float = 0.01
    mb_per_thread: float = math.inf
    most_threads: int = 1
    most_mb: float = math.inf


NEEDS = {
    "light": Need(),
    # Memory follows the roads, and a large extract is mostly other things.
    "network": Need(1500, 80, 15, 0.1, 100, 4, most_mb=16_000),
    "table": Need(1500, 12, 10, 0.02, 100, 4),
    "synthetic_fleet": Need(1500, 2, 30, 0.05),
    "fill": Need(1000, 1.5, 15, 0.05, 50, 2),
    "cells": Need(1500, 100, 30, 10),
    "greedy": Need(2000, 3, 15, 0.1),
    "route_cover": Need(2500, 8, 30, 0.1),
    "trajectories": Need(1500, 2, 15, 0.1, 100, 2),
    "report": Need(1500, 3, 10, 0.02),
}


def _size_mb(files: Iterable[str]) -> float:
    """Snakemake asks again once the files that are still missing have been made."""
    return sum(path.stat().st_size for path in map(Path, files) if path.is_file()) / 1e6


def threads_for(kind: str, extra_mb: float = 0) -> Callable[..., int]:
    need = NEEDS[kind]

    def threads(wildcards: Any, input: Any) -> int:
        return min(1 + int((_size_mb(input) + extra_mb) / need.mb_per_thread), need.most_threads)

    return threads


def resources_for(kind: str, extra_mb: float = 0) -> dict[str, Callable[..., int]]:
    """Both double with each retry. `extra_mb` stands for data that is no input of the rule."""
    need = NEEDS[kind]

    def mem_mb(wildcards: Any, input: Any, attempt: int) -> int:
        size_mb = _size_mb(input) + extra_mb
        return math.ceil(min(need.base_mb + need.mb_per_mb * size_mb, need.most_mb)) * 2 ** (
            attempt - 1
        )

    def runtime(wildcards: Any, input: Any, attempt: int) -> int:
        size_mb = _size_mb(input) + extra_mb
        return math.ceil(need.base_minutes + need.minutes_per_mb * size_mb) * 2 ** (attempt - 1)

    return {"mem_mb": mem_mb, "runtime": runtime}
