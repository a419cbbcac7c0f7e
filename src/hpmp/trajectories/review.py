"""From filled routes to those that a study plans for."""

from typing import NamedTuple

import polars as pl

from hpmp.errors import InputError
from hpmp.roads.network import Network
from hpmp.trajectories.filling import count_doubtful_gaps
from hpmp.trajectories.fleet import Fleet
from hpmp.trajectories.routes import Routes, only_drivers
from hpmp.trajectories.trust import judge_routes


class Review(NamedTuple):
    table: pl.DataFrame  # of every driver, with the verdict
    routes: Routes  # of the drivers planned for
    planned: pl.DataFrame  # their `driver_id`, and their `number` in the fleet
    counts: dict[str, int]


def review_routes(
    network: Network,
    fleet: Fleet,
    routes: Routes,
    drivers: pl.DataFrame,
    max_speed_kmh: float,
    truck_speed_kmh: float,
    doubtful: str = "keep",
) -> Review:
    speed_kmh = min(max_speed_kmh, truck_speed_kmh)
    table, verdicts = judge_routes(network, fleet, routes, drivers, speed_kmh)
    counts = count_doubtful_gaps(routes, fleet, max_speed_kmh) | verdicts
    planned = table.select("driver_id").with_row_index("number")
    if doubtful == "drop":
        is_good = (table["trust"] == "good").to_numpy()
        if not is_good.any():
            reason = table["trust_reason"][0]
            raise InputError(
                f"matching.doubtful: every route is doubtful (the first {reason}), so none is left "
                "to plan for. Mend the records or the roads, or set it to keep"
            )
        legs, fixes, stays = routes
        routes = Routes(
            only_drivers(legs, is_good), only_drivers(fixes, is_good), only_drivers(stays, is_good)
        )
        planned = planned.filter(is_good)
    return Review(table, routes, planned, counts | {"dropped_doubtful": len(table) - len(planned)})
