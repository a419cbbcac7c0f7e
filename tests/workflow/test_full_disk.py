"""A full disk is called by its name. Writing to /dev/full fails as writing to one does."""

import subprocess
import sys
from pathlib import Path

import pytest

from hpmp.audit import rerun
from hpmp.cli import main
from hpmp.pipeline.job import take_errors

pytestmark = pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")

JOB = """
import sys, types
import polars as pl
from hpmp.pipeline.job import job_log

job = types.SimpleNamespace(log=[sys.argv[1]], output=["results/a.parquet"], rule="a", threads=1)
with job_log(job), open("/dev/full", "wb", 0) as file:
    pl.DataFrame({"a": [1]}).write_parquet(file)
"""


@pytest.mark.parametrize("log_is_full_too", [False, True])
def test_a_job_says_so_in_one_line(log_is_full_too, tmp_path):
    if log_is_full_too:
        (tmp_path / "a.log").symlink_to("/dev/full")
    command = [sys.executable, "-c", JOB, tmp_path / "a.log"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 1
    (line,) = done.stderr.splitlines() + take_errors(tmp_path)
    assert "results/a.parquet: the disk is full" in line


def test_a_rerun_with_no_room_is_no_verdict_on_the_study(lean, monkeypatch, capsys):
    command = [sys.executable, "-c", "open('/dev/full', 'wb', 0).write(b'a')"]
    monkeypatch.setattr(rerun, "snakemake_command", lambda *arguments: command)
    assert main(["audit", str(lean.results), "--rerun"]) == 2
    output = "".join(capsys.readouterr())
    assert "TMPDIR" in output and "FAILED" not in output
