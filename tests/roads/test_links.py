"""Short runs of other classes, and ferries, in every format."""

import numpy as np
import pytest

from hpmp.roads import runs
from tests.roads.road_files import NO_WAY, km_on, read, way, write

FORMATS = ["a.osm.pbf", "a.osm", "a.geojson", "a.graphml"]
RING = way(1, (1, 20), (4, 20), 4, highway="secondary")


def broken_trunk(*middle, gap=0.4):
    """From 0 to 5 it is 5 km through the gap, and 45 km by the ring."""
    return [way(0, 1, 2, highway="trunk"), way(2 + gap, 4, 5, highway="trunk"), RING, *middle]


@pytest.mark.parametrize("name", FORMATS)
def test_only_the_streets_that_mend_the_break_are_kept(tmp_path, name):
    ways = broken_trunk(
        way(2, 2.2, (2.2, 0.3), highway="residential"),
        way(2.2, 2.4, highway="service"),
        way(2, (2, -0.1), (2.4, -0.1), 2.4, highway="residential"),
    )
    network, counts = read(write(tmp_path / name, ways))
    assert (km_on(network, 0, 5), km_on(network, 5, 0)) == (5, 5)
    assert network.edge_km.sum() == pytest.approx(5 + 43, abs=1e-3)
    directed_edges = name.endswith("graphml")
    assert (counts["links"], counts["link_km"]) == (2 if directed_edges else 1, 1)


@pytest.mark.parametrize(
    ("tags", "link_km", "there", "back"),
    [
        ({"highway": "construction", "construction": "trunk"}, 1, 5, 5),
        ({"highway": "residential", "oneway": "-1"}, 1, 45, 5),
        ({"highway": "residential"}, 0.3, 45, 45),
        ({"highway": "residential"}, 0, 45, 45),
        ({"highway": "residential", "hgv": "no"}, 1, 45, 45),
        ({"highway": "construction", "construction": "cycleway"}, 1, 45, 45),
        ({"highway": "service", "service": "parking_aisle"}, 1, 45, 45),
        ({"highway": "footway"}, 1, 45, 45),
    ],
    ids=str,
)
def test_what_may_be_a_link(tmp_path, tags, link_km, there, back):
    network, _ = read(write(tmp_path / "a.osm", broken_trunk(way(2, 2.4, **tags))), link_km=link_km)
    assert (km_on(network, 0, 5), km_on(network, 5, 0)) == (there, back)


def test_a_link_that_misses_the_ends_of_the_road(tmp_path):
    ways = broken_trunk(way(2.003, 2.396, fclass="residential"))
    ways = [(points, {"fclass": next(iter(tags.values()))}) for points, tags in ways]
    assert km_on(read(write(tmp_path / "a.shp", ways))[0], 0, 5) == 5


@pytest.mark.parametrize(("sides", "km"), [("secondary", 5), ("motorway", 45)])
def test_a_break_between_junctions_is_one_only_of_the_best_road_there(tmp_path, sides, km):
    crossing = [way((x, -1), x, (x, 1), highway=sides, oneway="no") for x in (2, 2.4)]
    ways = broken_trunk(way(2, 2.4, highway="residential"), *crossing)
    assert km_on(read(write(tmp_path / "a.osm", ways))[0], 0, 5) == km


def test_a_break_in_one_carriageway(tmp_path):
    ways = broken_trunk(
        way(2, 2.4, highway="residential", oneway="yes"),
        way(2.4, (2.2, 0.01), 2, highway="trunk", oneway="yes"),
    )
    assert km_on(read(write(tmp_path / "a.osm", ways))[0], 0, 5) == 5


@pytest.mark.parametrize(("north", "km"), [(0.5, 3.2), (20, 2.2)])
def test_a_dead_end_leads_on_only_if_the_way_round_is_long(tmp_path, north, km):
    hook = way(0, 1, (1, north), (1.2, north), (1.2, 0), highway="trunk")
    ways = [way(-1, 0, highway="trunk"), hook, way(1, 1.2, highway="residential")]
    assert km_on(read(write(tmp_path / "a.osm", ways))[0], -1, 1.2) == km


def test_links_depend_on_neither_order_nor_sense_nor_batches(tmp_path, monkeypatch):
    equals = [way(2, (2.2, north), 2.4, highway="residential") for north in (0.1, -0.1)]
    ways = broken_trunk(*equals)
    one, _ = read(write(tmp_path / "a.osm", ways))
    monkeypatch.setattr(runs, "ROWS_AT_ONCE", 3)
    other, _ = read(write(tmp_path / "a.osm", [(line[::-1], tags) for line, tags in ways[::-1]]))
    for ours, theirs in zip(one, other, strict=True):
        np.testing.assert_array_equal(ours, theirs)


@pytest.mark.parametrize("name", FORMATS)
def test_a_ferry_is_reached_through_a_yard_and_a_pier(tmp_path, name):
    ways = broken_trunk(
        way(2, 2.1, highway="service", service="parking_aisle"),
        way(2.1, 3.1, route="ferry", motor_vehicle="yes"),
        way(3.1, 3.2, man_made="pier"),
        gap=1.2,
    )
    network, _ = read(write(tmp_path / name, ways), link_km=0)
    assert (km_on(network, 0, 5), km_on(network, 5, 0)) == (5, 5)
    assert network.edge_km[network.edge_ferry].sum() == pytest.approx(1, abs=1e-3)
    network, counts = read(tmp_path / name, ferries=False)
    assert (km_on(network, 0, 5), counts["dropped_ferries"] > 0) == (45, True)


@pytest.mark.parametrize(
    ("tags", "is_taken"),
    [
        ({"route": "ferry"}, True),
        ({"route": "ferry", "foot": "yes"}, False),
        ({"route": "ferry", "foot": "yes", "access": "yes"}, False),
        ({"route": "ferry", "foot": "yes", "motorcar": "yes"}, True),
        ({"route": "ferry", "foot": "yes", "ferry": "primary"}, True),
        ({"route": "ferry", "ferry": "footway"}, False),
        ({"route": "ferry", "motor_vehicle": "yes", "hgv": "no"}, False),
        ({"route": "ferry", "motorcar": "no"}, False),
        ({"fclass": "ferry"}, True),
        ({"ds_superfi": "TRV"}, True),
        ({"ds_legenda": "Travessia"}, True),
    ],
    ids=str,
)
def test_which_ferries_carry_trucks(tmp_path, tags, is_taken):
    ways = [way(0, 1), way(1.004, 3, **tags), way(3, 4)]
    network, counts = read(write(tmp_path / "a.geojson", ways))
    assert (km_on(network, 0, 4), counts["ferry_km"]) == ((4, 2) if is_taken else (NO_WAY, 0))


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("tags", [{"route": "shuttle_train"}, {"ferry": "trunk"}], ids=str)
def test_other_tags_for_a_crossing(tmp_path, name, tags):
    network, counts = read(write(tmp_path / name, broken_trunk(way(2, 3, **tags), gap=1)))
    assert (km_on(network, 0, 5), counts["ferry_km"]) == (5, 1)
