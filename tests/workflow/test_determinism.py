"""However a study is run, or interrupted, its digests are the same."""

import os
import shutil
import signal
import subprocess
import time

import pytest

from tests.support.project import DIGESTS, LEAN, SMALL, changed


@pytest.mark.slow
def test_one_core_and_a_job_for_each_driver_and_cell(lean, tmp_path):
    study = lean.copy_to(tmp_path / "study", with_results=False)
    ones = changed(LEAN, {"fanout": {"drivers_per_job": 1, "cells_per_job": 1}})
    jobs = study.run(ones, "--cores", "1", targets=DIGESTS)
    assert sum(job.startswith("fill/") for job in jobs) == len(study.table("drivers.csv")) == 6
    cells = len(study.table("solves/hpmp.all.csv"))
    assert sum(job.startswith("solve_hpmp/") for job in jobs) == cells > 10
    assert study.outcome() == lean.outcome()


@pytest.mark.slow
def test_batches_of_an_earlier_setting_are_never_gathered(finished, tmp_path):
    study = finished.copy_to(tmp_path / "study")
    fanout = {"drivers_per_job": 4, "cells_per_job": 12}
    study.run(changed(SMALL, {"fanout": fanout}), targets=DIGESTS)
    assert len(list((study.results / "work/routes").glob("*/*.arrays"))) == 3
    assert study.outcome() == finished.outcome()


def test_batches_that_snakemake_has_no_record_of_follow_the_settings(lean, tmp_path):
    """So are those of jobs that outlive a killed Snakemake."""
    study = lean.copy_to(tmp_path / "study")
    (batch,) = (study.results / "work/routes").glob("*/*.arrays")
    study.run(LEAN, "--cleanup-metadata", str(batch.relative_to(study.folder)))
    assert "fill" in study.would_run(changed(LEAN, {"matching.method": "nearest"}))


def test_results_that_snakemake_has_no_record_of_are_made_again(lean, tmp_path):
    study = lean.copy_to(tmp_path / "study")
    shutil.rmtree(study.folder / ".snakemake")
    assert {"demand", "metrics"} <= study.would_run(changed(LEAN, {"vehicle.range_km": 99}))


@pytest.mark.slow
def test_a_run_killed_while_filling_resumes(lean, tmp_path):
    study = lean.copy_to(tmp_path / "study", with_results=False)
    config = changed(LEAN, {"fanout.drivers_per_job": 2})
    run = subprocess.Popen(
        study.command(config, "--cores", "1"),
        cwd=study.folder,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    while len(list(study.results.glob("logs/fill/*.log"))) < 2:
        assert run.poll() is None
        time.sleep(0.005)
    os.killpg(run.pid, signal.SIGKILL)
    run.wait()
    newest = max(study.results.glob("logs/fill/*.log"), key=lambda log: log.stat().st_mtime_ns)
    assert not (study.results / "drivers.csv").exists()
    (batches,) = (study.results / "work/routes").iterdir()
    (batches / f".partial.{newest.stem}.arrays").write_bytes(b"{")  # as a kill in mid-write leaves

    assert study.snakemake(config).returncode != 0
    study.run(config, "--unlock")
    jobs = study.run(config, "--rerun-incomplete", targets=DIGESTS)
    assert 1 <= sum(job.startswith("fill/") for job in jobs) <= 2
    assert not jobs & {"network", "clean"}
    assert study.outcome() == lean.outcome()
