"""What `hpmp check` says of doubtful inputs, and how a study passes it on."""

import pytest
import yaml

import hpmp
from hpmp.commands import check
from tests.support.equator import stations_of
from tests.support.project import COUNTED, ZONED, changed

CLEAN = "from,to,trucks_per_day\nw,m,5\nw,e,9\n"


def checked(project, monkeypatch, capsys, config):
    (project.folder / "study.yaml").write_text(yaml.safe_dump(config))
    monkeypatch.chdir(project.folder)
    assert check.main([], []) == 0
    return capsys.readouterr().out


@pytest.mark.parametrize(
    ("flows", "warning"),
    [
        (CLEAN, None),
        (CLEAN + "w,nowhere,1\n", None),
        (CLEAN + "w,nowhere,14\n", "50.0% of the trucks make no trip"),
        (CLEAN + "m,e,\n", "1 of 3 rows have a blank or a word for the volume"),
        (CLEAN.replace("trucks", "vehicles"), "'vehicles_per_day' is taken for the trucks"),
    ],
)
def test_no_fault_is_found_only_without_a_warning(project, monkeypatch, capsys, flows, warning):
    (project.write_flow_inputs().folder / "matrix.csv").write_text(flows)
    output = checked(project, monkeypatch, capsys, ZONED)
    assert ("No fault found" in output) == (warning is None)
    assert warning is None or warning in output
    if flows == CLEAN:
        assert "trucks = 'trucks_per_day'" in output
        assert "total: 14.0 trucks a day, 2 pairs" in output


def test_routes_of_no_length_are_a_fault(project, monkeypatch, capsys):
    project.write_small_inputs().write_records({"a": [(100, 0)] * 30})
    config = {"inputs": {"roads": "roads.geojson", "records": "records.csv"}}
    with pytest.raises(ValueError, match="every route comes to 0 km"):
        checked(project, monkeypatch, capsys, config)


@pytest.mark.slow
def test_flows_that_are_fitted_to_counts_keep_their_zones_and_their_warning(project):
    folder = project.write_flow_inputs().folder
    header, *rows = (folder / "zones.csv").read_text().splitlines()
    rows = [f"{row},{n},{taz}" for n, (row, taz) in enumerate(zip(rows, "312", strict=True), 1)]
    header = header.replace("zone_id", "name") + ",ID,TAZ"
    (folder / "zones.csv").write_text("\n".join([header, *rows, ""]))
    (folder / "matrix.csv").write_text("from,to,trucks_per_day\n3,1,5\n")
    lat, lon = (sum(float(row.split(",")[at]) for row in rows[:2]) / 2 for at in (0, 1))
    (folder / "counts.csv").write_text(f"lat,lon,trucks_per_day\n{lat},{lon},40\n")
    project.run(changed(ZONED, {"inputs.counts": "counts.csv", "schedule.plans": []}))
    (flow,) = project.table("flows.csv")["trucks_per_day", "km"].rows()
    assert flow == pytest.approx((40, 300), abs=0.6)
    assert "taken for the zones' 'TAZ'" in project.hpmp("show", project.results).stdout
    assert "may have been misread" in (project.results / "report.html").read_text()


def test_a_truck_that_stands_still_is_in_no_share(project):
    moving = [(km, 0) for km in range(0, 601, 50)]
    project.write_small_inputs().write_records({"a": [(100, 0)] * 13, "b": moving})
    files = (project.folder / name for name in ("roads.geojson", "records.csv"))
    routes = hpmp.fill_routes(*files)
    assert (len(routes.drivers), routes.counts["standing_routes"]) == (2, 1)
    scores = hpmp.score_plan(stations_of([(0, 250)]), routes, detours_km=[5])
    assert scores["drivers", "coverage"].row(0) == (1, 0)


def test_money_in_the_wrong_unit(project, monkeypatch, capsys):
    config = changed(ZONED, {"route_cover.budget": 1.5e9, "money.currency": "JPY"})
    output = checked(project.write_flow_inputs(), monkeypatch, capsys, config)
    assert "route_cover.budget is 1,500,000,000" in output
    assert "shown as JPY with no conversion" in output


def test_a_scenarios_mean_trip_is_checked_too(project, monkeypatch, capsys):
    config = COUNTED | {"scenarios": {"counts.mean_trip_km": [None, 90_000]}}
    with pytest.raises(ValueError, match=r"counts\.mean_trip_km"):
        checked(project.write_example_inputs(), monkeypatch, capsys, config)
