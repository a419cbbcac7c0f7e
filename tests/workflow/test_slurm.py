"""Through the profile, on the cluster that .ci/start-slurm starts and on no other."""

import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support.project import DIGESTS, LEAN, ROOT, changed
from tests.support.services import unavailable

pytestmark = pytest.mark.services
START = ROOT / ".ci/start-slurm"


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


def start(study, config, log, *options):
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    command = study.command(config, "--profile", "slurm", *options)
    with log.open("w") as file:
        return subprocess.Popen(command, cwd=study.folder, stderr=file, env=environment)


def jobs(study, state):
    """The id, rule and node of each."""
    listed = slurm("squeue", "--noheader", f"--states={state}", "--format=%i %k %N %Z")
    return re.findall(
        rf"^(\d+) rule_([a-z_]+?)(?:_wildcards\S*)? (\S+) {study.folder}$", listed, re.M
    )


def running_job(study, run, log, is_wanted):
    while not (found := [job for job in jobs(study, "RUNNING") if is_wanted(*job[1:])]):
        assert run.poll() is None, log.read_text()[-3000:]
        time.sleep(0.1)
    return found[0]


def test_a_study_outlives_a_cancelled_job_and_a_dead_node(cluster, lean, tmp_path):
    study, log = lean.copy_to(tmp_path / "study", with_results=False), tmp_path / "run.log"
    shutil.copytree(ROOT / "slurm", study.folder / "slurm")
    config = changed(LEAN, {"fanout.drivers_per_job": 3, "scenarios": {"hpmp.resolution": [4]}})

    run = start(study, config, log, "--retries", "0")
    cancelled, *_ = running_job(study, run, log, lambda rule, _: rule == "fill")
    slurm("scancel", cancelled)
    assert run.wait() != 0
    assert "JobState=CANCELLED" in slurm("scontrol", "show", "job", cancelled)
    assert not (study.results / "drivers.csv").exists()
    built = (study.results / "logs/network.log").stat().st_mtime_ns

    run = start(study, config, log)
    try:
        late = ("solve_hpmp", "simulate")
        lost, _, node = running_job(study, run, log, lambda rule, _: rule in late)
        subprocess.run([START, "crash", node], check=True)
        assert run.wait() == 0, log.read_text()[-3000:]
        assert "down" in slurm("sinfo", "--noheader", f"--nodes={node}", "--format=%t")
        assert re.search("Restarts=1|NODE_FAIL", slurm("scontrol", "show", "job", lost))
        _, submitted, nodes = map(set, zip(*jobs(study, "COMPLETED"), strict=True))
    finally:
        run.kill()
        subprocess.run([START], check=True)
    assert (study.results / "logs/network.log").stat().st_mtime_ns == built
    assert nodes == {"node1", "node2"}
    assert {"network", "fill", "solve_hpmp", "simulate", "scenarios"} <= submitted
    assert "manifest" not in submitted

    local = lean.copy_to(tmp_path / "local")
    local.run(config, targets=DIGESTS)
    assert study.outcome() == local.outcome()


def test_the_set_up_script_leaves_a_foreign_configuration_alone(tmp_path):
    conf = tmp_path / "slurm.conf"
    conf.write_text("ClusterName=production\n")
    environment = os.environ | {"HPMP_SLURM_CONF": str(conf)}
    done = subprocess.run([START], env=environment, capture_output=True, text=True)
    assert done.returncode == 1
    assert "left as it is" in done.stderr
    assert conf.read_text() == "ClusterName=production\n"
