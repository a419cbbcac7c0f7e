"""`route_cover`: the cheapest stations that cover every km that any candidate can cover.

    minimise    Σ cost[j] · x[j]
    subject to  Σ x[j] ≥ 1 over the sites j that cover it, for each route km that some site covers

A site passed at route km s, d km off the route, covers [s + d, s − d + range]. The constraint
holds both for the range less the reserve and for the true range.
"""

import logging
import math
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl

from hpmp.siting.plan import Plan
from hpmp.siting.problem import Problem
from hpmp.siting.route_cover import turning_back
from hpmp.siting.route_cover.budget import Purse
from hpmp.siting.route_cover.matrix import set_count, stack
from hpmp.siting.route_cover.passes import Gaps, Passes, find_passes, uncovered
from hpmp.siting.route_cover.roadside import joined_sites, offered_sites
from hpmp.siting.route_cover.rollout import ranked_stations
from hpmp.siting.route_cover.rows import find_rows
from hpmp.siting.route_cover.set_cover import meets, solve_set_cover
from hpmp.siting.route_cover.settings import CoverSettings

__all__ = ["CoverSettings", "solve_route_cover", "within_budget"]

log = logging.getLogger(__name__)

# What a budget too small for the whole reserve tries to keep of it.
_RESERVE_SHARES = 0.5, 0.125


def solve_route_cover(problem: Problem, settings: CoverSettings, threads: int = 1) -> Plan:
    """The full plan, with a lower bound on the cost of any such plan."""
    sites = offered_sites(problem, settings, threads)
    cost, existing = sites["cost"].to_numpy(writable=True), sites["existing"].to_numpy()
    planned, true = (
        find_passes(problem, sites, settings.detour_km, range_km, threads)
        for range_km in (problem.range_km - settings.reserve_km, problem.range_km)
    )
    everything = np.ones(len(sites), bool)
    tight, beyond = uncovered(planned, everything), uncovered(true, everything)
    # A driver who is covered with the reserve in hand is covered without it.
    rows = stack(
        [
            find_rows(planned, existing, np.arange(len(problem.drivers))),
            find_rows(true, existing, np.unique(tight.driver)),
        ]
    )
    log.info("covering %d rows with %d sites", set_count(rows), len(sites))
    cover = solve_set_cover(rows, cost, settings.effort)
    built = cover.chosen
    log.info("found a cost of %g, with a bound of %g", cost[built].sum(), cover.lower_bound)
    if count := int(built.sum()):
        spots = turning_back.SPOTS_PER_STATION * count
        moves = math.ceil(turning_back.MOVES_PER_STATION * settings.effort) * count
        wanted = turning_back.turning_rows(problem, sites, settings.detour_km, spots, threads)
        built = turning_back.shift_stations(rows, wanted, cost, built, moves)
    check_cover(planned, built | existing, tight)
    check_cover(true, built | existing, beyond)
    stations = ranked_stations(sites, true, built)
    summary = _gap_summary(math.fsum(stations["cost"]), cover.lower_bound) | {
        "rows": set_count(rows),
        "columns": int((~existing).sum()),
        "core_rows": cover.core_rows,
        "core_columns": cover.core_columns,
        "drivers_short_of_reserve": len(np.setdiff1d(tight.driver, beyond.driver)),
    }
    return Plan(stations, summary | _achieved(stations, true, beyond))


def within_budget(
    problem: Problem, settings: CoverSettings, full: pl.DataFrame, budget: float
) -> Plan:
    """The best plan found for the money, given the full plan's stations; those if affordable.

    A smaller plan is judged at the true range: it gives up the reserve before it gives up drivers.
    """
    if meets(spent := math.fsum(full["cost"]), budget):
        return Plan(full, {"status": "full_plan", "budget": float(budget), "cost": spent})
    sites = joined_sites(offered_sites(problem, settings), full)
    passes = find_passes(problem, sites, settings.detour_km, problem.range_km)
    order = full.filter(~pl.col("existing")).sort("rank")["station_id"]
    purse = Purse(
        passes,
        sites["cost"].to_numpy(writable=True),
        sites["existing"].to_numpy(),
        budget,
        settings.effort,
    )
    built, is_optimal = purse.best_plan(sites["station_id"].search_sorted(order).to_numpy())
    gaps = uncovered(passes, built)
    stations = ranked_stations(sites, passes, built)
    if _are_same(gaps, uncovered(passes, np.ones(len(sites), bool))):  # no plan does better
        is_optimal = True
        for share in _RESERVE_SHARES if settings.reserve_km else ():
            safer = solve_route_cover(
                problem, replace(settings, reserve_km=share * settings.reserve_km)
            )
            if meets(safer.summary["cost"], budget):
                stations = safer.stations
                break
    summary = {
        "status": "optimal" if is_optimal else "feasible",
        "budget": float(budget),
        "cost": math.fsum(stations["cost"]),
    }
    return Plan(stations, summary | _achieved(stations, passes, gaps))


def check_cover(passes: Passes, built: np.ndarray, unavoidable: Gaps) -> None:
    """Drive every route again: the plan must leave the very gaps that all sites together leave."""
    if not _are_same(uncovered(passes, built), unavoidable):
        raise RuntimeError("route_cover: the plan leaves km uncovered that a candidate can cover")


def _are_same(gaps: Gaps, others: Gaps) -> bool:
    return all(map(np.array_equal, gaps, others))


def _gap_summary(cost: float, bound: float) -> dict[str, Any]:
    if not meets(bound, cost):
        raise RuntimeError(f"route_cover: the lower bound {bound} exceeds the plan's cost {cost}")
    if meets(cost, bound):
        return {"status": "optimal", "cost": cost, "lower_bound": cost, "gap": 0.0}
    return {"status": "feasible", "cost": cost, "lower_bound": bound, "gap": (cost - bound) / cost}


def _achieved(stations: pl.DataFrame, passes: Passes, gaps: Gaps) -> dict[str, Any]:
    return {
        "new_sites": int(stations["new_site"].sum()),
        "drivers": len(passes.route_km),
        "drivers_stranded": len(np.unique(gaps.driver)),
        "uncovered_km": round(math.fsum(gaps.to_km - gaps.from_km), 3),
    }
