import gzip

import pyproj
import pytest

from hpmp.inputs.files import companion_files
from tests.roads.road_files import NO_WAY, km_between_nodes, km_on, lon_lat, read, refusal

CRS = "EPSG:3857"
DOCTYPE = '<!DOCTYPE network SYSTEM "network_v2.dtd">'
LINKS = """<link id="1" from="0" to="4" length="5000.0" oneway="1" modes="car,bus"/>
<link id="2" from="4" to="0" length="6000.0" modes="truck40t"/>
<link id="3" from="4" to="9" length="5500.0"/>"""


def attribute(name, value):
    return f'<attributes><attribute name="{name}" class="x">{value}</attribute></attributes>'


def network_xml(links=LINKS, stated=CRS, drawn_in=CRS, doctype=""):
    """Each node's id is its km along the equator."""
    places = pyproj.Transformer.from_crs(4326, drawn_in, always_xy=True).itransform(
        lon_lat([0, 4, 9])
    )
    nodes = "".join(
        f'<node id="{km}" x="{x}" y="{y}"/>' for km, (x, y) in zip((0, 4, 9), places, strict=True)
    )
    crs = attribute("coordinateReferenceSystem", stated) if stated else ""
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n{doctype}\n'
        f"<network>{crs}<nodes>{nodes}</nodes><links>{links}</links></network>"
    )


def saved(tmp_path, text):
    (tmp_path / "network.xml").write_text(text)
    return tmp_path / "network.xml"


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("network.xml", network_xml()),
        ("network.xml.gz", network_xml(doctype=DOCTYPE)),
        ("v1.xml", network_xml(stated="", drawn_in=4326, doctype=DOCTYPE.replace("v2", "v1"))),
        ("download.json", network_xml(stated="WGS84", drawn_in=4326)),
    ],
    ids=["v2", "packed", "v1", "degrees"],
)
def test_links_are_one_way_and_as_long_as_stated(tmp_path, caplog, name, text):
    (tmp_path / name).write_bytes((gzip.compress if "gz" in name else bytes)(text.encode()))
    trips = [(0, 4), (4, 0), (0, 9), (9, 4)]
    assert km_between_nodes(tmp_path / name, *trips) == [5, 6, 10.5, NO_WAY]
    assert not caplog.text


@pytest.mark.parametrize(
    ("rest", "count"),
    [
        ('modes="pt,rail">', "dropped_closed_to_trucks"),
        ('modes="bike, walk">', "dropped_closed_to_trucks"),
        ('modes="rail_freight,stopFacilityLink">', "dropped_closed_to_trucks"),
        ('modes="">', "dropped_closed_to_trucks"),
        ('type="footway">', "dropped_not_roads"),
        (">" + attribute("osm:way:highway", "track"), "dropped_other_classes"),
        (">" + attribute("type", "highway.track"), "dropped_other_classes"),
    ],
)
def test_links_that_are_not_for_trucks_are_counted(tmp_path, rest, count):
    links = LINKS.replace("<link", '<link type="trunk"')
    links += f'<link id="4" from="9" to="4" length="5500" {rest}</link>'
    network, counts = read(saved(tmp_path, network_xml(links)))
    assert (km_on(network, 9, 4), counts[count], counts["features_read"]) == (NO_WAY, 1, 4)


@pytest.mark.parametrize("stated", ["", "Atlantis"])
def test_a_missing_coordinate_system_is_asked_for(tmp_path, stated):
    path = saved(tmp_path, network_xml(stated=stated))
    assert "in a file network.prj beside it" in refusal(path)
    (tmp_path / "network.prj").write_text(f"{CRS}\n")
    assert km_on(read(path)[0], 0, 9) == 10.5
    assert companion_files(path) == [tmp_path / "network.prj"]


def test_a_toy_network_in_metres_does_not_pass_for_degrees(tmp_path):
    nodes = '<nodes><node id="a" x="0" y="0"/><node id="b" x="80" y="0"/></nodes>'
    text = f'<network>{nodes}<links><link id="1" from="a" to="b" length="80"/></links></network>'
    assert "not degrees" in refusal(saved(tmp_path, text))


@pytest.mark.parametrize(
    ("old", "new", "phrase"),
    [
        ("</network>", "", "not whole XML"),
        ('to="9"', 'to="8"', "link '3': there is no node '8'"),
        ('id="4" x="', 'id="4" x="east', "node '4': x and y are not numbers"),
        ('<node id="9"', '<node id="4"', "node '4': is in two places"),
        ('"5500.0"', '"far"', "no length"),
        (CRS, "EPSG:1", "unknown coordinate system"),
        (LINKS, "", "has no links"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_network_gives_one_line(tmp_path, old, new, phrase):
    assert phrase in refusal(saved(tmp_path, network_xml().replace(old, new)))


def test_an_unknown_mode_is_a_road_vehicle_with_a_warning(tmp_path, caplog):
    text = network_xml().replace("truck40t", "drt,car")
    assert (km_between_nodes(saved(tmp_path, text), (4, 0)), caplog.text) == ([6], "")
    assert km_between_nodes(saved(tmp_path, text.replace("drt,car", "drt")), (4, 0)) == [6]
    assert "1 links are taken for roads" in caplog.text


def test_loops_and_parallel_links(tmp_path):
    links = LINKS + '<link from="4" to="4" length="50"/><link from="0" to="4" length="4200"/>'
    assert km_between_nodes(saved(tmp_path, network_xml(links)), (0, 9)) == [4.2 + 5.5]
