"""What users' files, good and bad, do to a whole run and to `hpmp check`."""

import hashlib
import json
import threading
import zipfile
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import polars as pl
import pytest

from tests.support.project import LEAN, changed


def error_of(done):
    """The one line that hpmp printed, which must come last or nearly so."""
    assert done.returncode != 0
    assert "Traceback" not in done.stderr
    (line,) = [line for line in done.stderr.splitlines() if line.startswith("hpmp: ")]
    assert line in done.stderr.splitlines()[-6:]
    return line


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"vehicle.range": 100}, ["study.yaml", "vehicle.range", "vehicle.range_km"]),
        ({"inputs.roads": None}, ["inputs.records", "inputs.roads"]),
        ({"inputs.records": "absent/*.csv"}, ["inputs.records", "absent/*.csv"]),
    ],
)
def test_a_bad_config_stops_before_any_job(project, changes, words):
    line = error_of(project.write_small_inputs().snakemake(changed(LEAN, changes)))
    assert all(word in line for word in words)
    assert not (project.folder / "results").exists()


def moved(path):
    pl.read_csv(path).with_columns(pl.col("lat", "lon") - 40).write_csv(path)


@pytest.mark.parametrize(
    ("name", "damage", "words"),
    [
        ("records.csv", lambda path: path.write_bytes(b""), "empty"),
        ("roads.geojson", lambda path: path.write_bytes(path.read_bytes()[:99]), "inputs.roads"),
        pytest.param("records.csv", moved, "nowhere near the roads", marks=pytest.mark.slow),
        pytest.param("stations.csv", moved, "nowhere near the roads", marks=pytest.mark.slow),
    ],
)
def test_a_bad_file_gets_one_line_on_the_terminal(lean, tmp_path, name, damage, words):
    study = lean.copy_to(tmp_path / "study")
    damage(study.folder / name)
    for done in (study.snakemake(LEAN), study.hpmp("check")):
        assert name in error_of(done)
        assert words in error_of(done)


@pytest.mark.slow
def test_other_forms_of_the_same_files_give_the_same_routes(lean, tmp_path):
    study = lean.copy_to(tmp_path / "study", with_results=False)
    pair = pl.format("{} {}", "lon", "lat").alias("coordinates")
    records = pl.read_csv(study.folder / "records.csv").with_columns(pair).drop("lat", "lon")
    with zipfile.ZipFile(study.folder / "fleet.zip", "w") as archive:
        days = records.group_by("driver_id", day=pl.col("timestamp").str.head(10))
        for (driver, day), rows in days:
            archive.writestr(f"{driver}/{day}.csv", rows.drop("driver_id").write_csv())
    stations = pl.read_csv(lean.results / "stations.csv").filter("candidate").head(2)
    stations = stations.select("station_id", pair, statusSIGAF=pl.Series(["Interdição", None]))
    stations.write_csv(study.folder / "stations.csv")
    study.run(
        changed(LEAN, {"inputs.records": "fleet.zip"}), targets=["drivers.csv", "stations.csv"]
    )
    assert (study.results / "drivers.csv").read_text() == (lean.results / "drivers.csv").read_text()
    published = pl.read_csv(study.results / "stations.csv")["candidate", "excluded"]
    assert published.rows() == [(False, "not_in_service"), (True, None)]


def test_check_says_what_it_understood(lean, tmp_path):
    study = lean.copy_to(tmp_path / "study", with_results=False)
    done = study.hpmp("check", "--configfile", "study.yaml")
    counts = lean.manifest()["counts"]
    assert done.returncode == 0
    for text in ("timestamp = 'timestamp'", "dates: 2021-03-28", "extent: lat", "drivers: 6"):
        assert text in done.stdout
    assert f"dropped error radius: {counts['records']['dropped_error_radius']}" in done.stdout
    assert f"candidates: {counts['stations']['candidates']}" in done.stdout
    assert not (study.folder / "results").exists()


@pytest.mark.slow
def test_awkward_paths_and_downloads_give_the_same_result_and_pass_the_audit(lean, tmp_path):
    study = lean.copy_to(tmp_path / "a b;$(c) [d]", with_results=False)
    traces = study.folder / "traces {2024}"
    traces.mkdir()
    for (driver,), rows in pl.read_csv(lean.folder / "records.csv").group_by("driver_id"):
        (traces / f"{driver}.csv").write_text(rows.drop("driver_id").write_csv(separator=";"))
    handler = partial(SimpleHTTPRequestHandler, directory=str(lean.folder))
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/stations.csv"
        study.run(
            changed(LEAN, {"inputs.stations": f"{url}?token=secret", "inputs.records": traces.name})
        )
        server.shutdown()

    manifest = study.manifest()
    assert manifest["results"] == lean.manifest()["results"]
    (download,) = [entry for entry in manifest["inputs"] if entry["origin"] == "download"]
    digest = hashlib.sha256((lean.folder / "stations.csv").read_bytes()).hexdigest()
    assert (download["url"], download["sha256"]) == (url, digest)
    page = (study.results / "report.html").read_text()
    assert "secret" not in json.dumps(manifest) + page
    assert not [path for path in traces.iterdir() if path.name in page]
    done = study.hpmp("audit", "results/small", "--rerun", "--cores", "2")
    assert done.returncode == 0, done.stdout
