"""No config key can leave a stale result."""

import pytest

from hpmp.config.loading import flatten
from hpmp.config.study import Study
from tests.support.flow import onward
from tests.support.project import DIGESTS, ROOT, SMALL, changed

MODELS = ["greedy", "route_cover_full", "gaps"]
READ_OPTIONS = {"encoding": "utf-8", "decimal_mark": ".", "layer": "other", "crs": "EPSG:4326"}
READERS = {
    "records": "clean",
    "stations": "candidates",
    "existing": "candidates",
    "plans": "own_plan",
    "places": "synthetic_fleet",
}

# For each key: another value, and the rules that use it.
KEYS = {
    "name": ("other", ["network"]),
    "inputs.roads": ("copy/roads.geojson", ["network"]),
    "inputs.stations": ("existing.csv", ["candidates"]),
    "inputs.records": ("copy/records.csv", ["clean"]),
    "inputs.existing": (None, ["candidates"]),
    "inputs.plans": ({"mine": "stations.csv"}, ["own_plan"]),
    "inputs.synthetic": (
        ["records"],
        [
            "publish_plan",
            "metrics",
            "sizing",
            "comparison",
            "rollout",
            "gaps",
            "route_figure",
            "off_road",
        ],
    ),
    "synthetic.drivers": (5, ["synthetic_fleet"]),
    "synthetic.days": (6, ["synthetic_fleet"]),
    "synthetic.seed": (2, ["synthetic_fleet", "synthetic_stations"]),
    "synthetic.places": (None, ["synthetic_fleet"]),
    "synthetic.faulty_share": (1, ["synthetic_fleet"]),
    "synthetic.unmapped_share": (0.05, ["network"]),
    "roads.highways": (["trunk"], ["network"]),
    "roads.layer": ("roads", ["network"]),
    "roads.join_m": (0, ["network"]),
    "roads.link_km": (0, ["network"]),
    "roads.ferries": (False, ["network"]),
    "roads.min_island_km": (1, ["network"]),
    "roads.point_spacing_km": (0.5, ["network"]),
    "cleaning.method": ("paper", ["clean"]),
    "cleaning.truck_speed_kmh": (60, ["clean", "routes"]),
    "cleaning.max_error_m": (100, ["clean"]),
    "cleaning.min_records_per_day": (10, ["clean"]),
    "cleaning.max_speed_kmh": (50, ["clean", "routes"]),
    "cleaning.max_road_distance_km": (0.1, ["clean"]),
    "matching.method": ("nearest", ["fill"]),
    "matching.off_road_m": (None, ["fill"]),
    "matching.doubtful": ("drop", ["routes"]),
    "candidates.max_road_distance_km": (0.1, ["candidates"]),
    "candidates.unit_cost": (2, ["candidates", "own_plan"]),
    "vehicle.range_km": (120, ["demand", *MODELS, "simulate", "rollout"]),
    "vehicle.rest_charge_hours": (8, ["demand", *MODELS[1:], "simulate", "rollout"]),
    "models": (["hpmp", "route_cover"], ["metrics", "sizing", "comparison"]),
    "hpmp.resolution": (4, ["cells"]),
    "hpmp.p": (2, ["solve_hpmp"]),
    "scp.resolution": (2, ["cells"]),
    "scp.radius_km": (40, ["solve_scp"]),
    "greedy.alpha": (0.2, ["greedy"]),
    "greedy.capacity_drivers": (1, ["greedy"]),
    "greedy.connectivity": ("once", ["greedy"]),
    "route_cover.detour_km": (0.5, ["route_cover_full", "gaps", "rollout", "figures"]),
    "route_cover.reserve_km": (40, ["route_cover_full"]),
    "route_cover.budget": (3, ["route_cover"]),
    "route_cover.new_sites": (True, ["route_cover_full"]),
    "route_cover.new_site_cost": (5, ["route_cover_full"]),
    "route_cover.effort": (2, ["route_cover_full"]),
    "simulation.detours_km": ([2], ["simulate", "metrics"]),
    "simulation.preferred_detour_km": (3, ["simulate"]),
    "simulation.days": ("fleet", ["metrics", "sizing"]),
    "evaluation.holdout": (0.5, ["split"]),
    "evaluation.seed": (2, ["split"]),
    "sizing.consumption_kwh_per_km": (2, ["sizing"]),
    "sizing.charger_kw": (50, ["sizing"]),
    "sizing.fleet_scale": (100, ["sizing"]),
    "sizing.mean_wait_minutes": (0.1, ["sizing"]),
    "report.min_drivers": (1, ["html_report"]),
    "report.show_driver": (True, ["html_report"]),
    "fanout.drivers_per_job": (4, ["fill"]),
    "fanout.cells_per_job": (10, ["solve_hpmp", "solve_scp"]),
    "reading.records.time_zone": ("America/Sao_Paulo", ["clean"]),
    "reading.records.date_order": ("ymd", ["clean"]),
    **{
        f"reading.{table}.{option}": (value, [rule])
        for table, rule in READERS.items()
        for option, value in (READ_OPTIONS | {"columns": {"lat": "lat"}}).items()
    },
}

GENERATED = SMALL | {
    "name": "generated",
    "inputs": {"roads": "roads.geojson"},
    "synthetic": {"drivers": 4, "days": 8, "places": "stations.csv"},
    "models": [],
}


@pytest.fixture(scope="module")
def study_using(finished, tmp_path_factory):
    studies = {}

    def study(key):
        is_generated = key.startswith(("synthetic.", "reading.places."))
        if is_generated not in studies:
            studies[is_generated] = finished.copy_to(tmp_path_factory.mktemp("keys") / "study")
            if is_generated:
                studies[is_generated].run(GENERATED)
        return studies[is_generated], GENERATED if is_generated else SMALL

    return study


def test_the_table_has_every_key():
    assert KEYS.keys() == flatten(Study().model_dump()).keys()


def test_scripts_see_the_config_through_params_only():
    scripts = list((ROOT / "workflow/scripts").glob("*.py"))
    assert scripts
    assert not [script for script in scripts if "snakemake.config" in script.read_text()]


@pytest.mark.parametrize("key", KEYS)
def test_a_change_reaches_the_rules_that_use_it_and_no_others(key, study_using):
    (value, users), (study, config) = KEYS[key], study_using(key)
    assert set(users) <= study.would_run(changed(config, {key: value})) <= onward(*users)


def section_of(key):
    return key.rpartition(".")[0] if key.count(".") and not key.startswith("inputs.") else key


@pytest.mark.slow
@pytest.mark.exhaustive
@pytest.mark.parametrize("section", dict.fromkeys(map(section_of, KEYS)))
def test_a_partial_rerun_ends_as_a_clean_run(section, study_using, tmp_path):
    """A section's keys change together; the test above shows that each triggers on its own."""
    study, config = study_using(f"{section}.")
    changes = {key: value for key, (value, _) in KEYS.items() if section_of(key) == section}
    config = changed(config, changes)
    partial = study.copy_to(tmp_path / "partial")
    clean = study.copy_to(tmp_path / "clean", with_results=False)
    is_drawn = section in ("report", "inputs.synthetic")
    for project in (partial, clean):
        project.run(config, targets=[] if is_drawn else DIGESTS)
    assert partial.outcome() == clean.outcome()
    if is_drawn:
        assert partial.manifest()["renderings"] == clean.manifest()["renderings"]
