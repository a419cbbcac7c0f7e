"""A finished study's published results, read back."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import polars as pl

from hpmp.errors import InputError
from hpmp.report.naming import staged_model
from hpmp.storage import read_json
from hpmp.tables import read_csv
from hpmp.wording import counted, trucks_a_day


@dataclass(frozen=True)
class Results:
    folder: Path
    manifest: Mapping[str, Any]
    metrics: pl.DataFrame
    gaps: list[dict[str, Any]]

    @property
    def config(self) -> Mapping[str, Any]:
        return self.manifest["config"]

    @property
    def has_flows(self) -> bool:
        return self.config["inputs"].get("flows") is not None

    @property
    def nouns(self) -> str:
        return "trucks" if self.has_flows else "drivers"

    @property
    def who(self) -> str:
        return "Trucks that" if self.has_flows else "Drivers who"

    def many(self, count: float) -> str:
        return trucks_a_day(count) if self.has_flows else counted(round(count), "driver")

    @property
    def min_drivers(self) -> int:
        """For the map. Flows are totals, in which there is no driver to protect."""
        return 0 if self.has_flows else self.config["report"]["min_drivers"]

    @property
    def models(self) -> list[str]:
        return self.metrics["model"].unique(maintain_order=True).to_list()

    @property
    def detour_km(self) -> float:
        return headline_detour_km(self.metrics, self.planned_detour_km)

    @property
    def headline_rows(self) -> list[dict[str, Any]]:
        return self.metrics.filter(pl.col("detour_km") == self.detour_km).to_dicts()

    @property
    def staged_model(self) -> str | None:
        return staged_model(self.models)

    # These three keys also set the headline and the gaps, whichever models the study runs.
    @property
    def planned_detour_km(self) -> float:
        return self.config["route_cover"]["detour_km"]

    @property
    def has_new_sites(self) -> bool:
        return self.config["route_cover"]["new_sites"]

    @property
    def budget(self) -> float | None:
        return self.config["route_cover"]["budget"]

    @cached_property
    def off_road_places(self) -> list[dict[str, Any]]:
        if self.has_flows:
            return []
        features = read_json(self.folder / "off_road.geojson")["features"]
        return [feature["properties"] for feature in features]

    def table(self, name: str) -> pl.DataFrame | None:
        """None for a result that this study does not have."""
        return read_csv(self.folder / name) if name in self.manifest["results"] else None

    @cached_property
    def station_loads(self) -> pl.DataFrame:
        """The usage and sizing of every plan's stations, at the headline detour.

        A plan that has a schedule shows the plugs and power found on the clock.
        """
        usage, sizing = (
            read_csv(self.folder / name)
            .filter(pl.col("detour_km") == self.detour_km)
            .drop("detour_km", "synthetic")
            for name in ("usage.csv", "sizing.csv")
        )
        keys = ["model", "station_id"]
        loads = usage.join(sizing, on=keys, maintain_order="left").cast({"grid_kw": pl.Float64})
        for model in self.models:
            if (sites := self.table(f"sites/{model}.csv")) is not None:
                plugs = pl.col("fast_plugs") + pl.col("night_plugs")
                own = sites.select("station_id", "grid_kw", model=pl.lit(model), plugs=plugs)
                loads = loads.update(own.cast({"grid_kw": pl.Float64}), on=keys)
        return loads


def headline_detour_km(metrics: pl.DataFrame, planned_km: float) -> float:
    """The tightest scenario that allows the detour planned for, or else the widest."""
    detours_km = sorted(metrics["detour_km"])
    return next((km for km in detours_km if km >= planned_km), detours_km[-1])


def load_results(folder: Path, manifest: Mapping[str, Any]) -> Results:
    try:
        gaps = read_json(folder / "gaps.geojson")["features"]
        return Results(folder, manifest, read_csv(folder / "metrics.csv"), gaps)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}. Run the study again") from None
