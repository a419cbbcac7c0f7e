"""Route mismatch: (km missed + km invented) / true km."""

from typing import NamedTuple

import numpy as np

from hpmp.trips.routes import Legs, owner_of_rows


class Stretches(NamedTuple):
    """Parts of edges driven, in any order. One whose `low_km` is the higher counts as undone."""

    driver: np.ndarray
    way: np.ndarray  # `2 * edge + is_reversed`; negative on a bridge
    low_km: np.ndarray
    high_km: np.ndarray


def stretches_of(legs: Legs) -> Stretches:
    way = 2 * legs.edge.astype(np.int64) + (legs.to_km < legs.from_km)
    low_km, high_km = np.minimum(legs.from_km, legs.to_km), np.maximum(legs.from_km, legs.to_km)
    return Stretches(owner_of_rows(legs.first), way, low_km, high_km)


def driven_km(stretches: Stretches, drivers: int) -> np.ndarray:
    return np.bincount(stretches.driver, stretches.high_km - stretches.low_km, drivers)


def wrong_km(true: Stretches, found: Stretches, drivers: int) -> np.ndarray:
    """Each driver's km missed plus km invented. Direction and repeated passes both count."""
    driver = np.concatenate([true.driver, true.driver, found.driver, found.driver])
    way = np.concatenate([true.way, true.way, found.way, found.way])
    km = np.concatenate([true.low_km, true.high_km, found.low_km, found.high_km])
    change = np.repeat([1, -1, -1, 1], [len(true.way)] * 2 + [len(found.way)] * 2)
    order = np.lexsort((km, way, driver))
    surplus = np.cumsum(change[order])[:-1]  # zero again at the end of each way
    return np.bincount(driver[order][:-1], np.abs(surplus) * np.diff(km[order]), drivers)
