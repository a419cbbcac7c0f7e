"""Sources are credited by what the readers found."""

import re

import networkx
import pytest
from matplotlib.figure import Figure

from hpmp.report.style import save_figure
from tests.report.studies import Written
from tests.roads.road_files import read, way, write

OSM = "© OpenStreetMap contributors"


def is_credited(tmp_path, roads, **manifest):
    settings, counts = {"inputs.roads": str(roads)}, {"network": read(roads)[1]}
    study = Written(tmp_path, settings=settings, counts=counts, **manifest)
    assert (OSM in study.shown()) == (OSM in study.text())
    return OSM in study.text()


@pytest.mark.parametrize("suffix", [".pbf", ".osm", ".graphml"])
def test_openstreetmaps_own_forms_under_any_name(tmp_path, suffix):
    roads = write(tmp_path / f"roads{suffix}", [way(0, 9, highway="trunk")])
    assert is_credited(tmp_path, roads.rename(tmp_path / "download"))


@pytest.mark.parametrize(
    ("name", "columns", "expected"),
    [
        ("roads.shp", {"osm_id": "7", "code": 5112, "fclass": "trunk"}, True),
        ("roads.gpkg", {"osmid": 7}, True),
        ("roads.geojson", {"highway": "trunk"}, True),
        ("roads.geojson", {"id": "way/7"}, True),
        ("roads.geojson", {"other_tags": '"highway"=>"trunk"'}, True),
        ("roads.geojson", {"sources": "dataset: OpenStreetMap"}, True),
        ("roads.graphml", {"osmid": 7}, True),
        ("roads.graphml", {"distance": 9}, False),
        ("osm.geojson", {"id": "7", "highway": "BR-116", "source": "DNIT"}, False),
    ],
)
def test_layers_and_graphs_by_their_ids_and_tags(tmp_path, name, columns, expected):
    assert is_credited(tmp_path, write(tmp_path / name, [way(0, 9, **columns)])) == expected


def test_a_graph_that_osmnx_made(tmp_path):
    roads = write(tmp_path / "roads.graphml", [way(0, 9)])
    graph = networkx.read_graphml(roads)
    graph.graph["created_with"] = "OSMnx 2.0.1"
    networkx.write_graphml(graph, tmp_path / "roads.xml")
    assert is_credited(tmp_path, tmp_path / "roads.xml")


def test_not_for_made_up_roads_in_its_format(tmp_path):
    roads = write(tmp_path / "roads.pbf", [way(0, 9, highway="trunk")])
    assert not is_credited(tmp_path, roads, synthetic=["roads"])


@pytest.mark.parametrize("source", ["OpenStreetMap", "Open Charge Map"])
def test_stations_by_their_readers_notes(tmp_path, source):
    assert source not in Written(tmp_path, notes={"stations": ["text, UTF-8"]}).text()
    notes = {"stations": [f"{source}, amenity=fuel"]}
    assert source in Written(tmp_path, notes=notes, synthetic=["roads"]).text()


def test_the_users_line_is_shown_as_text(tmp_path):
    line = "Roads: <b>DNIT</b> & {{ 1 + 1 }}"
    study = Written(tmp_path, settings={"report.credits": line})
    assert "Roads: &lt;b&gt;DNIT&lt;/b&gt; &amp; {{ 1 + 1 }}" in study.html()
    assert "<b>DNIT" not in study.html()
    assert line in study.shown().splitlines()


def test_the_base_map_is_credited(tmp_path):
    assert all(source in Written(tmp_path).text() for source in ("GSHHG", "GeoNames (CC BY 4.0)"))


def test_a_figure_carries_its_credit_beside_the_synthetic_label(tmp_path):
    figure = Figure(figsize=(1, 1))
    save_figure(figure, tmp_path / "route.png", {"synthetic": True}, f"Roads {OSM}")
    assert figure.get_supxlabel() == f"Synthetic data. Roads {OSM}"


def test_the_page_holds_leaflets_licence_and_links_to_geonames(tmp_path):
    study = Written(tmp_path)
    assert '<a href="https://creativecommons.org/licenses/by/4.0/"' in study.html()
    for words in ("Redistributions in binary form must", "POSSIBILITY OF SUCH DAMAGE"):
        assert words in study.text()
    # The licence is that of the Leaflet in the page.
    years = re.search(r"\(c\) (\d+-\d+) Vladimir Agafonkin", study.html())[1]
    assert f"Copyright (c) {years}, Vladimir Agafonkin" in study.text()
