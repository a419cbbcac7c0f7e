"""Run a study through Snakemake, and read what it cost."""

import json
import re
import resource
import subprocess
import time
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from hpmp.pipeline.launch import snakemake_command


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float  # of Snakemake and all its jobs
    jobs: pl.DataFrame  # rule, job, cpu_s, peak_mb, in the order they finished


def run_study(work: Path, config: Mapping[str, Any], *targets: str) -> Cost:
    folder = work / "results" / config["name"]
    (work / "study.json").write_text(json.dumps(config))
    paths = [str(folder.relative_to(work) / target) for target in targets]
    command = snakemake_command(["--cores", "2", "--configfile", "study.json"], paths)
    started, cpu_before = time.time(), _children_cpu_s()
    run = subprocess.run(command, cwd=work, capture_output=True, text=True)
    if run.returncode:
        raise SystemExit(run.stderr[-3000:])
    wall_s, cpu_s = time.time() - started, _children_cpu_s() - cpu_before
    rows = []
    for log in sorted((folder / "logs").rglob("*.log"), key=lambda log: log.stat().st_mtime):
        found = re.search(r" (\w+): finished: ([\d.]+) CPU s, (\d+) MB", log.read_text())
        if found and log.stat().st_mtime > started:
            rows.append((found[1], log.stem, float(found[2]), int(found[3])))
    return Cost(
        wall_s, cpu_s, pl.DataFrame(rows, ["rule", "job", "cpu_s", "peak_mb"], orient="row")
    )


def _children_cpu_s() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
