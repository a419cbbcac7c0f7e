"""Through the profile, on the cluster that .ci/start-slurm starts and on no other."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support.project import LEAN, ROOT, changed
from tests.support.services import unavailable

pytestmark = pytest.mark.services


def slurm(*command):
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout


@pytest.fixture
def cluster():
    """Decided from the file, so that not even a question goes to another cluster."""
    conf = Path(os.environ.get("SLURM_CONF", "/etc/slurm/slurm.conf"))
    is_ours = conf.is_file() and conf.read_text().startswith("# Written by .ci/start-slurm of hpmp")
    is_redirected = {"SLURM_CLUSTERS", "SBATCH_CLUSTERS", "SLURM_CONF_SERVER"} & os.environ.keys()
    if not is_ours or is_redirected or "is UP" not in slurm("scontrol", "ping"):
        unavailable("the test cluster is not up: run .ci/start-slurm")
    assert re.search(r"ClusterName\s+= hpmp-test\n", slurm("scontrol", "show", "config"))


def test_a_study_with_a_cancelled_job_gives_the_local_digests(cluster, lean, tmp_path):
    study = lean.copy_to(tmp_path / "study", with_results=False)
    shutil.copytree(ROOT / "slurm", study.folder / "slurm")
    config = changed(LEAN, {"fanout.drivers_per_job": 3})
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    study.environment = path
    with (tmp_path / "first.log").open("w") as log:
        command = study.command(config, "--profile", "slurm", "--retries", "0")
        run = subprocess.Popen(command, cwd=study.folder, stderr=log, env=os.environ | path)
        cancelled = None
        while cancelled is None:
            assert run.poll() is None, (tmp_path / "first.log").read_text()[-3000:]
            running = slurm("squeue", "--noheader", "--states=RUNNING", "--format=%i %k %Z")
            cancelled = re.search(rf"^(\d+) rule_fill\S* {study.folder}$", running, re.M)
            time.sleep(0.1)
        slurm("scancel", cancelled[1])
        assert run.wait() != 0
    assert "JobState=CANCELLED" in slurm("scontrol", "show", "job", cancelled[1])
    assert not (study.results / "drivers.csv").exists()

    jobs = study.run(config, "--profile", "slurm")
    assert "network" not in jobs
    assert study.outcome() == lean.outcome()
    done = slurm("squeue", "--noheader", "--states=COMPLETED", "--format=%k %Z")
    submitted = set(re.findall(rf"^rule_([a-z_]+?)(?:_wildcards\S+)? {study.folder}$", done, re.M))
    assert {"network", "fill", "solve_hpmp", "simulate"} <= submitted
    assert "manifest" not in submitted


def test_the_set_up_script_leaves_a_foreign_configuration_alone(tmp_path):
    conf = tmp_path / "slurm.conf"
    conf.write_text("ClusterName=production\n")
    environment = os.environ | {"HPMP_SLURM_CONF": str(conf)}
    done = subprocess.run(
        [ROOT / ".ci/start-slurm"], env=environment, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "left as it is" in done.stderr
    assert conf.read_text() == "ClusterName=production\n"
