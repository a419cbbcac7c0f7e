import hashlib
import json
import shutil
from importlib import metadata
from pathlib import Path

import polars as pl
import pytest

from hpmp.audit.digests import content_digest
from hpmp.audit.earlier import as_it_ran
from hpmp.audit.rerun import config_on_links, rerun
from hpmp.config.loading import read_config, validate
from hpmp.inputs.files import resolve_files
from hpmp.inputs.options import RecordOptions
from hpmp.inputs.records import read_records
from hpmp.pipeline.code_digest import source_digest
from tests.support.project import LEAN, ROOT, SMALL, Project, changed


@pytest.fixture
def study(lean, tmp_path):
    return lean.copy_to(tmp_path / "study")


def audit(study, *options):
    done = study.hpmp("audit", "results/small", *options)
    assert "Traceback" not in done.stderr
    return done.returncode, done.stdout + done.stderr


def test_the_manifest_records_the_study(finished):
    manifest = finished.manifest()
    assert manifest["format_version"] == 1
    assert manifest["config"]["vehicle"]["range_km"] == 150
    assert manifest["config"]["scp"]["radius_km"] == 20
    assert manifest["packages"]["spopt"] == metadata.version("spopt")
    assert manifest["solves"]["hpmp.all"]["status"] == "optimal"
    assert {"commit", "dirty"} <= manifest["code"].keys()
    assert manifest["code"]["source_sha256"] == source_digest(ROOT)
    for entry in manifest["inputs"]:
        content = (finished.folder / entry["path"]).read_bytes()
        assert entry["sha256"] == hashlib.sha256(content).hexdigest()
    records = pl.read_csv(finished.folder / "records.csv")
    poor = len(records.filter(pl.col("error_m") > 2000))
    assert manifest["counts"]["records"]["dropped_error_radius"] == poor > 0
    published = {path.name for path in finished.results.iterdir() if path.is_file()}
    assert published - {"manifest.json", "report.html"} <= manifest["results"].keys()


def test_a_changed_number_in_a_plan_fails_by_name(study):
    assert audit(study)[0] == 0
    plan = study.results / "plans/hpmp.csv"
    plan.write_text(plan.read_text().replace(",1.0,", ",2.0,", 1))
    status, output = audit(study)
    assert (status, output.count("differs")) == (1, 1)
    assert "plans/hpmp.csv" in output


def test_a_changed_byte_in_an_input_fails_by_name(study):
    stations = study.folder / "stations.csv"
    stations.write_text(stations.read_text().replace("Synthetic", "synthetic", 1))
    status, output = audit(study)
    assert status == 1
    assert "stations.csv (inputs.stations)" in output


def test_missing_damaged_and_added_results_are_named(study):
    (study.results / "usage.csv").unlink()
    (study.results / "demand.parquet").write_bytes(b"PAR1")
    shutil.copy(study.results / "plans/hpmp.csv", study.results / "plans/extra.csv")
    status, output = audit(study)
    assert status == 1
    assert all(name in output for name in ("usage.csv", "demand.parquet", "plans/extra.csv"))


def test_a_copied_folder_says_which_inputs_it_cannot_find(lean, tmp_path):
    auditor = Project(tmp_path / "auditor")
    shutil.copytree(lean.results, auditor.results, ignore=shutil.ignore_patterns("work"))
    assert audit(auditor)[0] == 0
    manifest = auditor.manifest() | {"working_directory": str(tmp_path / "another-machine")}
    (auditor.results / "manifest.json").write_text(json.dumps(manifest))
    status, output = audit(auditor)
    assert status == 3
    assert output.count("input not found") == 3
    assert audit(auditor, "--inputs", lean.folder)[0] == 0


@pytest.mark.slow
def test_a_rerun_confirms_a_study_with_its_trajectories(study):
    study.run(LEAN, targets=["trajectories.parquet", "manifest.json"])
    assert "trajectories.parquet" in study.manifest()["results"]
    status, output = audit(study, "--rerun", "--cores", "2")
    assert status == 0, output

    points = pl.read_parquet(study.results / "trajectories.parquet")
    per_driver = points.group_by("driver_id", maintain_order=True).agg(
        records=pl.sum("observed"),
        route_km=pl.last("km"),
        in_order=((pl.col("km").diff() >= 0) & (pl.col("timestamp").diff() >= 0)).all(),
    )
    drivers = study.table("drivers.csv")
    assert per_driver["in_order"].all()
    assert per_driver["records"].to_list() == drivers["records"].to_list()
    assert per_driver["route_km"].to_list() == pytest.approx(
        drivers["route_km"].to_list(), abs=1e-3
    )


@pytest.mark.slow
def test_the_papers_study_gives_what_format_1_stored(tmp_path):
    """The manifest is of a small synthetic study under config/paper.yaml, by that release."""
    stored = json.loads(Path(__file__).with_name("paper-study-format-1.json").read_text())
    smaller = {"synthetic.drivers": 12, "synthetic.days": 30, "simulation.detours_km": [10]}
    paper = changed(read_config(ROOT / "config/paper.yaml"), smaller)
    # `nearest` never leaves the roads, which are no graph, and the paper has no route_cover.
    unused = {"matching.off_road_m": 500, "roads.length_attribute": None, "route_cover": {}}
    unused |= {"evaluation.price_of_safety": True, "matching.refine": True}
    unused |= {"reading.flows": {}, "reading.counts": {}}  # it has records alone
    assert validate(changed(as_it_ran(stored["config"]), unused)) == validate(paper)
    assert rerun(stored, {}, tmp_path, "2") == []


@pytest.mark.slow
def test_the_demo_gives_what_format_1_stored(tmp_path):
    """With `hmm` and route_cover, which have both changed since."""
    stored = json.loads(Path(__file__).with_name("demo-format-1.json").read_text())
    assert rerun(stored, {}, tmp_path, "2") == []


def test_a_study_stored_with_off_road_m_had_the_refined_match():
    assert as_it_ran({"matching": {"off_road_m": None}})["matching"]["refine"]


def test_a_rerun_finds_a_forgery_that_the_manifest_covers_for(study):
    demand = study.results / "demand.parquet"
    pl.read_parquet(demand)[1:].write_parquet(demand)
    manifest = study.manifest()
    manifest["results"]["demand.parquet"] = content_digest(demand)
    (study.results / "metrics.csv").unlink()
    del manifest["results"]["metrics.csv"], manifest["stages"]["metrics"]
    (study.results / "manifest.json").write_text(json.dumps(manifest))
    assert audit(study)[0] == 0
    status, output = audit(study, "--rerun", "--cores", "2")
    assert status == 1
    assert "first stage that differs: demand" in output
    assert "the study gives metrics.csv, which the manifest's results leave out" in output
    assert len(output.splitlines()) == 5, output  # with the start, the software and the verdict


@pytest.mark.parametrize(
    ("content", "message"),
    [("", "not valid JSON"), ("[]", "format_version"), ('{"format_version": 99}', "Upgrade")],
)
def test_a_bad_manifest_gets_one_line(project, content, message):
    project.results.mkdir(parents=True)
    (project.results / "manifest.json").write_text(content)
    status, output = audit(project)
    assert (status, output.count("\n")) == (2, 1)
    assert message in output


def test_digests_are_of_content_and_stay_as_format_1_defines_them(tmp_path):
    table = pl.DataFrame({"id": ["a", None], "km": [1.5, 2.0]})
    table.write_parquet(tmp_path / "a.parquet", compression="zstd")
    table.write_parquet(tmp_path / "b.parquet", compression="snappy", row_group_size=1)
    content = b"id\0\0\1a\0" + b"km\0\0\0" + bytes.fromhex("000000000000f83f0000000000000040")
    expected = hashlib.sha256(content).hexdigest()
    assert (
        content_digest(tmp_path / "a.parquet") == content_digest(tmp_path / "b.parquet") == expected
    )
    (tmp_path / "a.csv").write_bytes(b"a,b\r\n1,2\r\n")
    assert content_digest(tmp_path / "a.csv") == hashlib.sha256(b"a,b\n1,2\n").hexdigest()


def test_snakemakes_own_report_has_captions(finished, tmp_path):
    study = finished.copy_to(tmp_path / "study")
    study.run(SMALL, "--report", "workflow.html")
    page = (study.folder / "workflow.html").read_text()
    assert "the ceiling is every candidate built" in page
    assert "and the route filled in between them" not in page


def test_jobs_keep_to_their_threads(finished):
    log = (finished.results / "logs/clean.log").read_text()
    assert "'OMP_NUM_THREADS': '1', 'POLARS_MAX_THREADS': '1', 'NUMBA_NUM_THREADS': '1'" in log


@pytest.mark.parametrize("files", [["2024-05-01.csv", "2024-05-02.csv"], ["2024-05-01.csv"]])
def test_a_rerun_names_drivers_by_the_same_folders(files, tmp_path):
    folder = tmp_path / "fleet" / "ABC1D23"
    folder.mkdir(parents=True)
    for name in files:
        (folder / name).write_text(f"timestamp,lat,lon\n{name[:10]}T10:00:00Z,-23.5,-46.6\n")
    paths = {f"fleet/ABC1D23/{name}": folder / name for name in files}
    manifest = {
        "name": "small",
        "config": validate({}).model_dump(mode="json"),
        "working_directory": str(tmp_path),
        "inputs": [{"key": "inputs.records", "origin": "file", "path": path} for path in paths],
    }
    spec = config_on_links(manifest, paths, tmp_path / "scratch")["inputs"]["records"]
    links = resolve_files(str(tmp_path / "scratch" / spec), "inputs.records")
    assert [link.resolve() for link in links] == list(paths.values())
    records = read_records(links, RecordOptions(driver_level=1)).table
    assert set(records["driver_id"]) == {"ABC1D23"}


def test_the_manifest_says_how_an_own_plan_was_read(finished):
    notes = finished.manifest()["notes"]
    assert any("mine.csv" in note or "station_id" in note for note in notes["mine.all"])
