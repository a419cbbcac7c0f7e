"""The order and scale of coordinates, where a file leaves them open and the roads can tell."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import polars as pl

from hpmp.inputs.formats.source import NearRoads

SCALES = (10**5, 10**6, 10**7)
SAMPLE_ROWS = 200  # of each file
_RIVAL_SHARE = 0.1  # a reading that lands this share of what the best one does is its rival
_MOST_CLIPPED = 0.02


class Way(NamedTuple):
    """One way to read the pairs of a file."""

    is_swapped: bool = False
    scale: float = 1

    def apply(self, lat: np.ndarray, lon: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        first, second = lat / self.scale, lon / self.scale
        return (second, first) if self.is_swapped else (first, second)


def landing_ways(
    sample: pl.DataFrame, ways: list[Way], near: NearRoads | None
) -> dict[int, list[Way]]:
    """For each file, the ways that put it by the roads; with no roads, on the Earth at all."""
    lat, lon = sample["lat"].to_numpy(), sample["lon"].to_numpy()
    landed = {str(at): _lands(*way.apply(lat, lon), near) for at, way in enumerate(ways)}
    shares = sample.select("file", **landed).group_by("file").mean()
    found = {}
    for file, *each in shares.iter_rows():
        least = max(each) * _RIVAL_SHARE
        found[file] = [way for way, share in zip(ways, each, strict=True) if share > least]
    return found


def lost_their_marks(sample: pl.DataFrame, ways: Mapping[int, Way], near: NearRoads) -> set[int]:
    """Files of decimals whose mark a spreadsheet removed: those that ended in 0 are too short."""
    files = set()
    for way in {way for way in ways.values() if way.scale > 1}:
        own = sample.filter(pl.col("file").is_in([file for file in ways if ways[file] == way]))
        lat, lon = way.apply(own["lat"].to_numpy(), own["lon"].to_numpy())
        powers = [(10**a, 10**b) for a in range(4) for b in range(4)][1:]
        longer = np.any([_lands(lat * a, lon * b, near) for a, b in powers], axis=0)
        clipped = own.select("file", clipped=longer & ~_lands(lat, lon, near))
        shares = clipped.group_by("file").mean()
        files |= set(shares.filter(pl.col("clipped") > _MOST_CLIPPED)["file"])
    return files


def _lands(lat: np.ndarray, lon: np.ndarray, near: NearRoads | None) -> np.ndarray:
    lands = (abs(lat) <= 90) & (abs(lon) <= 180)
    if near and lands.any():
        lands[lands] = near(lat[lands], lon[lands])
    return lands
