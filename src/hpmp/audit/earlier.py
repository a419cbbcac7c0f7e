"""How a study that an earlier release stored is computed again."""

import copy
import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

# Keys that a stored config may lack, with the values that give what the software did without them.
UNSTATED: dict[str, dict[str, Any]] = {
    "roads": {"join_m": 0, "link_km": 0, "ferries": False, "length_attribute": ""},
    "cleaning": {"method": "paper"},
    "matching": {"off_road_m": None},
    "candidates": {"detours": "straight"},
    "route_cover": {"protect": "seen", "stops": "perfect", "spend_all": False},
    "evaluation": {"price_of_safety": False},
    "simulation": {"days": "fleet"},
    "schedule": {"plans": []},
}
# Results that the first release did not write, and so are no fault where a manifest of other code
# lacks them.
LATER_RESULTS = {"off_road.geojson", "outages.csv"}
# Tables that have gained columns, with the columns that they had.
EARLIER_COLUMNS = {
    "drivers.csv": ["driver_id", "records", "route_km"],
    "metrics.csv": [
        *("model", "detour_km", "stations", "cost", "drivers", "coverage", "best_coverage"),
        *("electric_km_share", "unseen_coverage", "unseen_drivers"),
        *("existing_stations", "synthetic"),
    ],
}


def as_it_ran(config: Mapping[str, Any]) -> dict[str, Any]:
    whole = copy.deepcopy(dict(config))
    return whole | {name: keys | whole.get(name, {}) for name, keys in UNSTATED.items()}


def earlier_digests(folder: Path) -> dict[str, str]:
    """The digests that this study's tables would have had without their newer columns."""
    import polars as pl

    digests = {}
    for name, columns in EARLIER_COLUMNS.items():
        if not (folder / name).exists():
            continue
        table = pl.read_csv((folder / name).read_bytes(), columns=columns, infer_schema=False)
        digests[name] = hashlib.sha256(table.write_csv().encode()).hexdigest()
    return digests
