"""Whole studies of fleets whose receivers and maps have faults."""

import json

import polars as pl
import pytest

from tests.support.project import LEAN, changed


def test_a_synthetic_fleet_with_faults_keeps_its_km(project):
    project.write_small_inputs()
    faults = {"drivers": 30, "days": 40, "faulty_share": 1, "unmapped_share": 0.05}
    config = {"inputs": {"roads": "roads.geojson"}, "synthetic": faults, "models": []}
    project.run(config, targets=["off_road.geojson"])
    drivers = project.table("drivers.csv").join(project.table("synthetic/true_km.csv"), "driver_id")
    assert drivers["route_km"].sum() == pytest.approx(drivers["true_km"].sum(), rel=0.03)
    tally = json.loads((project.results / "work/tallies/records.json").read_text())
    assert tally["counts"]["dropped_far_off_fix"] > 100
    places = json.loads((project.results / "off_road.geojson").read_text())["features"]
    mapped_km = sum(place["properties"]["off_road_km"] for place in places)
    assert 0.01 * drivers["route_km"].sum() < mapped_km < drivers["off_road_km"].sum()


@pytest.mark.slow
def test_a_stray_record_and_a_doubtful_driver_move_no_daily_figure(lean, tmp_path):
    study = lean.copy_to(tmp_path / "study")
    before = {name: study.table(name) for name in ("usage.csv", "sizing.csv", "metrics.csv")}
    assert set(study.table("drivers.csv")["trust"]) == {"good"}
    records = pl.read_csv(study.folder / "records.csv")
    first = records.filter(pl.col("error_m") < 100).head(1)
    stray = first.with_columns(timestamp=pl.lit("2013-03-28T03:00:00Z"))
    silent = first.with_columns(driver_id=pl.lit("a-silent-one"))
    pl.concat([stray, silent, records]).write_csv(study.folder / "records.csv")

    config = changed(LEAN, {"matching.doubtful": "drop"})
    study.run(config)
    assert all(study.table(name).equals(table) for name, table in before.items())
    assert study.table("drivers.csv")["trust"][0] == "doubtful"
    assert "a-silent-one" not in study.table("coverage.csv")["driver_id"]
    told = "1 of 7 drivers, with 0% of the km, has a doubtful route: 1 rests on long silences."
    for text in (
        study.hpmp("check").stdout,
        study.hpmp("show", study.results).stdout,
        (study.results / "report.html").read_text().partition("</header>")[0],
    ):
        assert told in text
        assert "It is left out of the plans" in text


@pytest.mark.slow
def test_the_default_study_of_a_real_fleet(project, reference_data):
    fleet = reference_data / "fleet"
    inputs = {"roads": str(fleet / "roads.geojson"), "records": str(fleet / "records.parquet")}
    config = {"inputs": inputs, "evaluation": {"price_of_safety": False}}  # it takes minutes here
    project.run(config, targets=["manifest.json", "trajectories.parquet"])
    metrics = project.table("metrics.csv")
    assert (metrics["coverage"] <= metrics["best_coverage"]).all()
    points = pl.read_parquet(project.results / "trajectories.parquet")
    ends = points.group_by("driver_id", maintain_order=True).agg(pl.max("km"), pl.sum("observed"))
    drivers = project.table("drivers.csv")
    assert ends["km"].to_list() == pytest.approx(drivers["route_km"].to_list(), abs=1e-3)
    assert ends["observed"].to_list() == drivers["records"].to_list()
    assert "1 of 8 drivers" in (project.results / "report.html").read_text()
