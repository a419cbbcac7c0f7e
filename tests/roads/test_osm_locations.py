import re

import osmium
import pytest

from tests.roads.road_files import km_on, osm_xml, read, way

BENT = osm_xml([way(0, (0, 3), 4, highway="trunk"), way(4, 5, 6, highway="trunk")])


def with_places_on_ways(path, text):
    """As `osmium add-locations-to-ways` writes it, with no untagged node."""
    source = osmium.FileProcessor(osmium.io.FileBuffer(text.encode(), "osm")).with_locations()
    file = osmium.io.File(path, f"{path.suffix[1:]},locations_on_ways=true")
    with osmium.SimpleWriter(file) as writer:
        for element in source:
            if element.is_way():
                writer.add_way(element)
    return path


@pytest.mark.parametrize("name", ["a.pbf", "a.osm"])
def test_places_on_the_ways_are_read(tmp_path, caplog, name):
    network, counts = read(with_places_on_ways(tmp_path / name, BENT))
    assert (km_on(network, 0, 6), "cut_ways" in counts, caplog.text) == (3 + 5 + 2, False, "")


@pytest.mark.parametrize("name", ["a.pbf", "a.osm", "plain.osm"])
def test_a_way_that_lacks_a_node_is_counted_and_warned_of(tmp_path, caplog, name):
    path, text = tmp_path / name, re.sub('<node id="5".*', "", BENT)
    path.write_text(text) if name == "plain.osm" else with_places_on_ways(path, text)
    _, counts = read(path)
    assert (counts["road_km"], counts["cut_ways"]) == (3 + 5 + 1, 1)
    assert "1 of 2 roads are cut" in caplog.text


def test_a_few_ways_cut_at_the_border_are_only_counted(tmp_path, caplog):
    text = osm_xml([way(km, km + 1, highway="trunk") for km in range(30)])
    (tmp_path / "a.osm").write_text(re.sub('<node id="31".*', "", text))
    assert (read(tmp_path / "a.osm")[1]["cut_ways"], caplog.text) == (1, "")
