"""KML, NMEA, nested JSON, and tables with no header or an unquoted end."""

import json
import zipfile
from functools import reduce

import pytest

from hpmp.inputs.files import resolve_files
from hpmp.inputs.options import RecordOptions, TableOptions
from hpmp.inputs.records import read_records
from hpmp.inputs.stations import read_stations
from tests.support.trips import fixes_by_driver, trip

FLEET = {"T1": trip(0), "T2": trip(1)}
ROWS = [(name, *fix) for name, fixes in FLEET.items() for fix in fixes]


@pytest.fixture
def read(near):
    return lambda path, **options: read_records([path], RecordOptions(**options), near)


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def named(tag, name, body):
    return f"<{tag}><name>{name}</name>{body}</{tag}>"


def track(fixes):
    pairs = (f"<when>{t:%FT%TZ}</when><gx:coord>{lon} {lat} 9</gx:coord>" for t, lat, lon in fixes)
    return f"<gx:Track>{''.join(pairs)}</gx:Track>"


def pins(fixes, extra=""):
    return "".join(
        named(
            "Placemark",
            f"{time:%H:%M}",
            f"{extra}<TimeStamp><when>{time:%FT%TZ}</when></TimeStamp>"
            f"<Point><coordinates> {lon}, {lat}</coordinates></Point>",
        )
        for time, lat, lon in fixes
    )


KMLS = {
    "tracks": lambda name, fixes: named("Placemark", name, track(fixes)),
    "multitracks": lambda name, fixes: named(
        "Placemark", name, f"<gx:MultiTrack>{track(fixes[:2])}{track(fixes[2:])}</gx:MultiTrack>"
    ),
    "a folder of tracks": lambda name, fixes: named(
        "Folder",
        name,
        named("Placemark", "Ida", track(fixes[:2])) + named("Placemark", "Volta", track(fixes[2:])),
    ),
    "a folder of points": lambda name, fixes: named("Folder", name, pins(fixes)),
    "points with a plate": lambda name, fixes: pins(
        fixes, f'<ExtendedData><Data name="placa"><value>{name}</value></Data></ExtendedData>'
    ),
}


@pytest.mark.parametrize("form", KMLS)
def test_kml_records(form, write, read):
    path = write(kml("".join(KMLS[form](*truck) for truck in FLEET.items())), "a.kml")
    assert fixes_by_driver(read(path)) == FLEET


def test_a_kmz_is_named_after_itself(tmp_path, read):
    with zipfile.ZipFile(tmp_path / "T1.kmz", "w") as archive:
        archive.writestr("doc.kml", kml(named("Placemark", "Track", track(trip(0)))))
        archive.writestr("files/pin.png", "x")
    assert fixes_by_driver(read(tmp_path / "T1.kmz")) == {"T1": trip(0)}


def test_xml_is_read_in_the_encoding_that_it_declares(write):
    body = kml(named("Placemark", "Иван\xa0АЗС", "<Point><coordinates>1,2</coordinates></Point>"))
    path = write(f'<?xml version="1.0" encoding="windows-1251"?>{body}'.encode("cp1251"))
    assert read_stations([path], TableOptions()).table["name"].to_list() == ["Иван АЗС"]


def test_kml_stations(write):
    ring = "<outerBoundaryIs><LinearRing><coordinates>2,4 4,4 4,6 2,6 2,4</coordinates>"
    shapes = {
        "A": "<Point><coordinates>-46.5,-22.5,0</coordinates></Point>",
        "B": f"<Polygon>{ring}</LinearRing></outerBoundaryIs></Polygon>",
        "C": "<address>Not yet placed</address>",
        "D": "<LineString><coordinates>1,1 2,2</coordinates></LineString>",
    }
    body = "".join(named("Folder", "x", named("Placemark", *shape)) for shape in shapes.items())
    reading = read_stations([write(kml(body))], TableOptions())
    assert sorted(reading.table["name", "lat", "lon"].rows()) == [("A", -22.5, -46.5), ("B", 5, 3)]
    assert reading.counts["dropped_no_coordinates"] == 1
    assert "1 placemarks hold no stations" in reading.notes


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (kml("<Placemark><LineString/></Placemark>"), "points with times"),
        (kml("<NetworkLink/>"), "network link"),
        (kml(f"<Placemark>{track(trip(0))}</Placemark>")[:-20], "cut short"),
        (kml("<Placemark><gx:Track><when>1</when></gx:Track></Placemark>"), "1 times for 0"),
        ("$GPGGA,090000,2330.0,S,04715.0,W,1,09,0.9,720.0,M,,,,\n", "no RMC"),
        (
            "a,2024-05-14 09:00,2024-05-14 09:01,-22.5,-46.5\n",
            "several columns could hold the time",
        ),
        (
            "Fleet,,,\n" + "a,1700000000,-46.5,-22.5\n" * 2 + "a,1700000009,4x,-22.5\n",
            "'4x' is not",
        ),
        ("name,lat,lon,time,address\nPosto, Ltda,-22.5,-46.5,1700000000,Rua A\n", "more cells"),
        ("name,time,lat,lon,address\nBR, 10,1700000000,-22.5,-46.5,Rua A\n", "more cells"),
        ("time,lat,lon,address\n1700000000,-22,5,-46,5,Rua A\n", "more cells"),
        ("time,lat,lon,driver,uf\n1700000000,-22.5,-46.5,Silva, Ana,SP\n", "more cells"),
        ("time,lat,lon,address,driver\n1700000000,-22.5,-46.5,Rua A, Centro,Ana\n", "more cells"),
    ],
)
def test_refusals(content, expected, write, read, refusal):
    assert expected in refusal(read, write(content))


def test_gpx_tracks_at_the_same_time_are_two_trucks(write, read):
    def points(fixes):
        late = "<extensions><time>2030-01-01T00:00:00Z</time></extensions>"
        return "".join(
            f'<trkpt lat="{lat}" lon="{lon}"><time>{time:%FT%TZ}</time>{late}</trkpt>'
            for time, lat, lon in fixes
        )

    def gpx(tracks):
        return f"<gpx>{''.join(named('trk', name, points(fixes)) for name, fixes in tracks)}</gpx>"

    assert fixes_by_driver(read(write(gpx(FLEET.items())))) == FLEET
    days = gpx([("Ida", trip(0)), ("Volta", trip(1, 1))])
    assert fixes_by_driver(read(write(days, "T1.gpx"))) == {"T1": trip(0) + trip(1, 1)}


def rmc(time, lat, lon, status="A", talker="GP", end=""):
    south, west = (100 * int(-value) + 60 * (-value % 1) for value in (lat, lon))
    place = f"{south:.4f},S,{west:010.4f},W"
    body = f"{talker}RMC,{time:%H%M%S}.00,{status},{place},0.0,9,{time:%d%m%y},,{end}"
    return f"${body}*{reduce(lambda total, byte: total ^ byte, body.encode(), 0):02X}"


def test_nmea(write, read, tmp_path):
    first, second, third, fourth = trip(0)
    lines = [
        "0.0,9,140524,,*11",
        rmc(*first),
        rmc(*trip(1)[0], status="V"),
        rmc(*trip(1)[2], end=",N"),
        "$GPGSV,1,1,00*79",
        "\xb5b\x01\x00" + rmc(*second, talker="GN", end=",A,V"),
        rmc(*trip(1)[1]).replace(",S,", ",N,"),
        f"NMEA,{rmc(*third)},1715677200000",
        rmc(*fourth)[:-3],
        rmc(*trip(1)[3])[:40],
    ]
    write("\r\n".join(lines).encode("latin-1"), "T1/2024-05-14.log")
    write(rmc(*trip(1)[0]), "T2/2024-05-14.log")
    write("started", "T1/logger.log")
    reading = read_records(resolve_files(str(tmp_path), "x"), RecordOptions(time_zone="Asia/Tokyo"))
    assert fixes_by_driver(reading) == {"T1": trip(0), "T2": trip(1)[:1]}
    assert reading.counts["dropped_no_coordinates"] == 4
    assert any(note.startswith("2 sentences are cut") for note in reading.notes)


def test_a_table_that_keeps_the_raw_sentence_is_a_table(write, read):
    lines = [f"{row[0]};{row[1]};{row[2]};{row[3]};{rmc(*trip(3)[0])}\n" for row in ROWS]
    assert fixes_by_driver(read(write("placa;time;lat;lon;raw\n" + "".join(lines)))) == FLEET


def objects(fixes):
    return [
        {"id": n, "time": f"{t}", "lat": lat, "lon": lon} for n, (t, lat, lon) in enumerate(fixes)
    ]


TRUCKS = FLEET.items()
DOCUMENTS = {
    "by id": {"data": [{"id": n, "name": "Volvo", "gps": objects(f)} for n, f in TRUCKS], "a": []},
    "by name": [{"name": n, "positions": objects(f)} for n, f in TRUCKS],
    "by key": {n: objects(f) for n, f in TRUCKS},
    "by deep key": {"fleet": {n: {"history": {"points": objects(f)}} for n, f in TRUCKS}},
    "by plate": [{"vehicle": {"plate": n}, "fixes": objects(f)} for n, f in TRUCKS],
    "beside the last position": [
        {"id": n, "lat": 1, "lon": 1, "gps": objects(f)} for n, f in [*TRUCKS, ("T3", [])]
    ],
    "trips": [
        {"id": n, "trips": [{"id": f"{n}{k}", "path": objects(f[k : k + 2])} for k in (0, 2)]}
        for n, f in TRUCKS
    ],
    "snapshots": [
        {"vehicle": {"id": n}, "gps": {"time": f"{t}", "at": {"latitude": lat, "longitude": lon}}}
        for n, t, lat, lon in ROWS
    ],
    "beside stops": {n: {"positions": objects(f), "stops": objects(trip(3))} for n, f in TRUCKS},
    "fixes with guesses": [
        {"plate": n, "guesses": objects(trip(3))[: k == 0]} | fix
        for n, f in TRUCKS
        for k, fix in enumerate(objects(f))
    ],
    "pages": [{"data": [objects(f)[k] | {"id": n} for n, f in TRUCKS]} for k in range(4)],
    "polls": [{"time": f"{t}", "trucks": [{"id": n, "lat": y, "lon": x}]} for n, t, y, x in ROWS],
    "lines with times": {
        "type": "FeatureCollection",
        "features": [
            {
                "type": "Feature",
                "properties": {"name": n, "coordTimes": [f"{fix[0]}" for fix in f]},
                "geometry": {"type": "LineString", "coordinates": [fix[:0:-1] for fix in f]},
            }
            for n, f in TRUCKS
        ],
    },
}


@pytest.mark.parametrize("form", DOCUMENTS)
def test_nested_json(form, write, read):
    assert fixes_by_driver(read(write(json.dumps(DOCUMENTS[form])))) == FLEET


@pytest.mark.parametrize(
    "line",
    [
        "{name},{time:%F %T},{lon},{lat}",
        "{name},{time:%F %T},{lat},{lon},36.5,120",
        "{name};{time:%d/%m/%Y};{time:%T};{comma_lat};{comma_lon}",
        "{epoch}\t{lat}\t{lon}\t{name}",
        "{lat} {lon} 1 {epoch} {name}",
        "{number},{name},{time:%FT%TZ},{lat},{lon}",
        "{name};{time};POINT({lat} {lon})",
        "{name},{epoch},{micro_lon},{micro_lat}",
    ],
)
def test_no_header(line, write, read):
    text = ""
    for number, (name, time, lat, lon) in enumerate(ROWS):
        cells = {"number": number, "name": name, "time": time, "epoch": int(time.timestamp())}
        for axis, value in (("lat", lat), ("lon", lon)):
            cells |= {axis: value, f"comma_{axis}": str(value).replace(".", ",")}
            cells[f"micro_{axis}"] = round(value * 1e6)
        text += line.format(**cells) + "\n"
    assert fixes_by_driver(read(write(text))) == FLEET


def test_no_header_in_a_sheet_or_with_columns_named(workbook, write, near):
    rows = [[name, time.replace(tzinfo=None), lat, lon] for name, time, lat, lon in ROWS]
    assert fixes_by_driver(read_records([workbook(a=rows)], RecordOptions(), near)) == FLEET
    path = write("".join(",".join(map(str, row)) + "\n" for row in ROWS))
    options = RecordOptions(columns={"lat": "column 3", "lon": "column 4"})
    assert fixes_by_driver(read_records([path], options)) == FLEET
    table = read_stations([write("Posto A,-46.5,-22.5\n")], TableOptions(), near=near).table
    assert table["name", "lat", "lon"].rows() == [("Posto A", -22.5, -46.5)]


@pytest.mark.parametrize("header", ["Endereço", "xyz", "address,"])
def test_an_unquoted_last_column(header, write, read):
    ends = ["Rua A, 1, a, b, c, d, e", "Rua B", "", "Rua C,"] * 2
    lines = [",".join(map(str, (*row, end))) for row, end in zip(ROWS, ends, strict=True)]
    reading = read(write("\n".join([f"placa,time,lat,lon,{header}", *lines, ""])))
    assert fixes_by_driver(reading) == FLEET
    assert any("unquoted" in note for note in reading.notes)


def test_an_unquoted_name_is_kept_whole(write):
    path = write("id,lat,lon,name\n1,-22.5,-46.5,Silva, Filhos, Ltda\n2,-23.5,-46.5,B\n")
    assert read_stations([path], TableOptions()).table["name"].to_list() == [
        "Silva, Filhos, Ltda",
        "B",
    ]
