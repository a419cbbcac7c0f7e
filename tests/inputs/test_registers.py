"""Registers of chargers: which stand, whom they serve, and with what power."""

import json

import pytest

from hpmp.inputs.options import ChargerOptions
from hpmp.inputs.stations import read_stations
from tests.support.demand import refusal, suggested_where


def read(folder, text, key="existing", encoding="utf-8", **options):
    (path := folder / "chargers.txt").write_text(text.replace(" | ", "\n") + "\n", encoding)
    return read_stations([path], ChargerOptions(**options), key)


def with_statuses(folder, statuses, header="status", **options):
    rows = " | ".join(f"{n};{n + 1};1;{status}" for n, status in enumerate(statuses))
    return read(folder, f"id;lat;lon;{header} | {rows}", **options)


@pytest.mark.parametrize(
    ("header", "working", "others"),
    [
        ("Status", "In Betrieb", ["Außer Betrieb", "geplant", "In Wartung", "nicht in Betrieb"]),
        ("Zustand", "aktiv", ["im Bau"]),
        ("statut", "En service", ["Hors service", "En projet", "Fermé"]),
        ("status", "live", ["announced", "Out of order", "not in use", "Temporarily unavailable"]),
        ("situação", "Em operação", ["Fora de operação", "Em construção", "Inativo"]),
        ("active", "1", ["0", "no", "false"]),
        ("in_service", "Y", ["N"]),
        ("planned", "no", ["yes"]),
        ("is_closed", "0", ["1"]),
        ("availability", "Available", ["Planned"]),
        ("estado", "Operativo", ["Fuera de servicio", "Planificado"]),
        ("Site state", "Open", ["Temporarily closed", "Coming soon"]),
    ],
)
def test_a_status_is_understood(tmp_path, header, working, others):
    reading = with_statuses(tmp_path, [working, *others], header)
    assert reading.table["station_id"].to_list() == ["0"]


@pytest.mark.parametrize(
    ("header", "values"),
    [
        ("estado", ["São Paulo", "Pará"]),
        ("state", ["OK", "TX"]),
        ("real estate", ["yes", "no"]),
        ("closed_on_sunday", ["yes", "no"]),
        ("status_date", ["2031-01-01", "2031-01-02"]),
    ],
)
def test_a_column_that_is_only_named_like_a_status_rules_nothing_out(tmp_path, header, values):
    reading = with_statuses(tmp_path, values, header)
    assert (len(reading.table), reading.warnings) == (2, [])


def test_statuses_under_any_other_header_get_a_warning_whose_cures_work(tmp_path):
    values = ["Available", "Not available"]
    reading = with_statuses(tmp_path, values, "remark")
    assert len(reading.table) == 2
    assert "reading.existing.columns.status" in reading.warnings[0]
    for column, kept in (("remark", 1), ("", 2)):
        reading = with_statuses(tmp_path, values, "remark", columns={"status": column})
        assert (len(reading.table), reading.warnings) == (kept, [])


@pytest.mark.parametrize("header", ["estado", "Status der Ladeeinrichtung", "STATUS_CD"])
def test_the_cure_for_an_unknown_status_keeps_what_is_known_to_work(tmp_path, header):
    values = ["w trakcie", "Operativo"]
    message = refusal(with_statuses, tmp_path, values, header)
    assert f"'w trakcie' in column {header!r}" in message
    cured = with_statuses(tmp_path, values, header, where=suggested_where(message))
    assert cured.table["station_id"].to_list() == ["1"]


def test_a_column_whose_cells_are_statuses_wins_over_one_that_is_only_named_so(tmp_path):
    reading = with_statuses(tmp_path, ["open;paid", "planned;paid"], "state;payment_status")
    assert (reading.table["station_id"].to_list(), reading.warnings) == (["0"], [])


def test_a_list_may_hold_only_planned_chargers(tmp_path):
    assert with_statuses(tmp_path, ["planned", "planned"], "state").table.is_empty()


@pytest.mark.parametrize("status", ["w trakcie", "2", "open 2031", "unknown"])
def test_any_other_status_is_asked_about(tmp_path, status):
    statuses = [status, "closed"]
    message = refusal(with_statuses, tmp_path, statuses)
    assert len(with_statuses(tmp_path, statuses, where=suggested_where(message)).table) == 1
    assert len(with_statuses(tmp_path, statuses, columns={"status": ""}).table) == 2
    candidates = with_statuses(tmp_path, [*statuses, "planned"], key="stations")
    assert candidates.table["excluded"].to_list() == [None, "not_in_service", None]
    assert "1 stations stay candidates" in candidates.warnings[0]


GERMAN = (
    "Ladesäulenregister;;;;;; | Stand: 01.02.2031;;;;;; | "
    "Betreiber;Breitengrad;Längengrad;Nennleistung Ladeeinrichtung [kW];Anzahl Ladepunkte;"
    "P1 [kW];P2 [kW] | A;50,1;9,1;44;2;22;22 | B;50,2;9,2;600;2;300;300 | B;50,2;9,2;50;1;50; | "
    "C;50,3;9,3;;1;;"
)


def test_the_german_register(tmp_path):
    reading = read(tmp_path, GERMAN, encoding="cp1252")
    assert reading.table.sort("lat")["power_kw", "plugs"].rows() == [(22, 2), (300, 3), (None, 1)]
    assert "1 of 3 chargers have 50 kW or less" in reading.warnings[0]
    strong = read(tmp_path, GERMAN, min_power_kw=150)
    assert (strong.table["power_kw", "plugs"].rows(), strong.warnings) == ([(300, 2)], [])
    assert (
        strong.counts["dropped_too_little_power"] == strong.counts["dropped_power_not_stated"] == 1
    )


def test_the_french_register(tmp_path):
    rows = [("A", "[2.1,48.5]", 400, False), ("A", "[2.1,48.5]", 22, False)]
    rows += [("Vélos", "[2.2,48.6]", 3.7, True)]
    text = (
        "nom_station;coordonneesXY;puissance_nominale;station_deux_roues;nbre_pdc;id_pdc_itinerance"
    )
    text += "".join(f" | {';'.join(map(str, row))};2;FR{n}" for n, row in enumerate(rows))
    table = read(tmp_path, text).table
    assert table["name", "lat", "lon", "power_kw", "plugs"].rows() == [("A", 48.5, 2.1, 400, 2)]


@pytest.mark.parametrize(
    ("header", "cell", "kw"),
    [
        ("maxKw", "1.000", 1000),
        ("power", "2 x 150 kW", 150),
        ("Leistung", "22,5", 22.5),
        ("power (W)", "350000", 350),
        ("power_mw", "1.2", 1200),
        ("socket:type2_combo:output", '"50 kW;150000 W"', 150),
        ("Connections", "[{'ID': 900, 'PowerKW': 50.0}, {'PowerKW': 175}]", 175),
    ],
)
def test_power_in_any_spelling(tmp_path, header, cell, kw):
    assert read(tmp_path, f"lat;lon;{header} | 1;1;{cell}").table["power_kw"].to_list() == [kw]


def test_a_least_power_needs_a_column_of_power(tmp_path):
    text = "lat,lon,moc | 1,1,400 | 2,2,11"
    assert "reading.existing.columns.power_kw" in refusal(read, tmp_path, text, min_power_kw=150)
    assert len(read(tmp_path, text, min_power_kw=150, columns={"power_kw": "moc"}).table) == 1


def location(name, *evses):
    listed = [
        {"uid": f"{name}{n}", "status": status, "connectors": [connector]}
        for n, (status, connector) in enumerate(evses)
    ]
    place = {"latitude": "50.1", "longitude": "9.1"}
    return {"id": name, "name": name, "coordinates": place, "evses": listed}


def test_ocpi(tmp_path):
    fast, old = {"max_electric_power": 400_000}, {"voltage": 800, "amperage": 250}
    places = [
        location("a", ("CHARGING", old), ("REMOVED", fast), ("UNKNOWN", old)),
        location("b", ("AVAILABLE", fast)),
        location("c", ("REMOVED", fast), ("OUTOFORDER", fast), ("PLANNED", fast)),
    ]
    for place in places:
        (tmp_path / f"{place['id']}.json").write_text(json.dumps(place))
    by_file = read_stations(sorted(tmp_path.glob("*.json")), ChargerOptions(), "existing")
    for reading in (by_file, read(tmp_path, json.dumps({"data": places, "status_code": 1000}))):
        assert reading.table["name", "power_kw", "plugs"].rows() == [("a", 200, 2), ("b", 400, 1)]


@pytest.mark.parametrize(
    ("key", "tags", "is_open"),
    [
        ("stations", {"hgv": "no"}, False),
        ("stations", {"access": "no"}, False),
        ("stations", {"access": "no", "hgv": "designated"}, True),
        ("stations", {"access": "customers", "bicycle": "yes"}, True),
        ("existing", {"access": "private"}, False),
        ("existing", {"bicycle": "yes"}, False),
        ("existing", {"bicycle": "yes", "motorcar": "yes"}, True),
        ("existing", {"bicycle": "yes", "socket:type2_combo": "2"}, True),
    ],
)
def test_openstreetmaps_sites_that_no_truck_may_use(tmp_path, key, tags, is_open):
    amenity = {"amenity": "fuel" if key == "stations" else "charging_station"}
    node = {"type": "node", "id": 1, "lat": 5, "lon": 3, "tags": amenity | tags}
    point = {"type": "Point", "coordinates": [3, 5]}
    feature = {"type": "Feature", "geometry": point, "properties": amenity | tags}
    for text in map(json.dumps, [{"elements": [node]}, feature]):
        table = read(tmp_path, text, key).table
        assert (len(table) == 1 and "excluded" not in table.columns) == is_open
        assert read(tmp_path, text, key, columns={"access": ""}).table.shape == (1, 5)


@pytest.mark.parametrize("mark", [{"exceededTransferLimit": True}, {"numberMatched": 2}])
def test_a_page_of_a_map_server_is_refused(tmp_path, mark):
    feature = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [3, 5]}}
    page = {"type": "FeatureCollection", "features": [feature]}
    assert "export the whole layer" in refusal(read, tmp_path, json.dumps(page | mark))
    assert len(read(tmp_path, json.dumps(page | {"numberMatched": 1})).table) == 1


def test_germanys_truck_chargers(reference_data):
    path = reference_data / "europe/germany_truck_chargers.csv"
    table = read_stations([path], ChargerOptions(), "existing").table
    assert (len(table), table["power_kw"].max(), table["plugs"].null_count()) == (33, 1000, 0)
