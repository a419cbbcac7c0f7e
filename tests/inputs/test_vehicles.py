"""Who the vehicle is, when the columns do not say or leave it blank."""

import io
import tarfile
import zipfile

import pytest

from hpmp.inputs import limits
from hpmp.inputs.files import resolve_files
from hpmp.inputs.options import RecordOptions
from hpmp.inputs.records import read_records
from tests.support.trips import as_csv, fixes_by_driver, trip

NAMES = ("Ana", "Marco")
FLEET = {name: trip(truck) + trip(truck, 1) for truck, name in enumerate(NAMES)}
LAYOUTS = [
    "{name}/2024-05-{day}.csv",
    "2024-05-{day}/{name}.csv",
    "{name}/2024/05/{day}.csv",
    "2024/05/{day}/{name}.csv",
    "2024/05/{day}/{name}/positions.csv",
    "{name}/Trajectory/202405{day}090000.csv",
    "{name}/{name}_{day}-05-2024.csv",
    "{name}_2024-05-{day}.csv",
    "{name}/{weekday}.csv",
    "{weekday}/{name}.csv",
    "{name}/track {number}.csv",
    "{name}/{errand}.csv",
    "{name}/{word}.csv",
    "{word}/{name}.csv",
    "south/{name}/{word}.csv",
    "{depot}/{name}/2024-05-{day}.csv",
    "vehicle_id={name}/date=2024-05-{day}/part-0.csv",
    "date=2024-05-{day}/placa={name}/{errand}.csv",
]


def members(layout):
    errands = iter(["Santos", "Bauru", "Franca", "Itu"])
    return {
        layout.format(
            name=name,
            day=14 + day,
            number=day,
            weekday=("tuesday", "wednesday")[day],
            word=("old", "new")[day],
            errand=next(errands),
            depot=("north", "south")[truck],
        ): as_csv(trip(truck, day))
        for truck, name in enumerate(NAMES)
        for day in (0, 1)
    }


def read(path, **options):
    return read_records(resolve_files(str(path), "records"), RecordOptions(**options))


def packed(files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


@pytest.fixture
def folder(write, tmp_path):
    def save(files):
        for name, text in files.items():
            write(text, f"fleet/{name}")
        return tmp_path / "fleet"

    return save


@pytest.mark.parametrize("layout", LAYOUTS)
def test_folders(layout, folder):
    reading = read(folder(members(layout)))
    assert fixes_by_driver(reading) == FLEET
    assert not [note for note in reading.notes if "Ana" in note]


@pytest.mark.parametrize("layout", LAYOUTS[:2])
def test_archives(layout, write, tmp_path):
    files = members(layout)
    assert fixes_by_driver(read(write(packed(files | {"__MACOSX/._a.csv": "x"}), "a.zip"))) == FLEET
    windows = {name.replace("/", "\\"): text for name, text in files.items()}
    assert fixes_by_driver(read(write(packed({"inner.zip": packed(windows)}), "b.zip"))) == FLEET
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as archive:
        for name, text in files.items():
            archive.add(write(text, "member"), name)
    assert fixes_by_driver(read(tmp_path / "a.tar.gz")) == FLEET


def test_an_archive_for_each_truck(folder):
    files = {f"{name}.zip": packed({"positions.csv": as_csv(FLEET[name])}) for name in NAMES}
    assert fixes_by_driver(read(folder(files))) == FLEET


def test_bad_archives(write, refusal, monkeypatch, tmp_path):
    monkeypatch.setattr("tempfile.tempdir", str(scratch := tmp_path / "a/scratch"))
    scratch.mkdir(parents=True)
    whole = packed({"../../Ana.csv": as_csv(trip(0))})
    assert fixes_by_driver(read(write(whole, "a.zip"))) == {"Ana": trip(0)}
    assert not list(tmp_path.rglob("Ana.csv"))
    assert "cut short" in refusal(read, write(whole[:-30], "a.zip"))
    assert "damaged" in refusal(read, write(whole.replace(b"-23.5,", b"-24.5,"), "a.zip"))
    assert "no data file" in refusal(read, write(packed({"a.pdf": "x"}), "a.zip"))
    assert "a.zip/b/c.csv: is empty" in refusal(read, write(packed({"b/c.csv": ""}), "a.zip"))
    with tarfile.open(tmp_path / "a.tar", "w", format=tarfile.USTAR_FORMAT) as archive:
        for name in NAMES:
            archive.add(write(as_csv(FLEET[name])), f"{name}.csv")
    assert "cut short" in refusal(read, write((tmp_path / "a.tar").read_bytes()[:1024], "a.tar"))
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 10)
    assert "too large" in refusal(read, write(whole, "a.zip"))


def test_trucks_of_one_name_in_two_depots_stay_apart(folder):
    files = {f"{('north', 'south')[n // 2]}/{n % 2}.csv": as_csv(trip(n)) for n in range(4)}
    found = fixes_by_driver(read(folder(files)))
    assert found == {name.removesuffix(".csv"): trip(n) for n, name in enumerate(files)}


def test_files_stay_drivers_when_nothing_says_otherwise(folder):
    files = {"north/Ana.csv": trip(0), "north/Bia.csv": trip(1, 1), "south/Caio.csv": trip(2, 2)}
    path = folder({name: as_csv(fixes) for name, fixes in files.items()})
    assert list(fixes_by_driver(read(path))) == ["Ana", "Bia", "Caio"]
    assert list(fixes_by_driver(read(path, driver_level=1))) == ["north", "south"]


def test_plain_files_keep_their_names(folder):
    names = ["a", "to", "Иван", "2024", "track 1", "x_2024-05-14"]
    files = {f"user=me/{name}.csv": as_csv(trip(0, day)) for day, name in enumerate(names)}
    assert list(fixes_by_driver(read(folder(files)))) == sorted(names)


def test_a_far_off_fix_does_not_split_a_trucks_days(folder):
    time, _, lon = (fixes := trip(0))[-1]
    files = {"2024-05-14/Ana.csv": [*fixes[:-1], (time, 60, lon)], "2024-05-15/Ana.csv": trip(0, 1)}
    reading = read(folder({name: as_csv(fixes) for name, fixes in files.items()}))
    assert list(fixes_by_driver(reading)) == ["Ana"]


def test_one_trucks_days_and_exports_that_overlap(folder):
    fixes = FLEET["Ana"]
    files = {"Ana/2024-05-14.csv": as_csv(fixes[:7]), "Ana/2024-05-15.csv": as_csv(fixes[1:])}
    assert fixes_by_driver(read(folder(files) / "Ana")) == {"Ana": fixes}


def test_files_named_by_time_that_cannot_be_one_truck(folder):
    files = {f"2024-05-14T090{truck}.csv": as_csv(trip(truck)) for truck in (0, 1)}
    assert list(fixes_by_driver(read(folder(files))).values()) == [trip(0), trip(1)]


def test_sheets(workbook, refusal):
    def rows(fixes, time="Data/Hora"):
        return [[time, "lat", "lon"], *([t.replace(tzinfo=None), *place] for t, *place in fixes)]

    sheets = {name: rows(fixes) for name, fixes in FLEET.items()}
    bases = [["Base", "lat", "lon"], ["Sede", -23, -46]]
    assert fixes_by_driver(read(workbook(Bases=bases, **sheets))) == FLEET
    days = workbook(Planilha1=rows(trip(0)), Planilha2=rows(trip(0, 1)))
    assert fixes_by_driver(read(days)) == {"book": FLEET["Ana"]}
    unlike = workbook(Posições=rows(trip(0)), Paradas=rows(trip(0), "Data do evento"))
    assert "reading.records.layer" in refusal(read, unlike)


def test_a_workbook_for_each_day(workbook, folder):
    files = {}
    for day in (0, 1):
        sheets = {
            name: [line.split(",") for line in as_csv(trip(truck, day)).splitlines()]
            for truck, name in enumerate(NAMES[: 2 - day])
        }
        files[f"2024-05-1{4 + day}.xlsx"] = workbook(**sheets).read_bytes()
    assert fixes_by_driver(read(folder(files))) == {"Ana": FLEET["Ana"], "Marco": trip(1)}


def with_ids(header, *pieces):
    lines = [f"{ids},{line}" for ids, fixes in pieces for line in as_csv(fixes).splitlines()[1:]]
    return "\n".join([f"{header},time,lat,lon", *lines, ""])


@pytest.mark.parametrize("other", ["vehicle_id", "imei", "id", "motorista", "veiculo"])
def test_a_blank_plate_is_told_by_another_id(other, folder):
    files = {
        "a.csv": with_ids(f"{other},placa", ("71,AAA", trip(0)), ("72,", trip(1))),
        "b.csv": with_ids(
            f"{other},placa", ("71,", trip(0, 1)), ("73,-", trip(2)), ("74,DDD", trip(3))
        ),
    }
    found = fixes_by_driver(read(folder(files)))
    assert found == {"AAA": FLEET["Ana"], "72": trip(1), "73": trip(2), "DDD": trip(3)}


def test_a_model_does_not_tell_a_blank_plate(write):
    pieces = [(f"FH,{plate}", trip(n)) for n, plate in enumerate(["AAA", "BBB", ""])]
    reading = read(write(with_ids("veiculo,placa", *pieces)))
    assert fixes_by_driver(reading) == {"AAA": trip(0), "BBB": trip(1)}
    assert reading.counts["dropped_no_driver"] == 4


def test_ordem_is_a_fleet_number_unless_it_numbers_the_rows(write, folder):
    polls = {
        f"{n}.csv": with_ids("ordem", ("C1", [trip(0)[n]]), ("C2", [trip(1)[n]])) for n in range(4)
    }
    assert fixes_by_driver(read(folder(polls))) == {"C1": trip(0), "C2": trip(1)}
    numbered = with_ids("ordem", *((n, [fix]) for n, fix in enumerate(trip(0))))
    assert fixes_by_driver(read(write(numbered, "Ana.csv"))) == {"Ana": trip(0)}
