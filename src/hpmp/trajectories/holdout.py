"""Set some drivers aside, to score plans on routes that they were not made for."""

import hashlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np


class Split(NamedTuple):
    training: np.ndarray
    held_out: np.ndarray


def split_drivers(driver_ids: Sequence[str], share: float, seed: int) -> Split:
    """By a hash of each id. Given two drivers and a share, neither side is empty."""
    count = len(driver_ids)
    hashes = [hashlib.sha256(f"{seed}:{driver}".encode()).digest() for driver in driver_ids]
    order = np.array(sorted(range(count), key=hashes.__getitem__), np.int64)
    held = min(max(round(share * count), 1), count - 1) if share else 0
    return Split(np.sort(order[held:]), np.sort(order[:held]))
