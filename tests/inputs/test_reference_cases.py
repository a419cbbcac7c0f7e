"""Ordinary files with their right answers, read as a study's rules read them."""

import json

import pytest

import hpmp
from hpmp.config.study import Study
from hpmp.errors import InputError
from hpmp.inputs.files import resolve_files
from hpmp.inputs.options import RecordOptions
from hpmp.inputs.records import read_records
from hpmp.pipeline.marked_stations import read_marked_stations
from hpmp.roads.from_file import read_network
from hpmp.roads.placement import near_roads
from hpmp.roads.road_map import index_network

DEFAULTS = Study()
pytestmark = pytest.mark.filterwarnings("ignore:records. ..dropped_")


def facts(inputs, base):
    roads_file = inputs.get("roads", base / "roads.geojson")
    roads = index_network(read_network(roads_file, **DEFAULTS.roads.model_dump())[0])
    found = {}
    if records := inputs.get("records"):
        drivers = hpmp.fill_routes(roads_file, records).drivers
        found |= {"drivers": len(drivers)} | drivers["records", "route_km"].sum().row(0, named=True)
        files = resolve_files(str(records), "records")
        table = read_records(files, RecordOptions(), near_roads(roads)).table
        if "invalid" in table.columns:
            table = table.filter(invalid=False)
        time, lat, lon = table.sort("timestamp")["timestamp", "lat", "lon"].row(0)
        found["first_fix"] = {"timestamp": f"{time:%FT%T}", "lat": lat, "lon": lon}
    for key in {"stations", "existing"} & inputs.keys():
        files = resolve_files(str(inputs[key]), key)
        near_km = DEFAULTS.candidates.max_road_distance_km
        table = read_marked_stations(roads, files, {}, key, near_km).table
        found |= {key: len(table), "candidates": table["candidate"].sum()}
        found["names"] = sorted(table.filter("candidate")["name"])
    return found


def test_every_case(reference_cases):
    found, expected = {}, {}
    for path in sorted(reference_cases.glob("*/expected.json")):
        case, name = json.loads(path.read_text()), path.parent.name
        inputs = {key: path.with_name(file) for key, file in case["inputs"].items()}
        expected[name] = wanted = case["expect"]
        try:
            result = facts(inputs, reference_cases / "base")
        except InputError as error:
            words = [w for w in wanted.get("error_mentions", []) if w.lower() in str(error).lower()]
            result = {"error_mentions": words} | dict.fromkeys(
                wanted.keys() - {"error_mentions"}, error
            )
        found[name] = {key: result.get(key) for key in wanted}
        if "names" in wanted:
            wanted["names"].sort()
        if "route_km" in wanted:
            wanted["route_km"] = pytest.approx(wanted["route_km"], rel=0.02)
    assert expected
    assert {name: found[name] for name in expected if found[name] != expected[name]} == {}
