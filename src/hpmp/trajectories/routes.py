"""Filled routes, stored as stretches of edges rather than as points."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hpmp.trajectories.fleet import DAY_US

BRIDGE = -1


class Legs(NamedTuple):
    """Stretches of one edge each, in driving order. Every record ends a leg.

    A leg on the edge BRIDGE runs straight between the road legs on either side of it.
    """

    first: np.ndarray  # of each driver, who has at least one; one more entry closes the last
    edge: np.ndarray
    from_km: np.ndarray  # offsets on the edge
    to_km: np.ndarray
    end_km: np.ndarray  # along the route


class Fixes(NamedTuple):
    """Where along its driver's route each record lies."""

    first: np.ndarray
    km: np.ndarray
    time_us: np.ndarray


class Stays(NamedTuple):
    """Spells that the records show a driver in one place."""

    first: np.ndarray
    from_km: np.ndarray
    to_km: np.ndarray
    hours: np.ndarray


class Routes(NamedTuple):
    legs: Legs
    fixes: Fixes
    stays: Stays


class Refills(NamedTuple):
    """The route km at which a battery fills without a station, ascending for each driver."""

    first: np.ndarray
    km: np.ndarray


class Demand(NamedTuple):
    """Points on the routes at which a charge is due."""

    driver: np.ndarray
    km: np.ndarray
    lat: np.ndarray
    lon: np.ndarray


def days_of_data(fixes: Fixes) -> float:
    """From the first record to the last. A span under a day counts as one day."""
    span_us = fixes.time_us[fixes.first[1:] - 1].max() - fixes.time_us[fixes.first[:-1]].min()
    return max(float(span_us) / DAY_US, 1.0)


def route_km(legs: Legs) -> np.ndarray:
    return legs.end_km[legs.first[1:] - 1]


def driver_of_rows(first: np.ndarray) -> np.ndarray:
    return np.repeat(np.arange(len(first) - 1), np.diff(first))


def rest_refills(stays: Stays, rest_hours: float | None) -> Refills:
    """A refill at both ends of each stay longer than `rest_hours`; none if that is None."""
    is_rest = stays.hours > (np.inf if rest_hours is None else rest_hours)
    before = np.concatenate([[0], np.cumsum(is_rest)])
    km = np.stack([stays.from_km[is_rest], stays.to_km[is_rest]], axis=1).ravel()
    return Refills(2 * before[stays.first], km)


def join_routes(batches: Sequence[Routes]) -> Routes:
    """The drivers of all batches, in order."""
    parts = []
    for tables in zip(*batches, strict=True):
        counts = np.concatenate([[0], *(np.diff(table[0]) for table in tables)])
        columns = zip(*(table[1:] for table in tables), strict=True)
        parts.append(type(tables[0])(np.cumsum(counts), *map(np.concatenate, columns)))
    return Routes(*parts)
