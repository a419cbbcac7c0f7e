"""A siting problem cut into H3 cells, each solved on its own."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np


class Cell(NamedTuple):
    demand_xyz: np.ndarray
    site_xyz: np.ndarray
    cost: np.ndarray
    existing: np.ndarray


class Solution(NamedTuple):
    status: str
    chosen: list[int]  # of the cell's sites; `solve_cells` turns them into rows of all sites
    objective: float
    unserved: int = 0  # demand points set aside


class Cells(NamedTuple):
    """The cells that hold demand, in the order of their H3 indexes."""

    h3_index: np.ndarray
    first_demand: np.ndarray
    demand_xyz: np.ndarray
    first_site: np.ndarray
    site_row: np.ndarray
    site_xyz: np.ndarray  # this and the rest: of all sites, in a cell with demand or not
    cost: np.ndarray
    existing: np.ndarray


def solve_cells(
    cells: Cells, numbers: Iterable[int], solve_cell: Callable[[Cell], Solution]
) -> list[Solution]:
    solutions = []
    for number in numbers:
        demand_xyz = cells.demand_xyz[cells.first_demand[number] : cells.first_demand[number + 1]]
        rows = cells.site_row[cells.first_site[number] : cells.first_site[number + 1]]
        cell = Cell(demand_xyz, cells.site_xyz[rows], cells.cost[rows], cells.existing[rows])
        solution = solve_cell(cell)
        solutions.append(solution._replace(chosen=rows[solution.chosen].tolist()))
    return solutions
