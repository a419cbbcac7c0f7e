"""Small trips along a meridian, to be saved in any form."""

from datetime import UTC, datetime, timedelta

START = datetime(2024, 5, 14, 9, tzinfo=UTC)


def trip(truck, day=0, hour=0):
    """Four fixes, as (time, lat, lon). Each truck has its own road, and carries on the next day."""
    start = START + timedelta(days=day, hours=hour, minutes=truck)
    return [
        (
            start + timedelta(minutes=15 * n),
            round(-23.5 + 0.0625 * (4 * day + n), 4),
            -47.25 + truck,
        )
        for n in range(4)
    ]


def as_csv(fixes):
    return "time,lat,lon\n" + "".join(f"{time:%FT%TZ},{lat},{lon}\n" for time, lat, lon in fixes)


def fixes_by_driver(reading):
    rows = reading.table.select("driver_id", "timestamp", "lat", "lon").rows()
    return {name: [row[1:] for row in rows if row[0] == name] for name, *_ in rows}
