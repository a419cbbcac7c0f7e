"""The paper's two filters (section 3.1.1), and the removal of fixes that cannot be true."""

from collections.abc import Callable

import numpy as np
import polars as pl

from hpmp.errors import InputError
from hpmp.roads.road_map import RoadMap
from hpmp.roads.snapping import snap
from hpmp.sphere import to_xyz
from hpmp.trajectories.fleet import DAY_US, Fleet
from hpmp.trajectories.spikes import find_spikes

FAR_OFF_KM = 2.0  # a smaller leap is noise, and is left to the matcher


def clean(
    records: pl.DataFrame,
    roads: RoadMap | None,
    max_error_m: float,
    min_records_per_day: float,
    max_speed_kmh: float,
    max_road_distance_km: float | None,
) -> tuple[Fleet, pl.DataFrame, dict[str, int]]:
    """The fleet, its `driver_id` and `records`, and what each filter dropped.

    `records` is sorted by driver and time, as the reader gives it.
    """
    ids = records["driver_id"].rle().struct.unnest()
    fleet = Fleet(
        np.concatenate([[0], ids["len"].cum_sum()]).astype(np.int64),
        records["timestamp"].to_physical().to_numpy(writable=True),
        to_xyz(records["lat"], records["lon"]),
        records["error_m"].to_numpy() / 1000,
    )
    filters: dict[str, Callable[[Fleet], np.ndarray]] = {
        "dropped_error_radius": lambda fleet: fleet.error_km > max_error_m / 1000,
        "dropped_far_off_fix": lambda fleet: find_spikes(
            fleet, max_speed_kmh, FAR_OFF_KM, with_ends=True
        ),
    }
    if roads is not None and max_road_distance_km is not None:
        filters["dropped_far_from_roads"] = lambda fleet: (
            snap(roads.network, roads.tree, fleet.xyz, max_road_distance_km).edge < 0
        )
    filters["dropped_with_sparse_driver"] = lambda fleet: _is_sparse(fleet, min_records_per_day)
    counts = {}
    for reason, is_dropped in filters.items():
        is_kept = ~is_dropped(fleet)
        counts[reason] = len(is_kept) - int(is_kept.sum())
        if counts[reason]:
            first = np.concatenate([[0], np.cumsum(is_kept)])[fleet.first_record]
            fleet = Fleet(first, *(np.compress(is_kept, column, axis=0) for column in fleet[1:]))
    if not len(fleet.time_us):
        dropped = ", ".join(f"{reason} {count}" for reason, count in counts.items() if count)
        raise InputError(
            f"inputs.records: no driver is left after cleaning ({dropped}). "
            "Check the file, or relax the keys under cleaning"
        )
    drivers = pl.DataFrame({"driver_id": ids["value"], "records": np.diff(fleet.first_record)})
    drivers = drivers.filter(pl.col("records") > 0)
    counts |= {
        "records_kept": len(fleet.time_us),
        "drivers_read": len(ids),
        "dropped_drivers": len(ids) - len(drivers),
        "drivers": len(drivers),
    }
    return fleet._replace(first_record=np.unique(fleet.first_record)), drivers, counts


def _is_sparse(fleet: Fleet, min_records_per_day: float) -> np.ndarray:
    """The records of drivers whose Γ is too low. A span under a day counts as one day."""
    first = np.unique(fleet.first_record)
    records = np.diff(first)
    span_us = fleet.time_us[first[1:] - 1] - fleet.time_us[first[:-1]]
    return np.repeat(records < min_records_per_day * np.maximum(span_us / DAY_US, 1), records)
