import gzip
import random

import networkx
import numpy as np
import pytest

from hpmp.flows.ends import nodes_as_zones, placed_nodes
from hpmp.inputs.files import companion_files
from hpmp.roads.road_map import index_network
from tests.roads.link_files import LINKS, node_table, save, there_and_back, wkt
from tests.roads.road_files import (
    NO_WAY,
    km_between_nodes,
    km_on,
    lon_lat,
    read,
    refusal,
    way,
    write,
)


def test_gmns(tmp_path, caplog):
    links = f"""link_id,name,from_node_id,to_node_id,directed,dir_flag,length,geometry_id,geometry,\
facility_type,allowed_uses
1,A1,1,2,1,-1,5,,{wkt(4, (0, 3), 0)},freeway,"auto, truck"
2,A1,2,1,1,1,3,,,arterial,ALL
3,A2,2,3,0,0,,g,,trunk,
4,,1,3,0,0,6,,,arterial,"WALK, BIKE"
5,,3,1,0,0,6,,,BIKEWAY,
"""
    shapes = f"geometry_id,geometry\ng,{wkt(4, (4, 12), 9)}\n"
    path = save(
        tmp_path, links, config="dataset_name,long_length,crs\na,mile,4326\n", geometry=shapes
    )
    network, counts = read(path)
    mile = 1.609344
    assert [km_on(network, *ends) for ends in [(0, 4), (4, 0), (9, 4)]] == [5 * mile, 3 * mile, 25]
    assert (counts["dropped_closed_to_trucks"], counts["dropped_not_roads"]) == (1, 1)
    assert [file.stem for file in companion_files(path)] == ["node", "config", "geometry"]
    assert not caplog.text
    path.with_name("geometry.csv").unlink()
    assert km_on(read(path)[0], 9, 4) == 5
    assert "1 links run straight" in caplog.text


def test_etisplus_gives_the_distances_that_networkx_does(tmp_path, caplog):
    draw, graph = random.Random(1), networkx.grid_2d_graph(4, 4)
    places = {node: (10 * node[0], 10 * node[1]) for node in graph}
    ids = dict(zip(graph, draw.sample(range(1, 17), 16), strict=True))  # row numbers join too
    nodes = ['"",Network_Node_ID,Network_Node_X,Network_Node_Y,ETISplus_Zone_ID,Country']
    for row, (node, (x, y)) in enumerate(zip(graph, lon_lat([*places.values()]), strict=True), 1):
        nodes.append(f'"{row}",{ids[node]},{x},{y},1010101,"AT"')
    edges = [
        '"",Network_Edge_ID,Manually_Added,Distance,Network_Node_A_ID,Network_Node_B_ID,'
        "Traffic_flow_trucks_2019"
    ]
    for row, (a, b, data) in enumerate(graph.edges(data=True), 1):
        data["km"] = round(draw.uniform(10, 20), 3)
        edges.append(f'"{row}",{row},0,{data["km"]},{ids[a]},{ids[b]},250')
    (tmp_path / "03_network-nodes.csv").write_text("\n".join(nodes))
    (tmp_path / "04_network-edges.csv").write_text("\n".join(edges))
    network, _ = read(tmp_path / "04_network-edges.csv")
    for node, km in networkx.shortest_path_length(graph, (3, 2), weight="km").items():
        assert km_on(network, (30, 20), places[node]) == km
    assert not caplog.text


@pytest.mark.parametrize(
    ("links", "nodes"),
    [
        ("u,v,length", "osmid,x,y"),
        ("Source,Target,Distance [km]", "Id,Longitude,Latitude"),
        ("FROMNODENO,TONODENO,LENGTH", "NO,XCOORD,YCOORD"),
        ("A,B,DIST", "N,X,Y"),
        ("init_node,term_node,link_length_km", "node,lon,lat"),
        ("node1,node2,km", "key,pos_x,pos_y"),
        ("startNodeId,endNodeId,road_length", "nodeId,lng,lat"),
        ("VonKnoten,NachKnoten,Länge", "Knoten,X,Y"),
    ],
)
def test_other_spellings(tmp_path, links, nodes):
    path = save(tmp_path, f"{links}\n1,2,4.5\n2.0,3,5.25\n", node=node_table(nodes))
    assert there_and_back(path) == (9.75, 9.75)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_tables_as_a_spreadsheet_saves_them(tmp_path, encoding):
    for name, text in ("links", LINKS), ("nodes", node_table()):
        text = "Straßen;;\n\n" + text.replace(",", ";").replace(".", ",") + ";;\n"
        (tmp_path / f"{name}.csv").write_text(text, encoding, newline="\r\n")
    assert there_and_back(tmp_path / "links.csv") == (9.75, 9.75)


@pytest.mark.parametrize(
    ("column", "values", "expected"),
    [
        ("directed", ("TRUE", "false"), (9, NO_WAY)),
        ("directed", (0, 0), (9, 9)),
        ("is_two_way", ("no", "yes"), (9, NO_WAY)),
        ("oneway", (-1, ""), (NO_WAY, 9)),
        ("direction", ("forward", "both"), (9, NO_WAY)),
    ],
)
def test_a_stated_direction(tmp_path, column, values, expected):
    path = save(tmp_path, "from,to,{}\n1,2,{}\n2,3,{}\n".format(column, *values))
    assert there_and_back(path) == expected


def test_links_that_are_listed_both_ways_are_one_way(tmp_path):
    assert there_and_back(save(tmp_path, "a,b,km\n1,2,4\n2,1,5\n2,3,6\n3,2,7\n3,1,9")) == (10, 9)
    assert there_and_back(save(tmp_path, "a,b,km\n1,2,4\n2,3,6\n3,1,9")) == (9, 9)


@pytest.mark.parametrize(
    "rows",
    [
        ["from,to", "1,2", "2,1", "2,3"],
        ["from,to", "1,2", "2,3", "3,1"],
        ["a,b,dir", "1,2,1", "2,3,0"],
    ],
)
def test_a_direction_in_doubt_is_asked_for(tmp_path, rows):
    assert "Add a column 'directed'" in refusal(save(tmp_path, "\n".join(rows)))
    cured = [f"{rows[0]},directed", *(f"{row},false" for row in rows[1:])]
    assert there_and_back(save(tmp_path, "\n".join(cured))) == (9, 9)


def test_from_and_to_that_are_listed_once_are_two_way_with_a_warning(tmp_path, caplog):
    assert there_and_back(save(tmp_path, "from,to,directed\n1,2,false\n2,3,false\n")) == (9, 9)
    assert not caplog.text
    assert there_and_back(save(tmp_path, "from,to\n1,2\n2,3\n")) == (9, 9)
    assert "taken as two-way" in caplog.text


def test_lines_place_their_nodes_whichever_way_they_are_drawn(tmp_path):
    links = f"from_node,to_node,directed,shape\n1,2,1,{wkt(4, (0, 3), 0)}\n2,3,0,{wkt(4, 9)}\n"
    path = save(tmp_path, links, node=None)
    assert there_and_back(path) == (8 + 5, NO_WAY)


def test_lines_that_miss_their_nodes_are_refused(tmp_path):
    lines = [wkt(0, 4), wkt(4, 9)]
    links = "start,end,geom\n10,11,{}\n20,21,{}".format(*lines)
    assert "remove those columns" in refusal(save(tmp_path, links, node=None))
    elsewhere = node_table(places={1: 50, 2: 60, 3: 70})
    assert "node.csv" in refusal(
        save(tmp_path, "a,b,geom\n1,2,{}\n2,3,{}".format(*lines), node=elsewhere)
    )
    assert there_and_back(save(tmp_path, "\n".join(["geom", *lines]))) == (9, 9)


@pytest.mark.parametrize(
    ("name", "column", "encoding"),
    [
        ("a.csv", "WKT", "utf-8"),
        ("a.csv", "wkt", "cp1252"),
        ("a.csv.gz", "the_geom", "utf-8-sig"),
        ("a.txt", "linha", "utf-8"),
    ],
)
def test_wkt_alone_is_a_line_layer(tmp_path, name, column, encoding):
    ways = [way(0, 4, oneway="yes", name="São"), way(4.01, 9, oneway="no", name="B")]
    rows = [f"{wkt(*points)};{tags['oneway']};{tags['name']}" for points, tags in ways]
    data = "\n".join([f"{column};oneway;name", *rows]).encode(encoding)
    (tmp_path / name).write_bytes(gzip.compress(data) if "gz" in name else data)
    (network, counts), (expected, same) = (
        read(tmp_path / name),
        read(write(tmp_path / "a.gpkg", ways)),
    )
    assert (counts, counts["joins"]) == (same, 1)
    for ours, theirs in zip(network, expected, strict=True):
        np.testing.assert_allclose(ours, theirs)


def test_a_column_named_wkt_makes_a_layer_that_warns_of_directions(tmp_path, caplog):
    links = f"from,to,directed,WKT\n1,2,true,{wkt(0, 9)}\n"
    assert there_and_back(save(tmp_path, links)) == (9, 9)
    assert "Rename it 'oneway'" in caplog.text
    assert there_and_back(save(tmp_path, links.replace("directed", "oneway"))) == (9, NO_WAY)
    with pytest.raises(ValueError, match="rename it geometry"):
        km_between_nodes(save(tmp_path, links), (1, 2))
    renamed = save(tmp_path, links.replace("WKT", "geometry"), node=None)
    assert km_between_nodes(renamed, (1, 2), (2, 1)) == [9, NO_WAY]


def test_a_coordinate_system_is_asked_for(tmp_path):
    path = save(tmp_path, node=node_table(crs=3857))
    assert "in a file link.prj beside it" in refusal(path)
    path.with_suffix(".prj").write_text("EPSG:3857")
    assert there_and_back(path) == (9.75, 9.75)
    path.with_suffix(".prj").unlink()
    assert there_and_back(save(tmp_path, node=node_table(crs=3857), config="crs\n3857\n")) == (
        9.75,
        9.75,
    )


def test_postgis_states_the_coordinate_system_in_each_line(tmp_path):
    path = save(tmp_path, 'geom\n"SRID=3857;MULTILINESTRING((0 0, 9000 0))"', node=None)
    assert read(path)[1]["road_km"] == 9


def test_the_node_table_is_the_one_named_alike(tmp_path):
    path = save(tmp_path, node=None).rename(tmp_path / "model.csv")
    assert "Name this table link.csv, and put a node.csv" in refusal(path)
    wrong = node_table(row="{back},{x},{y}")
    path = save(tmp_path, node=None, old_nodes=wrong, nodes_2030=node_table())
    assert "nodes_2030.csv or old_nodes.csv" in refusal(path)
    (own := tmp_path / "own").mkdir()
    assert there_and_back(save(own, node=None, nodes_2030=node_table())) == (9.75, 9.75)
    assert km_on(read(path.rename(tmp_path / "links_2030.csv"))[0], 0, 4) == 4.5
    assert km_on(read(save(tmp_path))[0], 0, 4) == 4.5
    assert companion_files(tmp_path / "flows.csv") == []


@pytest.mark.parametrize(("unit", "km"), [("ft", 0.0003048), ("m", 0.001), ("mi", 1.609344)])
def test_the_drawn_lengths_show_the_unit(tmp_path, caplog, unit, km):
    rows = f"\n1,2,{4.4 / km}\n2,3,{5.5 / km}\n"
    assert there_and_back(save(tmp_path, f"a,b,length_{unit}{rows}")) == (9.9, 9.9)
    assert not caplog.text
    assert there_and_back(save(tmp_path, f"a,b,length{rows}")) == (9.9, 9.9)
    assert (f"as in length_{unit}" in caplog.text) == (unit != "m")


def test_lengths_in_doubt(tmp_path, caplog):
    path = save(tmp_path, "a,b,length,distance\n1,2,13200,4\n2,3,16500,6\n")
    assert "Name one in roads.length_attribute" in refusal(path)
    assert there_and_back(path, length_attribute="distance") == (10, 10)
    assert there_and_back(path, length_attribute="") == (9, 9)
    assert not caplog.text
    assert "decimals or thousands" in refusal(save(tmp_path, "a;b;length\n1;2;4.500\n2;3;900"))
    assert there_and_back(save(tmp_path, "a;b;length\n1;2;4.5000\n2;3;9"))[0] == 13.5


@pytest.mark.parametrize(("zone", "is_doubtful"), [("{id}", False), ("", False), ("{back}", True)])
def test_flows_may_name_its_nodes(tmp_path, zone, is_doubtful):
    path = save(tmp_path, node=node_table("zone_id,node_id,x,y", zone + ",{id},{x},{y}"))
    ends = nodes_as_zones(placed_nodes(index_network(read(path)[0]), path))
    zones = ends.table
    assert zones["zone_id"].to_list() == ["1", "2", "3"]
    np.testing.assert_allclose(zones.select("lon", "lat"), lon_lat([0, 4, 9]), atol=1e-6)
    assert any("if the flows name zones" in each for each in ends.warnings) == is_doubtful
