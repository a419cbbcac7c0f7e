import numpy as np
import pytest

from hpmp.trajectories.cleaning import clean
from hpmp.trips.days import fleet_days, observed_days
from hpmp.trips.routes import Fixes
from tests.support.equator import records_of

TEN_DAYS = np.arange(0, 10.01, 0.25).tolist()


def fixes_of(*drivers, km=None):
    days = np.concatenate(drivers)
    km = np.zeros(len(days)) if km is None else np.array(km, float)
    return Fixes(np.cumsum([0, *map(len, drivers)]), km, (days * 86_400e6).astype(np.int64))


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        (TEN_DAYS, 10),
        ([3], 1),
        ([0, 0.1], 1),
        ([-2900, *TEN_DAYS], 10),
        ([-2, *TEN_DAYS, 14], 10),
        ([*TEN_DAYS, *(day + 200 for day in TEN_DAYS)], 21),
        ([*TEN_DAYS, 100, *(day + 200 for day in TEN_DAYS)], 21),
        ([0, 1.1, 2, 3.1, 4], 3.8),
    ],
)
def test_observed_days(days, expected):
    assert observed_days(fixes_of(days)) == pytest.approx([expected])


def test_a_silence_counts_for_the_time_that_its_km_take():
    assert observed_days(fixes_of([0, 1, 20, 21], km=[0, 0, 1800, 1800])) == pytest.approx([5])
    assert observed_days(fixes_of([0, 1, 20], km=[0, 0, 1800])) == pytest.approx([4])


def test_drivers_of_different_months_do_not_dilute_each_other():
    fixes = fixes_of(TEN_DAYS, [day / 2 + 95 for day in TEN_DAYS])
    assert observed_days(fixes) == pytest.approx([10, 5])
    assert fleet_days(fixes) == pytest.approx(100)


def test_a_stray_date_costs_a_record_and_not_the_driver():
    week = [(24.0 * day, 0) for day in TEN_DAYS[:28]]
    records = records_of(
        early=[(-24 * 2900, 900), *week],
        late=[*week, (24 * 400, 900), (24 * 400 + 1, 900)],
        twice=[*week, *((hour + 24 * 365, 0) for hour, _ in week)],
    )
    _, drivers, counts = clean(records, None, 2000, 1, 200, None)
    assert drivers[:, :3].rows() == [("early", 28, 1), ("late", 28, 2), ("twice", 56, 0)]
    assert counts["dropped_stray_date"] == 3
