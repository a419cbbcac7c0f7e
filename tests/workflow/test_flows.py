"""Studies of flows, from the files to the report and the audit."""

import html
import re

import polars as pl
import pytest

from tests.support.flow import onward
from tests.support.project import DIGESTS, FLOWS, SMALL, ZONED, changed, rules_of


def test_flows_are_published_with_their_stated_km(flowing):
    rows = [("=spur", "a", 9.5, 90), ("a", "d", 60, 240), ("d", "c", 10.5, 80)]
    assert flowing.table("flows.csv").rows() == rows
    assert "\n'=spur," in (flowing.results / "flows.csv").read_text()
    assert len(flowing.table("stations.csv")) == 7
    assert flowing.manifest()["synthetic"] == []


def test_every_model_is_scored_in_trucks(flowing):
    metrics, trips = flowing.table("metrics.csv"), flowing.table("coverage.csv")
    assert metrics["model"].to_list() == ["hpmp", "scp", "greedy", "route_cover", "ceiling"]
    assert metrics["drivers"].to_list() == [80] * 5
    served = trips.group_by("model", maintain_order=True).agg(
        pl.col("trucks_per_day").dot("covered")
    )
    assert (served["trucks_per_day"] / 80).to_list() == pytest.approx(metrics["coverage"].to_list())
    assert flowing.table("plans/route_cover.csv")["station_id"].to_list() == ["b", "c"]


def test_usage_and_plugs_follow_the_daily_volumes(flowing):
    """At b, 60 trucks buy 180 km of range and 9.5 buy 90; at c, 60 buy 60 and 10.5 buy 80."""
    usage, sizing = (
        flowing.table(name).filter(model="route_cover") for name in ("usage.csv", "sizing.csv")
    )
    assert usage["charges_per_day"].to_list() == [69.5, 70.5]
    assert sizing["kwh_per_day"].to_list() == pytest.approx([1.2 * 11_655, 1.2 * 4_440])
    assert sizing["peak_hour_arrivals"].to_list() == pytest.approx([0.06 * 69.5, 0.06 * 70.5])


def test_the_report_and_the_commands_speak_of_trucks_and_of_what_is_left_out(flowing):
    lost = (
        "The figures leave out 20 trucks a day, 20.0% of the flows: 3 name an unknown zone, "
        "12 stay within a zone and 5 have no road between their ends."
    )
    page = (flowing.results / "report.html").read_text().partition("<script")[0]
    text = html.unescape(re.sub("<[^>]*>", "", page.partition("<body>")[2]))
    shown, checked = flowing.hpmp("show", flowing.results).stdout, flowing.hpmp("check").stdout
    for words in (text, shown):
        assert "100% of 80 trucks a day finish" in words
        assert not re.search("[Dd]river|held.out|[Ss]ynthetic data", words)
    assert all(lost in words for words in (text, shown, checked))
    assert "unknown zones: 'nowhere'" in checked


def test_zones_reach_their_roads_and_roadside_sites_serve_them(zoned):
    assert zoned.table("flows.csv")["km"].to_list() == pytest.approx([850, 300, 850, 300], abs=0.6)
    assert zoned.table("metrics.csv")["coverage"].to_list() == [1, 1]
    assert zoned.table("stations.csv")["name"].unique().to_list() == ["Roadside site"]


def test_the_audit_holds_the_flows_to_their_digest(zoned, tmp_path):
    study = zoned.copy_to(tmp_path / "study")
    assert study.hpmp("audit", study.results).returncode == 0
    (study.folder / "matrix.csv").write_text("per day,w,m\nw,0,6\nm,2,0\n")
    done = study.hpmp("audit", study.results)
    assert (done.returncode, "(inputs.flows)" in done.stdout + done.stderr) == (1, True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"inputs.roads": None}, "inputs.flows is set but inputs.roads is not"),
        ({"inputs.records": "flows.csv"}, "both set"),
        ({"inputs.zones": None}, "only GraphML roads have nodes"),
    ],
)
def test_inputs_that_do_not_go_together_are_refused(project, changes, message):
    project.write_flow_inputs().command(changed(ZONED, changes))
    done = project.hpmp("check")
    assert (done.returncode, message in done.stderr) == (2, True)


@pytest.mark.slow
def test_a_budget_reruns_only_what_follows_it_and_reproduces(flowing, tmp_path):
    study = flowing.copy_to(tmp_path / "study")
    config = changed(FLOWS, {"route_cover.budget": 1})
    assert rules_of(study.run(config)) <= onward("route_cover")
    solve = study.manifest()["solves"]["route_cover.all"]
    assert (solve["trucks_served"], solve["upper_bound"]) == (10.5, 10.5)
    assert "serves more than 10.5" in (study.results / "report.html").read_text()
    assert study.hpmp("audit", study.results, "--rerun").returncode == 0


@pytest.mark.slow
def test_a_study_may_change_from_records_to_flows(finished, flowing, tmp_path):
    study = finished.copy_to(tmp_path / "study")
    for name in FLOWS["inputs"].values():
        (study.folder / name).write_bytes((flowing.folder / name).read_bytes())
    study.run(FLOWS)
    assert study.outcome() == flowing.outcome()
    assert study.hpmp("audit", study.results).returncode == 0
    study.run(SMALL, targets=DIGESTS)
    assert study.outcome() == finished.outcome()
