import bz2
import gzip

import numpy as np
import pytest

from hpmp.inputs.download import download_name
from hpmp.inputs.files import resolve_files
from tests.roads.road_files import lon_lat, osm_xml, read, refusal, way, write

WAYS = [
    way(0, 1, 3, highway="trunk"),
    way(1, (1, 2), highway="primary", oneway="-1"),
    way(0, (1, 2), highway="footway"),
]
WHOLE = osm_xml(WAYS)


@pytest.mark.parametrize(
    ("address", "name", "pack"),
    [
        ("map.osm", "map.osm", bytes),
        ("map.osm.gz", "map.osm.gz", gzip.compress),
        ("map.osm.bz2", "map.osm.bz2", bz2.compress),
        ("api/interpreter?data=way", "interpreter.json", bytes),
    ],
)
def test_xml_means_what_its_pbf_does(tmp_path, address, name, pack):
    assert download_name(f"https://example.org/{address}") == name
    (tmp_path / name).write_bytes(pack(f'<?xml version="1.0"?>\n<!-- a -->\n{WHOLE}'.encode()))
    (path,) = resolve_files(str(tmp_path), "inputs.roads")
    (network, counts), (expected, same) = read(path), read(write(tmp_path / "a.osm.pbf", WAYS))
    assert (counts, counts["road_km"], counts["oneway_edges"]) == (same, 5, 1)
    for ours, theirs in zip(network, expected, strict=True):
        np.testing.assert_array_equal(ours, theirs)


def test_an_editors_file_is_unsorted_with_new_and_deleted_objects(tmp_path):
    first, *rows, last = WHOLE.replace('id="', 'id="-').replace('ref="', 'ref="-').splitlines()
    text = "\n".join([first, *rows[::-1], last])
    (tmp_path / "a.osm").write_text(text.replace('<way id="-2"', '<way id="-2" action="delete"'))
    assert read(tmp_path / "a.osm")[1]["road_km"] == 3


def test_overpass_may_put_places_on_the_way(tmp_path):
    nodes = "".join(
        f'<nd ref="{ref}" lat="{lat}" lon="{lon}"/>'
        for ref, (lon, lat) in enumerate(lon_lat([0, 7]))
    )
    (tmp_path / "a.osm").write_text(f'<osm><way>{nodes}<tag k="highway" v="trunk"/></way></osm>')
    assert read(tmp_path / "a.osm")[1]["road_km"] == 7


@pytest.mark.parametrize(
    ("content", "phrase"),
    [
        (b"", "not whole OSM XML"),
        (WHOLE[:-20].encode(), "line 8"),
        (gzip.compress(WHOLE.encode())[:-20], "not whole OSM XML"),
        (WHOLE.replace('lat="0.0000000"', 'lat="north"', 1).encode(), "line 2"),
        (WHOLE.replace('lat="0.0000000"', 'lat="91"', 1).encode(), "not degrees"),
        (WHOLE.replace("<nd ref", "<nd id").encode(), "'ref' is missing"),
        (WHOLE.replace("<node", "<other").encode(), "not their nodes"),
        (
            WHOLE.replace("</osm>", "<remark>runtime error:\ntimed out</remark></osm>").encode(),
            "timed out",
        ),
        (b"<osm/>", "has no road"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_gives_one_line(tmp_path, content, phrase):
    (tmp_path / "a.osm").write_bytes(content)
    assert phrase in refusal(tmp_path / "a.osm")


def test_overpass_geometry_without_node_ids(tmp_path):
    def way_of(*points_km):
        nodes = "".join(f'<nd lat="{lat}" lon="{lon}"/>' for lon, lat in lon_lat(points_km))
        return f'<way id="1">{nodes}<nd/><tag k="highway" v="trunk"/></way>'

    (tmp_path / "a.osm").write_text(f"<osm>{way_of(0, 1, 3)}{way_of((1, 2), 1)}</osm>")
    _, counts = read(tmp_path / "a.osm")
    assert (counts["road_km"], counts["components"]) == (5, 1)
