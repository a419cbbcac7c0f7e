"""Stations and chargers as ANP, OpenStreetMap, Open Charge Map and the AFDC give them."""

import json

import pytest

from hpmp.inputs.options import TableOptions
from hpmp.inputs.stations import read_stations

DIESEL = "ÓLEO DIESEL B S10 - COMUM"


def read(path, key="stations", **options):
    reading = read_stations([path], TableOptions(**options), key)
    assert 2 * reading.counts["read"] == sum(reading.counts.values())
    return reading


def test_a_cnpj_with_letters(write):
    ids = ["12.ABC.345/01DE-35", "12ABC34501DE35", "12.abc.345/01de-35", "00.1E2.345/0001-10"]
    path = write("CNPJ;lat;lon\n" + "".join(f"{cnpj};1;1\n" for cnpj in ids))
    assert read(path).table["station_id"].to_list() == ["001E2345000110", "12ABC34501DE35"]


def test_outlets_without_road_diesel_are_listed_but_excluded(write):
    rows = [(1, "GASOLINA C"), (1, DIESEL), (2, "GASOLINA C"), (3, "ÓLEO DIESEL MARÍTIMO"), (4, "")]
    body = "".join(f"{number}00;{product};1;{number}\n" for number, product in rows)
    path = write("CNPJ;Produto;Latitude;Longitude\n" + body)
    assert read(path).table["excluded"].to_list() == [None, "no_diesel", "no_diesel", None]
    assert "excluded" not in read(path, columns={"product": ""}).table.columns
    assert "excluded" not in read(path, "plans").table.columns
    sampled = write("CnpjPosto;Produto;Latitude;Longitude\n" + body)
    assert "excluded" not in read(sampled).table.columns


def test_anps_api(write, refusal):
    outlets = [
        ("", ["GASOLINA C", DIESEL], None),
        ("", ["DMA - MGO"], "no_diesel"),
        ("", [], None),
        ("INTERDIÇÃO", [DIESEL], "not_in_service"),
        ("Desinterdição", [DIESEL], None),
        ("interdição parcial", [DIESEL], None),
    ]
    data = [
        {"cnpj": f"{n}00", "latitude": "1", "longitude": "2", "statusSIGAF": status}
        | {"produtos": [{"produto": product} for product in products]}
        for n, (status, products, _) in enumerate(outlets, 1)
    ]
    page = {"succeeded": True, "data": data}
    assert read(write(json.dumps(page))).table["excluded"].to_list() == [o[2] for o in outlets]
    failed = {"succeeded": False, "title": "Falha", "data": None}
    for document in (failed, [page, failed]):
        assert "ANP's API answered that" in refusal(read, write(json.dumps(document)))


@pytest.mark.parametrize("keys", [str, lambda key: key[0].lower() + key[1:]])
def test_open_charge_map(keys, write):
    statuses = [None, 0, 10, 20, 50, 75, 30, 100, 150, 200, 210]
    pois = [
        {
            keys("ID"): n,
            keys("OperatorInfo"): {"ID": 7, "Title": "Operator"},
            keys("AddressInfo"): {"ID": 1, "Title": f"at {status}", "Latitude": 1, "Longitude": n},
            keys("Connections"): [{"StatusTypeID": 50}],
            keys("StatusTypeID"): status,
        }
        for n, status in enumerate(statuses)
    ]
    reading = read(write(json.dumps(pois)), "existing")
    assert reading.table["name"].to_list() == [f"at {status}" for status in statuses[:6]]
    assert reading.counts["dropped_not_in_service"] == 5
    assert "holds data from Open Charge Map" in reading.notes


def test_the_afdc(write):
    rows = [
        {
            "id": n,
            "fuel_type_code": fuel,
            "status_code": status,
            "latitude": 39.5,
            "longitude": -104,
        }
        for n, (fuel, status) in enumerate(
            [("ELEC", "E"), ("ELEC", "P"), ("ELEC", "T"), ("HY", "E")]
        )
    ]
    answer = {"latitude": 39, "longitude": -104, "total_results": 9, "fuel_stations": rows}
    path = write(json.dumps(answer))
    reading = read(path, "existing")
    assert reading.table["station_id"].to_list() == ["0"]
    assert reading.counts["dropped_not_electric"] == 1
    assert "only 4 of the 9 rows that the server announced" in reading.warnings[0]
    # As a candidate, a planned site will do, and so will one of another fuel. A shut one will not.
    assert read(path).table["excluded"].to_list() == [None, None, "not_in_service", None]
    assert read(write(json.dumps(rows[1:])), "existing").table.is_empty()


def test_a_status_in_words(write):
    words = ["Ativo", "Operational", "", "Inativo", "Not Operational", "Planned", "Em obras"]
    path = write("id,lat,lon,status\n" + "".join(f"{n},1,1,{w}\n" for n, w in enumerate(words)))
    assert read(path, "existing").table["station_id"].to_list() == ["0", "1", "2"]


FUEL = {"amenity": "fuel", "name": "A"}
CORNERS = [{"lat": 4, "lon": 2}, {"lat": 4, "lon": 4}, {"lat": 6, "lon": 4}]
NODES = [{"type": "node", "id": n} | corner for n, corner in enumerate(CORNERS)]
WAY = {"type": "way", "id": 1, "nodes": [0, 1, 2, 0]}
RELATION = {"type": "relation", "id": 1, "tags": FUEL}
BOX = {"minlat": 4, "minlon": 2, "maxlat": 6, "maxlon": 4}
ROAD = {"type": "way", "id": 9, "nodes": [0, 1], "tags": {"highway": "primary"}}
ANSWERS = {
    "center": [WAY | {"tags": FUEL, "center": {"lat": 5, "lon": 3}}],
    "bb": [WAY | {"tags": FUEL, "bounds": BOX}, {"type": "count", "id": 0}],
    "geom": [WAY | {"tags": FUEL, "geometry": [*CORNERS, None]}],
    "skel": [WAY | {"tags": FUEL}, *NODES, WAY],
    "a corner with tags": [
        NODES[0] | {"tags": {"entrance": "yes"}},
        *NODES[1:],
        WAY | {"tags": FUEL},
    ],
    "relation": [RELATION | {"members": [{"type": "way", "ref": 1}]}, WAY, *NODES],
    "relation geom": [RELATION | {"members": [{"type": "way", "ref": 1, "geometry": CORNERS}]}],
    "whole map": [WAY | {"tags": FUEL}, *NODES, ROAD, NODES[0] | {"id": 7, "tags": {"shop": "x"}}],
}


def overpass(elements, **rest):
    return json.dumps({"osm3s": {}, "elements": elements, **rest})


@pytest.mark.parametrize("form", ANSWERS)
def test_overpass(form, write):
    reading = read(write(overpass(ANSWERS[form])))
    assert reading.table["name", "lat", "lon"].rows() == [("A", 5, 3)]
    assert reading.counts["read"] == 1
    assert any("OpenStreetMap" in note for note in reading.notes)


def test_overpass_answers_that_lack_something(write, refusal):
    assert "not whole" in refusal(read, write(overpass([NODES[0] | {"type": "Node"}])))
    assert "out center" in refusal(read, write(overpass([WAY | {"tags": FUEL}])))
    assert "stopped early" in refusal(
        read, write(overpass(NODES, remark="runtime error: timed out"))
    )


def test_osm_xml_and_its_chargers(write):
    xml = """<?xml version="1.0"?><osm generator="{}">
      <node id="1" lat="1" lon="2"><tag k="amenity" v="charging_station"/></node>
      <node id="2" lat="1" lon="3"><tag k="disused:amenity" v="charging_station"/></node>
      <way id="1"><center lat="5" lon="3"/><nd ref="8"/><tag k="amenity" v="fuel"/></way></osm>"""
    for generator in ("Overpass API", "JOSM"):
        table = read(write(xml.format(generator)), "existing").table
        assert table["station_id", "lat", "lon"].rows() == [("node/1", 1, 2)]
    assert read(write(xml.format("JOSM"))).table["station_id", "lat"].rows() == [("way/1", 5)]
