"""Real trucks, against answers that were worked out elsewhere."""

import polars as pl
import pytest

import hpmp

pytestmark = pytest.mark.filterwarnings("ignore:records. ..dropped_no_coordinates")


@pytest.fixture(scope="module")
def fleet(reference_data):
    folder = reference_data / "fleet"
    return folder / "roads.geojson", folder / "records.parquet"


@pytest.fixture(scope="module")
def expected(reference_data):
    return pl.read_csv(reference_data / "fleet/expected.csv")


def test_every_truck_is_within_its_band(fleet, expected):
    drivers = hpmp.fill_routes(*fleet).drivers.join(expected, on="driver_id")
    assert len(drivers.filter(pl.col("route_km").is_between("low_km", "high_km"))) == 8
    assert drivers["route_km"].sum() == pytest.approx(expected["chain_km"].sum(), rel=0.05)
    assert drivers.filter(trust="doubtful")["driver_id"].to_list() == ["truck8"]
    assert (drivers["records"] + drivers["dropped_records"]).sum() == 114_151


def test_the_papers_matching_gets_no_wrong_route_marked_good(fleet, expected):
    drivers = hpmp.fill_routes(*fleet, method="nearest").drivers.join(expected, on="driver_id")
    wrong = drivers.filter(~pl.col("route_km").is_between("low_km", "high_km"))
    assert len(wrong) >= 3
    assert set(wrong["trust"]) == {"doubtful"}
