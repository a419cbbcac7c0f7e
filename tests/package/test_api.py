import warnings

import pandas as pd
import polars as pl
import pytest

import hpmp
from tests.support.equator import stations_of
from tests.support.graphs import flows_of, graph_of
from tests.support.project import Project


def test_solve_hpmp_on_two_tables():
    demand = pd.DataFrame({"lat": [-20.0, -20.001, -20.002], "lon": [-44.0] * 3})
    stations = pd.DataFrame(
        {"station_id": ["001", "002", "003"], "lat": [-20.001, -20.004, -25.0], "lon": [-44.0] * 3}
    )
    assert hpmp.solve_hpmp(demand, stations)["station_id"].to_list() == ["001"]
    assert hpmp.solve_hpmp(demand, stations, p=5)["station_id"].to_list() == ["001", "002"]
    with pytest.raises(hpmp.InputError, match=r"hpmp\.p is 0"):
        hpmp.solve_hpmp(demand, stations, p=0)
    with pytest.raises(hpmp.InputError, match=r"^stations.*lon"):
        hpmp.solve_hpmp(demand, stations.drop(columns="lon"))


def test_every_demand_point_counts_though_they_coincide():
    demand = pl.DataFrame({"lat": [-20.0] * 5 + [-20.01, -20.011], "lon": -44.0})
    stations = pl.DataFrame({"station_id": ["a", "b"], "lat": [-20.0, -20.01], "lon": -44.0})
    assert hpmp.solve_hpmp(demand, stations, resolution=2)["station_id"].to_list() == ["a"]


def test_score_any_plan(tmp_path):
    project = Project(tmp_path)
    project.write_roads([1, 1000])
    project.write_records({"long": [1, 901], "short": [1, 401]})
    routes = hpmp.fill_routes(tmp_path / "roads.geojson", tmp_path / "records.csv")
    assert routes.drivers["route_km"].to_list() == pytest.approx([900, 400], abs=0.01)
    assert hpmp.demand_points(routes, range_km=350)["km"].to_list() == [350, 700, 350]
    plan = stations_of([(201, 7)]).select("lat", "lon")
    scores = hpmp.score_plan(plan, routes, detours_km=[5, 10])
    assert scores.select("detour_km", "stations", "coverage").rows() == [(5, 1, 0), (10, 1, 0.5)]


def test_dropped_rows_are_warned_of():
    stations = pl.DataFrame({"lat": [-20.0, None], "lon": [-44.0, None], "name": ["a", "b"]})
    with pytest.warns(UserWarning, match="dropped_no_coordinates"):
        hpmp.solve_hpmp(stations.head(1), stations)


def test_init_writes_a_study_that_runs_and_overwrites_nothing(tmp_path):
    assert Project(tmp_path).hpmp("init", "my study").returncode == 0
    study = Project(tmp_path / "my study")
    assert (study.folder / "slurm/config.yaml").is_file()
    assert study.hpmp("check").returncode == 0
    done = study.hpmp("run", "results/my-study/drivers.csv", "--dry-run")
    assert (done.returncode, "synthetic_fleet" in done.stdout + done.stderr) == (0, True)
    (study.folder / "study.yaml").write_text("name: edited")
    assert "exists already" in Project(tmp_path).hpmp("init", "my study").stderr
    assert (study.folder / "study.yaml").read_text() == "name: edited"


def test_dir_lists_the_api():
    assert set(dir(hpmp)) == {*hpmp.__all__, "__version__"}


@pytest.fixture
def routes():
    graph = graph_of([("a", "b", 200), ("b", "c", 200)])
    return hpmp.route_flows(graph, flows_of({("a", "c"): 5}))


def test_a_plan_is_not_scored_in_silence_at_another_range_or_with_swapped_axes(routes):
    plan = hpmp.solve_route_cover(routes, range_km=500)
    with pytest.warns(UserWarning, match="solved for a range of 500 km, and scored at 300"):
        hpmp.score_plan(plan, routes)
    with warnings.catch_warnings(action="error"):
        assert hpmp.score_plan(plan, routes, range_km=500)["coverage"].to_list() == [1, 1, 1]
    with pytest.raises(hpmp.InputError, match="look swapped"):
        hpmp.score_plan(plan.stations.select(lat="lon", lon="lat"), routes)


def test_limits_and_a_budget_in_money_are_warned_of(routes):
    stations = hpmp.solve_route_cover(routes, range_km=500).stations
    with pytest.warns(UserWarning, match="max_plugs and max_grid_kw are not applied"):
        hpmp.solve_route_cover(routes, stations.with_columns(max_plugs=2), range_km=500)
    with pytest.warns(UserWarning, match="all candidates together cost 3"):
        plan = hpmp.solve_route_cover(routes, range_km=500, budget=2e6)
    # The middle node would do alone.
    assert len(plan.stations) == 1 + plan.summary["spare_stations"] > 1
    assert plan.summary["status"] == "feasible"
    assert plan.summary["gap"] == pytest.approx(1 - 1 / len(plan.stations))
