"""The paper's own stack on a sample of a finished study, timed, scaled up and compared.

To its advantage, it is not charged for reading and cleaning, building the graph and the trees,
making the snap exact, demand points, or the greedy baseline.
"""

import math
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import h3
import numpy as np
import polars as pl
import pulp
from sklearn.metrics.pairwise import haversine_distances
from sklearn.neighbors import BallTree
from spopt.locate import LSCP, PMedian

from benchmarks.national.paper_routes import PaperRoads, radians
from benchmarks.national.plain_algorithm import algorithm_1
from hpmp.roads.road_map import RoadMap
from hpmp.sphere import EARTH_RADIUS_KM, to_lat_lon
from hpmp.storage import load_arrays
from hpmp.tables import read_csv
from hpmp.trajectories.fleet import Fleet, select_drivers

RANGE_KM, DETOURS_KM, SCP_RADIUS_KM = 300, (5, 10, 20), 20


class PaperStack:
    """Takes every `step`-th driver and cell."""

    def __init__(self, folder: Path, step: int) -> None:
        self.folder, self.step = folder, step
        self.cpu_s: dict[str, float] = {}
        self.compared: Counter[str] = Counter()
        self.differing: Counter[str] = Counter()

    @contextmanager
    def _timed(self, stage: str, scale: float) -> Iterator[None]:
        started = time.process_time()
        yield
        self.cpu_s[stage] = self.cpu_s.get(stage, 0) + (time.process_time() - started) * scale

    def _compare(self, what: str, is_equal: bool) -> None:
        self.compared[what] += 1
        self.differing[what] += not is_equal

    def run_drivers(self) -> None:
        roads = PaperRoads(load_arrays(self.folder / "work/roads.arrays", RoadMap).network)
        fleet = load_arrays(self.folder / "work/fleet.arrays", Fleet)
        drivers = read_csv(self.folder / "drivers.csv").with_row_index()
        sample = drivers.gather_every(self.step)
        per_record = drivers["records"].to_numpy().sum() / sample["records"].to_numpy().sum()
        per_km = drivers["route_km"].to_numpy().sum() / sample["route_km"].to_numpy().sum()
        coverage = read_csv(self.folder / "coverage.csv")
        ours = coverage.rows_by_key(["model", "detour_km", "driver_id"], named=True, unique=True)
        trees = {
            model: BallTree(
                _radians(pl.read_parquet(self.folder / f"work/plans/{model}.all.parquet")),
                metric="haversine",
            )
            for model in coverage["model"].unique(maintain_order=True)
        }
        for driver, driver_id, _, route_km in sample.iter_rows():
            lat, lon = to_lat_lon(select_drivers(fleet, driver, driver + 1).xyz)
            with self._timed("Snapping (BallTree)", per_record):
                point_km = roads.nearest_points(lat, lon)
            spots = roads.nearest_spots(lat, lon, point_km)
            with self._timed("Shortest paths (NetworkX)", per_km):
                stretches = roads.stretches(spots)
            with self._timed("Route points", per_km):
                km, xyz = roads.points(stretches)
            self._compare("route lengths", abs(km[-1] - route_km) < 0.002)
            for model, tree in trees.items():
                with self._timed("Nearest station (BallTree)", per_km):
                    angle, station = tree.query(radians(xyz))
                with self._timed("Algorithm 1 (Python)", per_km):
                    route = (
                        km.tolist(),
                        station[:, 0].tolist(),
                        (angle[:, 0] * EARTH_RADIUS_KM).tolist(),
                    )
                    outcomes = [algorithm_1(*route, RANGE_KM, 1, far) for far in DETOURS_KM]
                for detour_km, (stranded_km, stops) in zip(DETOURS_KM, outcomes, strict=True):
                    row = ours[model, detour_km, driver_id]
                    same_place = abs((stranded_km or -1) - (row["stranded_km"] or -1)) < 0.002
                    self._compare("simulations", same_place and len(stops) == row["stops"])

    def run_cells(self, model: str, resolution: int) -> None:
        demand = _by_cell(pl.read_parquet(self.folder / "demand.parquet"), resolution)
        sites = _by_cell(pl.read_parquet(self.folder / "work/sites.parquet"), resolution)
        solves = read_csv(self.folder / f"solves/{model}.all.csv").filter(pl.col("candidates") > 0)
        sample = solves.sort("demand_points", "cell")[self.step // 2 :: self.step]
        for cell, objective in sample.select("cell", "objective").iter_rows():
            with self._timed(f"{model.upper()} (spopt)", len(solves) / len(sample)):
                km = (
                    haversine_distances(_radians(demand[cell,]), _radians(sites[cell,]))
                    * EARTH_RADIUS_KM
                )
                theirs = _p_median(km) if model == "hpmp" else _set_cover(km)
            self._compare(f"{model} objectives", math.isclose(theirs, objective, abs_tol=1e-4))


def _radians(table: pl.DataFrame) -> np.ndarray:
    return np.radians(table.select("lat", "lon").to_numpy())


def _by_cell(table: pl.DataFrame, resolution: int) -> dict[tuple, pl.DataFrame]:
    cells = [h3.latlng_to_cell(*place, resolution) for place in table.select("lat", "lon").rows()]
    return table.with_columns(cell=pl.Series(cells)).partition_by("cell", as_dict=True)


def _solved(model: PMedian | LSCP) -> float:
    model.solve(pulp.HiGHS(msg=False, threads=1, gapRel=0), results=False)
    return model.problem.objective.value() or 0.0


def _p_median(km: np.ndarray) -> float:
    return _solved(PMedian.from_cost_matrix(km, np.ones(len(km)), 1))


def _set_cover(km: np.ndarray) -> float:
    km = km[(km <= SCP_RADIUS_KM).any(axis=1)]
    return _solved(LSCP.from_cost_matrix(km, SCP_RADIUS_KM)) if len(km) else 0.0
