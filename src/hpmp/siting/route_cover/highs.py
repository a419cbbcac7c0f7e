"""The one place that talks to HiGHS."""

from typing import NamedTuple

import highspy
import numpy as np
from scipy.sparse import csr_array

from hpmp.siting.highs_threads import own_thread_pool
from hpmp.siting.route_cover.matrix import Sets, set_count

# Limits on work rather than on time, so that a solve can be repeated.
_SIMPLEX_ITERATIONS = 100_000
_GRADIENT_ITERATIONS = 5_000
_NODES = 200
_ITERATIONS_PER_START = 50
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


class GrowingProgram:
    """Maximise `gain · x` over bounded x, with rows that come and go between warm solves.

    Use it inside `own_thread_pool`.
    """

    def __init__(self, gain: np.ndarray) -> None:
        self._highs, self._every = _new_highs(), np.arange(len(gain), dtype=np.int32)
        self._highs.setOptionValue("presolve", "off")
        self._highs.addVars(len(gain), np.zeros(len(gain)), np.ones(len(gain)))
        self._highs.changeColsCost(len(gain), self._every, -gain)
        self._kept = 0
        self.work = 0  # simplex iterations times entries, which the time follows

    def add_rows(self, rows: np.ndarray, ceiling: np.ndarray, keep: bool = False) -> None:
        """Each row's sum is at most its `ceiling`. Those to `keep` must come first."""
        sparse, floor = csr_array(rows), np.full(len(rows), -np.inf)
        entries = sparse.nnz, sparse.indptr[:-1], sparse.indices, sparse.data
        self._highs.addRows(len(rows), floor, ceiling, *entries)
        self._kept += keep * len(rows)

    def drop_slack_rows(self, most: int) -> None:
        """If there are more rows than this, drop the older half of those that do not bind."""
        if self._highs.getNumRow() > most and (basis := self._highs.getBasis()).valid:
            is_slack = [status == highspy.HighsBasisStatus.kBasic for status in basis.row_status]
            slack = np.flatnonzero(is_slack[self._kept :]) + self._kept
            older = slack[: len(slack) // 2].astype(np.int32)
            self._highs.deleteRows(len(older), older)

    def set_bounds(self, lower: np.ndarray, upper: np.ndarray) -> None:
        self._highs.changeColsBounds(len(upper), self._every, lower, upper)

    def maximum(self) -> tuple[float, np.ndarray]:
        """The objective and the solution: -inf if there is none, and inf if the solver fails."""
        self._highs.run()
        iterations = self._highs.getInfo().simplex_iteration_count
        self.work += (iterations + _ITERATIONS_PER_START) * self._highs.getNumNz()
        status, nothing = self._highs.getModelStatus(), np.zeros(len(self._every))
        if status == highspy.HighsModelStatus.kOptimal:
            values = np.array(self._highs.getSolution().col_value)
            return -self._highs.getObjectiveValue(), values
        self._highs.clearSolver()
        return -np.inf if status == highspy.HighsModelStatus.kInfeasible else np.inf, nothing


def _new_highs() -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def _solved(program: Program, is_integer: bool) -> highspy.Highs:
    highs = _new_highs()
    width, rows = len(program.cost), program.rows
    every = np.arange(width, dtype=np.int32)
    highs.addVars(width, np.zeros(width), np.ones(width))
    highs.changeColsCost(width, every, program.cost)
    status = highs.addRows(
        set_count(rows),
        program.floor,
        np.full(set_count(rows), np.inf),
        len(rows.member),
        rows.first[:-1].astype(np.int32),
        rows.member,
        program.coefficient,
    )
    if status == highspy.HighsStatus.kError:
        raise RuntimeError("route_cover: HiGHS refuses the rows")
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
    with own_thread_pool():
        highs.run()
    return highs
