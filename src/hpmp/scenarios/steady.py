"""The stations that a model chooses whatever the scenario."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from scipy.spatial import KDTree

from hpmp.sphere import to_xyz

NEARBY_KM = 10.0
_SITE = ["station_id", "lat", "lon"]


def station_shares(plans: Sequence[pl.DataFrame]) -> pl.DataFrame:
    """For each new station of a model's plans, the share of them that build it; the most first.

    Neighbours often serve equally well, so `share_nearby` also counts a plan that builds one.
    """
    built = [plan.filter(~pl.col("existing")) for plan in plans]
    stations = (
        pl.concat(plan.select(*_SITE, "name") for plan in built)
        .group_by(_SITE, maintain_order=True)
        .agg(pl.first("name"), scenarios=pl.len())
    )
    xyz, nearby = to_xyz(stations["lat"], stations["lon"]), np.zeros(len(stations))
    for plan in built:
        nearby += KDTree(to_xyz(plan["lat"], plan["lon"])).query(xyz)[0] <= NEARBY_KM
    shares = stations.with_columns(
        share=(pl.col("scenarios") / len(plans)).round(6),
        share_nearby=(nearby / len(plans)).round(6),
    )
    return shares.sort(
        "share", "share_nearby", *_SITE, descending=[True, True, False, False, False]
    )
