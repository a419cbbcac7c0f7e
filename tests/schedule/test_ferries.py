"""Trucks at 60 km/h, and a ferry at 30 km/h that takes half an hour to board."""

import numpy as np
import pytest

from tests.schedule.road import PLAIN, Checked, flows_on_road, terms_of
from tests.support.equator import roads_of, trips_of, with_ferry


def with_crossing(west_km, east_km):
    """Side roads make the quays junctions."""
    quays = [[km, (km, 20)] for km in (west_km, east_km)]
    roads = roads_of([0, west_km, east_km, 3000], *quays, spacing_km=5)
    return with_ferry(roads, west_km, east_km)


def crossing(ferry_km, ends_km, stations=(), **keys):
    roads, terms = with_crossing(*ferry_km), terms_of(**PLAIN | {"days": 1, "range_km": 900} | keys)
    return Checked(flows_on_road([ends_km], 1, roads=roads), list(stations), terms, roads=roads)


@pytest.mark.parametrize("ends_km", [(0, 1001), (1001, 0)])
def test_a_crossing_takes_its_boarding_and_its_length_at_its_speed(ends_km):
    made = crossing((200, 756), ends_km, ferry_speed_kmh=40, ferry_boarding_minutes=60)
    hours = 445 / 60 + 1 + 556 / 40
    assert made.trucks["hours", "diesel_hours"].row(0) == pytest.approx((hours, hours), abs=1e-3)
    assert made.rows["km"].sum() == pytest.approx(445, abs=0.01)


@pytest.mark.parametrize(
    ("ferry_km", "end_km", "diary"),
    [
        # An hour on board is the break.
        ((240, 270), 510, [("drive", 4), ("queue", 0.5), ("break", 1), ("drive", 4)]),
        # Half an hour is not, even with the boarding.
        (
            (240, 255),
            315,
            [
                *[("drive", 4), ("queue", 0.5), ("break", 0.5)],
                *[("drive", 0.5), ("break", 0.75), ("drive", 0.5)],
            ],
        ),
        ((240, 600), 840, [("drive", 4), ("queue", 0.5), ("rest", 12), ("drive", 4)]),
        # Nine hours outlast the shift, and are made up to a rest.
        ((240, 510), 750, [("drive", 4), ("queue", 0.5), ("rest", 11), ("drive", 4)]),
        # Eight do not, but three more are quicker than a whole rest later.
        ((240, 480), 720, [("drive", 4), ("queue", 0.5), ("rest", 11), ("drive", 4)]),
        # A load that is delivered on landing waits for no rest.
        ((240, 600), 510, [("drive", 4), ("queue", 0.5), ("break", 9)]),
    ],
)
def test_time_on_board_is_a_break_or_a_rest_and_boarding_is_work(ferry_km, end_km, diary):
    made = crossing(ferry_km, (0, end_km), rules="eu")
    assert made.diary() == diary
    assert made.figures["extra_hours_median"] == pytest.approx(0, abs=1e-6)


def test_a_driver_with_no_time_left_to_board_rests_first():
    """Eight hours of driving and a break leave 4.25 h of the shift."""
    made = crossing((480, 840), (0, 900), rules="eu", ferry_boarding_minutes=300)
    assert made.trucks["hours"].item() == pytest.approx(8 + 11 + 5 + 12 + 1, abs=1e-3)


def test_a_truck_charges_before_the_ferry_for_the_road_beyond():
    made = crossing((240, 300), (0, 480), [180], range_km=300)
    assert made.diary() == [
        *[("drive", 3), ("charge", 0.4), ("drive", 1)],
        *[("queue", 0.5), ("break", 2), ("drive", 3)],
    ]


@pytest.mark.parametrize("afloat", [[], [(8, 345), (14, 525)]])
def test_a_recorded_crossing_is_no_layover_as_well(afloat):
    roads = with_crossing(240, 690)
    hours, km = zip((0, 0), (3, 180), *afloat, (20.5, 750), (22.5, 870), strict=True)
    trips = trips_of(roads, list(km), hours=hours)
    made = Checked(trips, [], terms_of(900, **PLAIN | {"rules": "br"}), roads=roads)
    assert made.diary() == [("drive", 4), ("queue", 0.5), ("rest", 15), ("drive", 3)]
    assert made.figures["hauls"] == 1


@pytest.mark.parametrize("rules", ["br", "br_employed", "eu", "us"])
@pytest.mark.parametrize("east_km", [720, 900, 1100])
def test_a_busy_road_with_a_ferry_keeps_the_law(rules, east_km):
    roads, rng = with_crossing(700, east_km), np.random.default_rng(1)
    ends = np.stack([rng.uniform(0, 690, 20), rng.uniform(1110, 2500, 20)], axis=1)
    trips = flows_on_road([*ends, *ends[:, ::-1]], 2, roads=roads)
    stations = [km for km in range(50, 2500, 110) if not 700 <= km <= east_km]
    terms = terms_of(rules=rules, days=2, wait_p95_minutes=90)
    made = Checked(trips, stations, terms, roads=roads)
    boardings = made.rows.filter(activity="queue")["station_id"].null_count()
    assert boardings == made.trucks["finished"].sum() == 160
