"""What the columns of a line layer say about its lines."""

import pytest

from hpmp.roads.lines import read_line_layer
from tests.roads.road_files import read, way, write


def layer_of(path, *rows):
    return write(path, [way(km, km + 1, **row) for km, row in enumerate(rows)])


@pytest.mark.parametrize(
    ("rows", "directions"),
    [
        ([{"oneway": "F", "fclass": "trunk"}, {"oneway": "F", "fclass": "trunk"}], [1, 1]),
        ([{"oneway": "F"}, {"oneway": "T"}], [0, 1]),
        ([{"oneway": "FT"}, {"oneway": "TF"}, {}], [1, -1, 0]),
        ([{"Mão única": "Sim"}, {"Mão única": "NÃO"}], [1, 0]),
        ([{"oneway": "reversible"}, {"oneway": "yes;-1"}], [0, 0]),
        ([{"highway": "motorway"}, {"junction": "roundabout"}, {"highway": "trunk"}], [1, 1, 0]),
        ([{"oneway:motor_vehicle": "-1", "oneway": "no"}], [-1]),
        ([{"oneway": "sometimes", "highway": "trunk", "osm_id": "1"}], [0]),
        ([{"highway": "trunk", "other_tags": '"lanes"=>"2","oneway"=>"-1"'}], [-1]),
        ([{"tags": {"name": "d'Or", "oneway": "-1"}}, {"tags": {"lanes": "2"}}], [-1, 0]),
        ([{"is_oneway": True}, {"is_oneway": False}], [1, 0]),
        ([{"oneway": "Reversed"}, {"oneway": "two-way"}], [-1, 0]),
        ([{"direction": "backward"}, {"direction": "both"}], [-1, 0]),
        ([{"DIR": 1}, {"DIR": 0}, {"DIR": -1}], [1, 0, -1]),
        ([{"direction": "N"}, {"direction": "S"}], [0, 0]),
    ],
    ids=str,
)
def test_spellings_of_direction(tmp_path, rows, directions):
    lines, _ = read_line_layer(layer_of(tmp_path / "a.geojson", *rows))
    assert lines.direction.tolist() == directions


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize(
    ("row", "count"),
    [
        ({"fclass": "cycleway"}, "dropped_not_roads"),
        ({"waterway": "river"}, "dropped_not_roads"),
        ({"fclass": "track_grade2"}, "dropped_other_classes"),
        ({"motor_vehicle": "forestry"}, "dropped_closed_to_trucks"),
        ({"area": "yes"}, "dropped_areas"),
        ({"fclass": "proposed"}, "dropped_planned"),
        ({"DS_SUPERFI": "PLA"}, "dropped_planned"),
        ({"Situação": "Planejada"}, "dropped_planned"),
        ({"ds_superfi": "PLA", "sup_est_co": "PAV"}, None),
        ({"ds_superfi": "EOP", "area": "1", "access": "Full"}, None),
        ({"ds_superfi": "PLA - Planejada"}, "dropped_planned"),
        ({"status": "Planned"}, "dropped_planned"),
        ({"type": "footway"}, "dropped_not_roads"),
        ({"hgv": 0}, "dropped_closed_to_trucks"),
        ({"hgv": "Não"}, "dropped_closed_to_trucks"),
        ({"barrier": "concrete", "waterway": "Rio Doce", "type": "corridor"}, None),
    ],
    ids=str,
)
def test_lines_that_are_not_driven_are_counted(tmp_path, row, count):
    _, counts = read(layer_of(tmp_path / "a.shp", {"fclass": "trunk"}, row))
    dropped = {name: n for name, n in counts.items() if name.startswith("dropped") and n}
    assert (counts["road_km"], dropped) == ((1, {count: 1}) if count else (2, {}))


@pytest.mark.parametrize(
    ("classes", "km"),
    [
        (["BR-101", "BR-116", "trunk"], 3),
        ([101, 116], 2),
        (["residential", "service", None, "footway"], 3),
        (["footway", "path"], 2),
    ],
    ids=str,
)
def test_a_layer_without_the_usual_classes_is_read(tmp_path, classes, km):
    path = layer_of(tmp_path / "a.geojson", *({"highway": name} for name in classes))
    assert read(path)[1]["road_km"] == km


def test_a_count_of_no_trucks_is_no_ban(tmp_path):
    assert read(layer_of(tmp_path / "a.geojson", {"hgv": 0}, {"hgv": 350}))[1]["road_km"] == 2


@pytest.mark.parametrize("name", ["a.geojson", "a.graphml"])
@pytest.mark.parametrize(("street_km", "is_told"), [(8, False), (10, True)])
def test_a_layer_that_is_nearly_emptied_says_so(tmp_path, caplog, name, street_km, is_told):
    read(
        write(tmp_path / name, [way(-1, 0, highway="trunk"), way(0, street_km, highway="service")])
    )
    assert ("dropped_other_classes" in caplog.text) == is_told
