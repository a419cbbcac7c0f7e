import json

import networkx as nx
import numpy as np
import polars as pl
import pytest
import shapely

from hpmp.config.sections import Roads
from hpmp.places.naming import Gazetteer
from hpmp.places.towns import world_towns
from hpmp.report.map_base import base_map
from hpmp.report.map_roads import SCALE
from hpmp.roads.build import build_network
from hpmp.roads.from_file import read_network
from hpmp.roads.polylines import Lines
from hpmp.roads.road_map import index_network
from hpmp.roads.signposts import signposts
from tests.roads.road_files import way, write
from tests.support.equator import lat_lon, roads_of
from tests.support.graphs import graph_of
from tests.support.places import NO_SIGNPOSTS, TOWNS


@pytest.fixture(scope="module")
def towns():
    return world_towns()


def placed(towns, places):
    table = pl.DataFrame(places, ["lat", "lon"], orient="row")
    return Gazetteer(roads_of([0, 9]), towns, NO_SIGNPOSTS).placed(table)


def test_towns_and_states_around_the_world(towns):
    places = {
        (-23.56, -46.64): ("São Paulo", "São Paulo"),
        (-15.78, -47.93): ("Brasília", "Distrito Federal"),
        (48.14, 11.57): ("Munich", "Bavaria"),
        (39.74, -104.99): ("Denver", "Colorado"),
        (21.15, 79.08): ("Nagpur", "Maharashtra"),
    }
    assert placed(towns, list(places))["town", "state"].rows() == list(places.values())
    assert placed(towns, []).columns == ["lat", "lon", "town", "town_km", "state", "road"]


def test_the_states_are_dnits_own(towns, reference_data):
    segments = pl.read_parquet(reference_data / "brazil/truck_counts.parquet")
    lines = shapely.from_wkb(segments["geometry"].ext.storage().to_numpy())
    middles = shapely.get_coordinates(shapely.line_interpolate_point(lines, 0.5, normalized=True))
    outlines = json.loads((reference_data / "brazil/states.geojson").read_text())["features"]
    names = {each["properties"]["sigla"]: each["properties"]["name"] for each in outlines}
    found = placed(towns, middles[:, ::-1].tolist())["state"]
    assert (found == segments["uf"].replace_strict(names)).mean() > 0.98


def roads_at(source, points):
    posts = []
    network, _ = read_network(
        source, **Roads().model_dump(), on_lines=lambda lines: posts.append(signposts(lines))
    )
    table = pl.DataFrame(dict(zip(("lat", "lon"), lat_lon(points), strict=True)))
    return Gazetteer(index_network(network), TOWNS, posts[0]).placed(table)["road"].to_list()


def test_highways_that_share_a_road_are_both_named(tmp_path):
    lines = {
        40: [0, 20, 40, 60],
        116: [(20, 20), 20, 40, (40, -20)],
        None: [60, (60, 0.9), (20, 0.9)],
    }
    features = [
        {
            "type": "Feature",
            "properties": {"Codigo_BR": number},
            "geometry": {
                "type": "LineString",
                "coordinates": np.stack(lat_lon(line)[::-1], 1).tolist(),
            },
        }
        for number, line in lines.items()
    ]
    (path := tmp_path / "roads.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features})
    )
    points = [(10, 2), (30, -1), (21, 10), (50, 1), (10, 30)]
    assert roads_at(path, points) == ["BR-040", "BR-040 / BR-116", "BR-116", None, None]


@pytest.mark.parametrize("name", ["roads.osm", "roads.osm.pbf"])
def test_a_ways_number_comes_before_its_name(tmp_path, name):
    ways = [
        way(0, 10, highway="trunk", ref="A 3;E 45", name="Long Road"),
        way(10, 20, highway="trunk", name="=High Street"),
    ]
    assert roads_at(write(tmp_path / name, ways), [5, 15]) == ["A 3 / E 45", "=High Street"]


def test_a_graphs_edges_are_named_as_osmnx_writes_them(tmp_path):
    graph = graph_of([("a", "b", 80)])
    nx.set_edge_attributes(graph, "['B 1', 'B 2']", "ref")
    nx.write_graphml(graph, path := tmp_path / "roads.graphml")
    (x0, y0), (x1, y1) = ((data["x"], data["y"]) for _, data in graph.nodes(data=True))
    table = pl.DataFrame({"lat": [(y0 + y1) / 2], "lon": [(x0 + x1) / 2]})
    posts = []
    network, _ = read_network(
        path, **Roads().model_dump(), on_lines=lambda lines: posts.append(signposts(lines))
    )
    assert (
        Gazetteer(index_network(network), TOWNS, posts[0]).placed(table)["road"][0] == "B 1 / B 2"
    )


@pytest.mark.parametrize(
    ("road", "town", "ashore", "afloat"),
    [
        ([(53.55, 10.0), (54.32, 10.14)], "Hamburg", (53.0, 10.5), (54.5, 8.1)),
        ([(-33.87, 151.2), (-35.28, 149.13)], "Canberra", (-34, 149), (-35, 152)),
        ([(41.88, -87.63), (43.04, -87.91)], "Chicago", (42, -89), (43, -87)),  # a lake
        ([(-16.43, 179.37), (-16.5, 179.9)], "Labasa", (-17.8, 178.0), (-18, 179.6)),
    ],
)
def test_the_base_map_knows_land_from_water_anywhere(towns, road, town, ashore, afloat):
    lat, lon = np.array(road).T
    network, _ = build_network(Lines(lat, lon, np.zeros(2, int), np.zeros(1, np.int8)))
    base = base_map(network, towns)
    rings = [
        shapely.Polygon(np.reshape(ring, (-1, 2)).cumsum(axis=0) / SCALE) for ring in base["land"]
    ]
    assert [shapely.contains_xy(rings, *place).sum() % 2 for place in (ashore, afloat)] == [1, 0]
    assert town in [name for _, _, name, _ in base["towns"]]
