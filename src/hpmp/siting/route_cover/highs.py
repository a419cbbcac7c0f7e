"""The one place that talks to HiGHS."""

from typing import NamedTuple

import highspy
import numpy as np

from hpmp.siting.route_cover.matrix import Sets, set_count

# Limits on work rather than on time, so that a solve can be repeated.
_SIMPLEX_ITERATIONS = 100_000
_GRADIENT_ITERATIONS = 5_000
_NODES = 200
# Past this, as on a country with all its minor roads, simplex takes minutes and PDLP seconds.
_SIMPLEX_ROWS = 12_000


class Program(NamedTuple):
    """Minimise `cost · x` over 0 ≤ x ≤ 1, with each row's sum at least its `floor`."""

    cost: np.ndarray
    rows: Sets
    coefficient: np.ndarray  # of each entry of the rows
    floor: np.ndarray


class Answer(NamedTuple):
    chosen: np.ndarray | None  # the best integer solution, if any was found
    lower_bound: float
    is_optimal: bool


def row_prices(program: Program) -> np.ndarray:
    """The duals of the linear relaxation, as far as the solver got."""
    solution = _solved(program, is_integer=False).getSolution()
    return np.array(solution.row_dual) if solution.dual_valid else np.zeros(len(program.floor))


def branch_and_bound(program: Program) -> Answer:
    highs = _solved(program, is_integer=True)
    solution, status = highs.getSolution(), highs.getModelStatus()
    is_optimal = status == highspy.HighsModelStatus.kOptimal
    has_bound = is_optimal or status == highspy.HighsModelStatus.kSolutionLimit
    return Answer(
        np.array(solution.col_value) > 0.5 if solution.value_valid else None,
        highs.getInfo().mip_dual_bound if has_bound else -np.inf,
        is_optimal,
    )


def _solved(program: Program, is_integer: bool) -> highspy.Highs:
    # HiGHS refuses a thread count that differs from that of an earlier solve in this thread.
    highspy.Highs.resetGlobalScheduler(True)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    width, rows = len(program.cost), program.rows
    every = np.arange(width, dtype=np.int32)
    highs.addVars(width, np.zeros(width), np.ones(width))
    highs.changeColsCost(width, every, program.cost)
    highs.addRows(
        set_count(rows),
        program.floor,
        np.full(set_count(rows), np.inf),
        len(rows.member),
        rows.first[:-1].astype(np.int32),
        rows.member,
        program.coefficient,
    )
    if is_integer:
        highs.changeColsIntegrality(width, every, np.ones(width, np.uint8))
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("mip_max_nodes", _NODES)
    else:
        highs.setOptionValue("presolve", "off")  # it leaves no duals at the iteration limit
        highs.setOptionValue("simplex_iteration_limit", _SIMPLEX_ITERATIONS)
        if set_count(rows) > _SIMPLEX_ROWS:
            highs.setOptionValue("solver", "pdlp")
            highs.setOptionValue("pdlp_iteration_limit", _GRADIENT_ITERATIONS)
    highs.run()
    return highs
