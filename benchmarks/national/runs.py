"""Run a study through Snakemake, and read what it cost."""

import json
import os
import re
import resource
import shutil
import subprocess
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from benchmarks.national.release import OURS, Tree
from benchmarks.setting import print_table


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float  # of Snakemake and all its jobs
    jobs: pl.DataFrame  # rule, job, cpu_s, peak_mb, in the order they finished


def cores() -> int:
    """Two, or one where that is all there is, as under `taskset -c 0`."""
    return min(len(os.sched_getaffinity(0)), 2)


def environment_of(tree: Tree) -> dict[str, str]:
    return os.environ | {"PYTHONPATH": str(tree.root / "src")}


def run_study(work: Path, config: Mapping[str, Any], *targets: str, tree: Tree = OURS) -> Cost:
    folder = work / "results" / config["name"]
    (work / "study.json").write_text(json.dumps(config))
    paths = [str(folder.relative_to(work) / target) for target in targets]
    command = [tree.python, "-m", "snakemake", *paths, "--snakefile", str(tree.root / "Snakefile")]
    command += ["--cores", str(cores()), "--configfile", "study.json"]
    started, cpu_before = time.time(), children_cpu_s()
    run = subprocess.run(
        command, cwd=work, env=environment_of(tree), capture_output=True, text=True
    )
    if run.returncode:
        raise SystemExit(run.stderr[-3000:])
    wall_s, cpu_s = time.time() - started, children_cpu_s() - cpu_before
    rows = []
    for log in sorted(folder.rglob("*.log"), key=lambda log: log.stat().st_mtime):
        found = re.search(r" (\w+): finished: ([\d.]+) CPU s, (\d+) MB", log.read_text())
        if found and log.stat().st_mtime > started:
            rows.append((found[1], log.stem, float(found[2]), int(found[3])))
    return Cost(
        wall_s, cpu_s, pl.DataFrame(rows, ["rule", "job", "cpu_s", "peak_mb"], orient="row")
    )


def from_scratch(work: Path, config: Mapping[str, Any], *targets: str, tree: Tree = OURS) -> Cost:
    shutil.rmtree(work / "results" / config["name"], ignore_errors=True)
    shutil.rmtree(work / ".snakemake", ignore_errors=True)
    return run_study(work, config, *targets, tree=tree)


def print_stages(cost: Cost) -> None:
    stages = cost.jobs.group_by("rule", maintain_order=True).agg(
        pl.len(),
        pl.sum("cpu_s").round(1),
        pl.max("cpu_s").round(1).alias("longest"),
        pl.max("peak_mb"),
    )
    overhead_s = cost.cpu_s - cost.jobs["cpu_s"].to_numpy().sum()
    rows = [*stages.rows(), ("Snakemake, imports and forks", "", f"{overhead_s:.1f}", "", "")]
    print_table(["Rule", "Jobs", "CPU s", "Longest job, s", "Peak MB"], rows)


def children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
