"""The one place where spopt's models meet HiGHS."""

from typing import Any

import numpy as np


def new_solver() -> Any:
    """Exact and repeatable: no gap, no time limit, one thread."""
    import pulp

    return pulp.HiGHS(msg=False, threads=1, gapRel=0)


def solve(model: Any, solver: Any = None) -> tuple[np.ndarray, str]:
    """The facilities that a spopt model opens, and `optimal` or `feasible`."""
    import pulp

    model.solve(solver or new_solver(), results=False)
    # PuLP's `status` says "Optimal" for an interrupted solve too.
    statuses = {pulp.LpSolutionOptimal: "optimal", pulp.LpSolutionIntegerFeasible: "feasible"}
    if model.problem.sol_status not in statuses:
        raise RuntimeError(f"the solver found no solution to {model.name}")
    is_open = [(variable.value() or 0) > 0.5 for variable in model.fac_vars]
    return np.flatnonzero(is_open), statuses[model.problem.sol_status]
