"""Weighted set covering: a cheap cover, and a proof of how cheap any cover can be."""

import math
from typing import Any, NamedTuple

import numpy as np

from hpmp.siting.route_cover.highs import Program, branch_and_bound, row_prices
from hpmp.siting.route_cover.matrix import (
    Sets,
    hits,
    keep_members,
    keep_sets,
    set_count,
    totals,
    transpose,
)
from hpmp.siting.route_cover.reduction import reduce_cover
from hpmp.siting.route_cover.search import COST_TOLERANCE, search_cover

_STEPS_PER_ROW = 200
_MOST_STEPS = 3_000_000
# On larger cores, branch and bound takes many seconds and seldom beats the search.
EXACT_ENTRIES = 12_000
_BOUND_TOLERANCE = 1e-6


class Cover(NamedTuple):
    chosen: np.ndarray  # a mask of the columns
    lower_bound: float
    core_rows: int  # what the reductions left
    core_columns: int


def solve_set_cover(rows: Sets, cost: np.ndarray, effort: float = 1.0, prove: bool = True) -> Cover:
    """No row may be empty. Without `prove` only the search runs, and the bound is trivial."""
    core = reduce_cover(keep_sets(rows, hits(rows, cost == 0) == 0), cost)
    chosen, bound = core.forced.copy(), math.fsum(cost[core.forced])
    if set_count(core.rows):
        steps = math.ceil(effort * min(_STEPS_PER_ROW * set_count(core.rows), _MOST_STEPS))
        if prove:
            picked, core_bound = _solve_core(core.rows, cost[core.column], steps)
        else:
            picked, core_bound = search_cover(core.rows, cost[core.column], steps, 0.0), 0.0
        chosen[core.column[picked]] = True
        bound += core_bound
    unmet = keep_sets(rows, hits(rows, chosen) == 0)
    if set_count(unmet):  # columns that cost nothing cover these: take few of them
        free = np.flatnonzero(cost == 0)
        fewest = solve_set_cover(keep_members(unmet, cost == 0), np.ones(len(free)), effort, False)
        chosen[free[fewest.chosen]] = True
    return Cover(chosen, bound, set_count(core.rows), len(core.column))


def _solve_core(rows: Sets, cost: np.ndarray, steps: int) -> tuple[np.ndarray, float]:
    scale = cost.min()  # the solver's tolerances are absolute
    program = Program(cost / scale, rows, np.ones(len(rows.member)), np.ones(set_count(rows)))
    bound = rounded_up(lagrangian_bound(rows, cost, scale * row_prices(program)), cost)
    chosen = search_cover(rows, cost, steps, bound)
    if not meets(math.fsum(cost[chosen]), bound) and len(rows.member) <= EXACT_ENTRIES:
        answer = branch_and_bound(program)
        found = answer.chosen
        is_cover = found is not None and hits(rows, found).all()
        if found is not None and is_cover and math.fsum(cost[found]) < math.fsum(cost[chosen]):
            chosen = found
        if is_cover and answer.is_optimal:
            bound = math.fsum(cost[chosen])
        elif answer.lower_bound > 0:
            bound = max(bound, rounded_up(scale * answer.lower_bound, cost))
    return chosen, bound


def meets(cost: Any, limit: float) -> Any:
    """Whether a sum of costs, or each of an array of sums, is within a limit, rounding aside."""
    return cost * (1 - COST_TOLERANCE) <= limit


def lagrangian_bound(rows: Sets, cost: np.ndarray, price: np.ndarray) -> float:
    """No cover costs less, whatever the prices: the bound does not rest on the solver's word."""
    price = np.maximum(price, 0.0)
    reduced_cost = cost - totals(transpose(rows, len(cost)), price)
    return max(math.fsum(price) + math.fsum(np.minimum(reduced_cost, 0.0)), 0.0)


def rounded_up(bound: float, cost: np.ndarray) -> float:
    """If all costs are multiples of one unit, so is the cost of every cover."""
    for step in (cost.min(), 1e-4):
        multiple = cost / step
        whole = np.rint(multiple)
        if whole.max() < 2**53 and np.allclose(multiple, whole, rtol=1e-14, atol=0):
            unit = float(step * np.gcd.reduce(whole.astype(np.int64)))
            return unit * math.ceil(bound / unit * (1 - COST_TOLERANCE) - _BOUND_TOLERANCE)
    return bound
