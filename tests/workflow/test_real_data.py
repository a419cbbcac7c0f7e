"""Studies on real roads, with synthetic fleets."""

import polars as pl
import pytest

from tests.support.project import PAPER_MODELS


def check_metrics(project):
    metrics = project.table("metrics.csv")
    assert (metrics["coverage"] <= metrics["best_coverage"]).all()
    assert metrics["synthetic"].all()
    ceiling = metrics.filter(model="ceiling").row(0, named=True)
    assert (metrics["electric_km_share"] <= ceiling["electric_km_share"]).all()
    assert (metrics["stations"] > 0).all()
    return ceiling


def test_federal_highways_and_anp_stations(project, reference_data):
    brazil = reference_data / "brazil"
    config = PAPER_MODELS | {
        "inputs": {
            "roads": str(brazil / "federal_highways.geojson"),
            "stations": str(brazil / "anp_stations.parquet"),
        },
        "synthetic": {"drivers": 20, "days": 30, "places": str(brazil / "municipalities.csv")},
        "reading": {"stations": {"columns": {"station_id": "CnpjPosto", "lat": "Latitude"}}},
        "simulation": {"detours_km": [10]},
    }
    project.run(config, targets=["metrics.csv"])
    assert 4000 < check_metrics(project)["stations"] < 4400
    assert project.table("stations.csv").filter(pl.col("lat") == 0).is_empty()


@pytest.mark.parametrize(
    ("extract", "has_fuel"),
    [("andorra", True), pytest.param("porto_alegre", False, marks=pytest.mark.slow)],
)
def test_openstreetmap_extract(project, reference_data, extract, has_fuel):
    path = str(reference_data / f"osm/{extract}.osm.pbf")
    config = {
        "inputs": {"roads": path, "stations": path if has_fuel else None},
        "synthetic": {"drivers": 10, "days": 3},
        "vehicle": {"range_km": 25},
        "hpmp": {"resolution": 7},
        "scp": {"resolution": 5, "radius_km": 3},
        "route_cover": {"reserve_km": 2, "detour_km": 2},
        "simulation": {"detours_km": [2]},
        "evaluation": {"holdout": 0},
    }
    project.run(config, targets=["metrics.csv"])
    ceiling = check_metrics(project)
    planned = project.table("metrics.csv").filter(model="route_cover").row(0, named=True)
    assert planned["best_coverage"] == ceiling["best_coverage"]


@pytest.mark.slow
def test_the_demos_country_goes_through_the_real_readers(project):
    config = {"synthetic": {"drivers": 5, "days": 20}, "models": ["hpmp"]}
    project.run(config | {"simulation": {"detours_km": [5]}}, targets=["metrics.csv"])
    check_metrics(project)
    made = {path.name for path in (project.results / "synthetic").iterdir()}
    assert {"roads.osm.pbf", "stations.csv", "records.csv"} <= made
