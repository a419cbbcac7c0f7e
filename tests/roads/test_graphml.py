import re

import networkx
import pyproj
import pytest
import shapely

from hpmp.inputs.download import download_name
from tests.roads.road_files import NO_WAY, km_on, lon_lat, read, refusal, way, write


def graph_of(*edges, crs="epsg:4326", kind=networkx.MultiDiGraph):
    """Each edge is its points in km, and its attributes. As in OSMnx's files, all is text."""
    graph = kind(crs=crs)
    projection = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    for points, data in edges:
        xy = list(projection.itransform(lon_lat(points)))
        for end in 0, -1:
            graph.add_node(str(points[end]), x=str(xy[end][0]), y=str(xy[end][1]))
        shape = {"geometry": shapely.LineString(xy).wkt} if len(points) > 2 else {}
        graph.add_edge(str(points[0]), str(points[-1]), **{"highway": "trunk"} | shape | data)
    return graph


def saved(graph, tmp_path):
    path = tmp_path / download_name("https://example.org/roads.graphml")
    assert path.name == "roads.graphml"
    networkx.write_graphml(graph, path)
    return path


@pytest.mark.parametrize("crs", ["epsg:4326", "+proj=utm +zone=22 +ellps=WGS84 +type=crs"])
def test_edges_keep_their_directions_and_bends(tmp_path, crs):
    bend = [0, (0, 3), 4]
    graph = graph_of((bend, {}), (bend[::-1], {}), ([4, 0], {}), crs=crs)
    network, counts = read(saved(graph, tmp_path))
    assert (km_on(network, 0, 4), km_on(network, 4, 0), counts["road_km"]) == (8, 4, 12)


def test_a_geometry_may_be_drawn_backwards(tmp_path):
    shape = shapely.LineString(lon_lat([4, (4, 1), (0, 1), 0])).wkt
    network, _ = read(saved(graph_of(([0, 4], {"geometry": shape})), tmp_path))
    assert (km_on(network, 0, 4), km_on(network, 4, 0)) == (6, NO_WAY)


def test_edges_join_only_at_their_nodes(tmp_path):
    graph = graph_of(([0, 1, 2], {}), ([(1, -1), 1, (1, 1)], {}), ([(1, 0), (2, 1)], {}))
    assert read(saved(graph, tmp_path))[1]["components"] == 3


def test_an_undirected_graph_keeps_its_one_way_edges(tmp_path):
    edges = ([0, 1], {}), ([1, 2], {"oneway": "True", "from": "2", "to": "1"})
    network, _ = read(saved(graph_of(*edges, kind=networkx.MultiGraph), tmp_path))
    assert [km_on(network, *ends) for ends in [(0, 1), (2, 0), (0, 2)]] == [1, 2, NO_WAY]


@pytest.mark.parametrize(
    ("data", "km"),
    [
        ({"highway": "['residential', 'trunk']"}, 4),
        ({"highway": "['trunk', 'steps']"}, 1),
        ({"access": "['yes', 'no']"}, 1),
        ({"access": "['yes', 'agricultural;destination']"}, 4),
    ],
    ids=str,
)
def test_the_values_of_merged_ways(tmp_path, data, km):
    assert read(saved(graph_of(([0, 1], {}), ([1, 4], data)), tmp_path))[1]["road_km"] == km


@pytest.mark.parametrize(
    ("damage", "phrase"),
    [
        (lambda graph: graph.nodes["1"].clear(), "node '1': has no coordinates"),
        (lambda graph: graph.nodes["1"].update(x="east"), "node '1': x and y are not numbers"),
        (lambda graph: graph.nodes["1"].update(x="500000"), "not degrees"),
        (lambda graph: graph.graph.update(crs="mars"), "unknown coordinate system"),
        (lambda graph: graph.edges["0", "1", 0].update(geometry="LINE"), "edge '0' to '1'"),
        (lambda graph: graph.clear_edges(), "no edges"),
    ],
)
def test_a_bad_graph_gives_one_line(tmp_path, damage, phrase):
    graph = graph_of(([0, 1], {}))
    damage(graph)
    assert phrase in refusal(saved(graph, tmp_path))


def test_a_file_cut_short_gives_one_line(tmp_path):
    path = saved(graph_of(([0, 1], {})), tmp_path)
    path.write_bytes(path.read_bytes()[:-30])
    assert "not whole GraphML" in refusal(path)


def test_the_crs_of_early_osmnx(tmp_path):
    path = write(tmp_path / "a.graphml", [way(0, 3, highway="trunk")])
    graph = networkx.read_graphml(path)
    graph.graph["crs"] = "{'init': 'epsg:4326'}"
    networkx.write_graphml(graph, path)
    assert read(path)[1]["road_km"] == 3


@pytest.mark.parametrize("edge_id", ['id="0"', ""])
@pytest.mark.parametrize("root", [r"\g<0>", "<graphml>"], ids=["namespace", "none"])
def test_parallel_edges_with_one_id_are_both_kept(tmp_path, edge_id, root):
    graph = graph_of(([0, 4], {}), ([0, (0, 3), 4], {}))
    networkx.set_edge_attributes(graph, "0", "key")
    path = saved(graph, tmp_path)
    text = re.sub(r'(<edge [^>]*)id="\d"', rf"\1{edge_id}", path.read_text())
    path.write_text(re.sub("<graphml[^>]*>", root, text))
    network, counts = read(path)
    assert (km_on(network, 0, 4), counts["road_km"]) == (4, 4 + 8)
