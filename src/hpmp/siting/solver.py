"""The one place where PuLP's problems meet HiGHS."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hpmp.siting.highs_threads import own_thread_pool


def new_solver() -> Any:
    """Exact and repeatable: no gap, no time limit, one thread."""
    import pulp

    return pulp.HiGHS(msg=False, threads=1, gapRel=0)


def solve(problem: Any, is_built: Sequence[Any], solver: Any = None) -> tuple[np.ndarray, str]:
    """Which of the variables `is_built` are 1, and `optimal` or `feasible`."""
    import pulp

    with own_thread_pool():
        problem.solve(solver or new_solver())
    # PuLP's `status` says "Optimal" for an interrupted solve too.
    statuses = {pulp.LpSolutionOptimal: "optimal", pulp.LpSolutionIntegerFeasible: "feasible"}
    if problem.sol_status not in statuses:
        raise RuntimeError(f"the solver found no solution to {problem.name}")
    is_open = [(variable.value() or 0) > 0.5 for variable in is_built]
    return np.flatnonzero(is_open), statuses[problem.sol_status]
