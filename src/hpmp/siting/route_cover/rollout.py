"""The order in which to build a plan, and what each station adds."""

from itertools import accumulate

import numpy as np
import polars as pl

from hpmp.siting.problem import Problem
from hpmp.siting.route_cover.ledger import Ledger
from hpmp.siting.route_cover.passes import Passes, find_passes, only_sites
from hpmp.siting.route_cover.settings import CoverSettings


def rollout(problem: Problem, settings: CoverSettings, stations: pl.DataFrame) -> pl.DataFrame:
    """The fleet's figures after each new station, with perfect stop choice and the true range."""
    stations = stations.sort("rank", "station_id")
    existing = stations["existing"].to_numpy()
    passes = find_passes(problem, stations, settings.detour_km, problem.range_km)
    progress = _progress(passes, existing, np.flatnonzero(~existing))
    finishers, missed_km = (column[1:] for column in progress)
    drivers, total_km = len(passes.route_km), passes.route_km.sum()
    new = stations.filter(~existing).select("rank", "station_id", "name", "lat", "lon", "cost")
    return new.with_columns(
        cumulative_cost=pl.Series(list(accumulate(new["cost"])), dtype=pl.Float64),
        drivers_covered=finishers,
        best_coverage=finishers / drivers if drivers else np.ones(len(new)),
        electric_km_share=1 - missed_km / (total_km or 1.0),
    )


def ranked_stations(sites: pl.DataFrame, passes: Passes, built: np.ndarray) -> pl.DataFrame:
    """The built and the existing sites, with `rank`. The passes are those at the true range."""
    existing, cost = sites["existing"].to_numpy(), sites["cost"].to_numpy()
    order = build_order(only_sites(passes, built | existing), cost, existing, built & ~existing)
    rank = np.zeros(len(sites), np.int64)
    rank[order] = np.arange(1, len(order) + 1)
    ranked = sites.with_columns(rank=rank).filter(built | existing)
    return ranked.select(pl.exclude("new_site"), "new_site").sort("station_id")


def build_order(
    passes: Passes, cost: np.ndarray, existing: np.ndarray, is_new: np.ndarray
) -> np.ndarray:
    """The better of two greedy orders, by the mean of both shares over the money spent.

    Adding the best station suits km. A driver needs many stations at once, which only taking
    the worst station away from the whole plan can see.
    """
    if not is_new.any():
        return np.flatnonzero(is_new)
    km_per_driver = float(passes.route_km.mean())

    def greedy(ledger: Ledger, sign: int) -> list[int]:
        left, order = np.flatnonzero(is_new), []
        while len(left):
            best = np.argmax(sign * ledger.worth(km_per_driver, cost, left))
            order.append(int(left[best]))
            ledger.toggle(order[-1])
            left = np.delete(left, best)
        return order[::sign]

    def area(order: list[int]) -> float:
        finishers, missed_km = _progress(passes, existing, np.array(order))
        return float(((finishers * km_per_driver - missed_km)[:-1] * cost[order]).sum())

    orders = greedy(Ledger(passes, existing), 1), greedy(Ledger(passes, existing | is_new), -1)
    return np.array(max(orders, key=area))


def _progress(
    passes: Passes, existing: np.ndarray, order: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The drivers who can finish and the km missed: at first, and after each station."""
    ledger = Ledger(passes, existing)
    merits = [ledger.merit()]
    for site in order:
        ledger.toggle(site)
        merits.append(ledger.merit())
    finishers, negated_km = zip(*merits, strict=True)
    return np.array(finishers), -np.array(negated_km)
