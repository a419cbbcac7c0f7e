"""Whole studies with answers worked out by hand, and degenerate ones."""

import json
import sys

import polars as pl
import pytest

from tests.support.equator import stations_of
from tests.support.project import DIGESTS, FILES, changed

LINE = {"name": "line", "inputs": FILES, "simulation": {"detours_km": [5]}}


def line_study(project, stations, drivers):
    project.write_roads([0, 1000])
    stations.write_csv(project.folder / "stations.csv")
    project.write_records(drivers)
    return project


def by_model(project, name, column):
    return dict(project.table(name).select("model", column).iter_rows())


@pytest.mark.slow
def test_stations_that_leave_a_gap(project):
    """The cell of km 600 has no candidate, and nothing bridges km 560 to 900."""
    drivers = {
        "far": [0, 500, 1000],
        "near": [0, 200, 400],
        "parked": [50, 50],
        "../=x y;$(z)": [9],
    }
    line_study(project, stations_of([100, 260, 900, (500, 30)]), drivers)
    project.run(changed(LINE, {"hpmp": {"p": 3, "resolution": 2}, "evaluation.holdout": 0}))

    assert project.table("stations.csv")["candidate"].to_list() == [True, True, True, False]
    route_km = dict(project.table("drivers.csv").select("driver_id", "route_km").iter_rows())
    assert route_km == pytest.approx(
        {"far": 1000, "near": 400, "parked": 0, "../=x y;$(z)": 0}, abs=0.01
    )
    demand = pl.read_parquet(project.results / "demand.parquet")
    assert demand["km"].to_list() == [300, 600, 900, 300]
    ceiling = (
        project.table("coverage.csv").filter(model="ceiling", driver_id="far").row(0, named=True)
    )
    assert (ceiling["covered"], ceiling["stops"]) == (False, 1)
    assert ceiling["stranded_km"] == pytest.approx(560, abs=0.01)
    # Of the two drivers that move, one finishes.
    assert by_model(project, "metrics.csv", "coverage")["ceiling"] == 0.5
    electric = by_model(project, "metrics.csv", "electric_km_share")
    assert electric["route_cover"] == electric["ceiling"] == pytest.approx(1 - 340 / 1400, abs=1e-4)
    usage = project.table("usage.csv").filter(model="ceiling")
    assert usage["charges"].to_list() == [0, 2, 0]
    assert usage["charges_per_day"].to_list() == [0, 2, 0]  # twenty hours count as a day
    (gap,) = json.loads((project.results / "gaps.geojson").read_text())["features"]
    assert gap["properties"]["drivers_stranded"] == 1
    solves = project.table("solves/hpmp.all.csv")
    assert solves["stations"].to_list() == solves["candidates"].clip(upper_bound=3).to_list()
    assert "the candidates are the limit" in project.hpmp("show", project.results).stdout


@pytest.mark.slow
def test_existing_chargers_new_sites_and_a_plan_of_ones_own(project):
    stations = stations_of([250, 260, 500], costs=[5, 2, 4])
    line_study(project, stations, {"only": [0, 500, 1000]})
    stations_of([505], prefix="built").write_csv(project.folder / "existing.csv")
    stations_of([240, 750], prefix="mine").write_csv(project.folder / "mine.csv")
    changes = {
        "inputs.existing": "existing.csv",
        "inputs.plans": {"mine": "mine.csv"},
        "route_cover": {"new_sites": True, "new_site_cost": 10, "protect": "seen"},
        "evaluation.holdout": 0,
    }
    project.run(changed(LINE, changes), targets=DIGESTS)

    for model in ("hpmp", "scp", "greedy", "route_cover", "mine", "ceiling"):
        existing = project.table(f"plans/{model}.csv").filter("existing")
        assert existing.select("station_id", "cost").rows() == [("built000", 0)]
    cost, coverage = (by_model(project, "metrics.csv", column) for column in ("cost", "coverage"))
    assert (cost["route_cover"], coverage["route_cover"]) == (2 + 10, 1)
    assert (cost["mine"], coverage["mine"]) == (2, 1)
    assert (cost["ceiling"], coverage["ceiling"]) == (11, 0)
    assert project.table("rollout.csv")["drivers_covered"].to_list() == [0, 1]
    comparison = project.table("comparison.csv")
    assert comparison["baseline"].to_list() == ["hpmp", "scp", "greedy", "mine"]
    assert (comparison["route_cover_cost"] <= comparison["cost"]).all()


@pytest.mark.slow
def test_no_demand_and_no_candidates(project):
    line_study(project, stations_of([(100, 20)]), {"a": [0, 100], "b": [5, 5]})
    project.run(LINE | {"evaluation": {"holdout": 0}})
    metrics = project.table("metrics.csv")
    assert metrics.select("stations", "coverage").unique().rows() == [(0, 1)]
    assert pl.read_parquet(project.results / "demand.parquet").is_empty()


def test_one_driver_with_demand_and_no_candidates(project):
    line_study(project, stations_of([]), {"a": [0, 700]})
    project.run(LINE | {"models": ["hpmp", "greedy"]}, targets=["metrics.csv"])
    assert project.table("metrics.csv")["unseen_coverage"].null_count() == 3
    assert project.table("coverage.csv")["stranded_km"].to_list() == [300] * 3
    assert project.table("solves/hpmp.all.csv")["status"].to_list() == ["no_candidate"] * 2


@pytest.mark.slow
def test_unseen_coverage_comes_from_a_plan_made_without_the_driver(project):
    """Either driver needs a station that the other never passes."""
    line_study(project, stations_of([200, 800]), {"west": [0, 400], "east": [600, 1000]})
    changes = {"models": ["route_cover"], "route_cover.protect": "seen", "evaluation.holdout": 0.5}
    project.run(changed(LINE, changes), targets=["metrics.csv"])
    assert by_model(project, "metrics.csv", "coverage") == {"route_cover": 1, "ceiling": 1}
    assert by_model(project, "metrics.csv", "unseen_coverage") == {"route_cover": 0, "ceiling": 1}


@pytest.mark.slow
def test_a_long_rest_refills_in_demand_plan_and_simulation_alike(project):
    line_study(project, stations_of([250, 500]), {"a": [0, 280, 280, 700]})
    changes = {"vehicle.rest_charge_hours": 8, "models": ["route_cover"], "evaluation.holdout": 0}
    changes["route_cover.protect"] = "seen"
    project.run(
        changed(LINE, changes), targets=["metrics.csv", "demand.parquet", "plans/route_cover.csv"]
    )
    demand = pl.read_parquet(project.results / "demand.parquet")
    assert demand["km"].to_list() == pytest.approx([580], abs=0.01)
    assert project.table("plans/route_cover.csv")["station_id"].to_list() == ["s001"]
    assert project.table("coverage.csv").select("covered", "stops").rows() == [(True, 1)] * 2


@pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked on Linux only")
def test_local_jobs_are_forked(lean):
    """Snakemake's own measurement gives every kind of memory, or none."""
    job = pl.read_csv(lean.results / "benchmarks/network.tsv", separator="\t", null_values="NA")
    assert job["max_rss"].item() > 0
    assert job["max_vms"].item() is None
