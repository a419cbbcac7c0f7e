"""A finished study's published results, read back."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from hpmp.errors import InputError
from hpmp.storage import read_json
from hpmp.tables import read_csv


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
    def models(self) -> list[str]:
        return self.metrics["model"].unique(maintain_order=True).to_list()

    @property
    def detour_km(self) -> float:
        return headline_detour_km(self.metrics, self.config["route_cover"]["detour_km"])

    def table(self, name: str) -> pl.DataFrame | None:
        """None for a result that this study does not have."""
        return read_csv(self.folder / name) if name in self.manifest["results"] else None

    def at_headline_detour(self, name: str) -> pl.DataFrame:
        return read_csv(self.folder / name).filter(pl.col("detour_km") == self.detour_km)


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
