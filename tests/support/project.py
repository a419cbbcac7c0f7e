"""A working directory in which tests run Snakemake and `hpmp` as a user would."""

import copy
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import polars as pl
import yaml

from hpmp.roads.build import build_network
from hpmp.roads.road_map import index_network
from hpmp.synthetic.fleet import generate_fleet
from hpmp.synthetic.places import random_places
from hpmp.synthetic.stations import generate_stations
from hpmp.tables import read_csv, write_csv
from tests.support.dry_run import dry_run
from tests.support.equator import lat_lon, lines_of

ROOT = Path(__file__).parents[2]
FILES = {"roads": "roads.geojson", "stations": "stations.csv", "records": "records.csv"}
GRID = [[(km, north) for km in (0, 300, 600)] for north in (0, 250)] + [
    [(east, 0), (east, 250)] for east in (0, 300, 600)
]
SMALL = {
    "name": "small",
    "inputs": FILES | {"existing": "existing.csv", "plans": {"mine": "mine.csv"}},
    "vehicle": {"range_km": 150},
    "simulation": {"detours_km": [5]},
}
DIGESTS = ["work/record.json"]  # every result and its digest, without drawing the report
PAPER_MODELS = {"models": ["hpmp", "scp", "greedy"], "evaluation": {"holdout": 0}}
LEAN = SMALL | {"inputs": FILES, "models": ["hpmp"], "evaluation": {"holdout": 0}}


def changed(config, changes):
    """A copy of the config with dotted keys set."""
    config = copy.deepcopy(config)
    for key, value in changes.items():
        *parents, name = key.split(".")
        section = config
        for parent in parents:
            section = section.setdefault(parent, {})
        section[name] = value
    return config


class Project:
    def __init__(self, folder, root=ROOT):
        self.folder, self.root, self.name, self.environment = Path(folder), root, "small", {}
        self.folder.mkdir(parents=True, exist_ok=True)

    @property
    def results(self):
        return self.folder / "results" / self.name

    def write_roads(self, *lines):
        coordinates = [[[x, y] for y, x in zip(*lat_lon(line), strict=True)] for line in lines]
        geometry = {"type": "MultiLineString", "coordinates": coordinates}
        feature = {"type": "Feature", "properties": {}, "geometry": geometry}
        layer = {"type": "FeatureCollection", "features": [feature]}
        (self.folder / "roads.geojson").write_text(json.dumps(layer))

    def write_small_inputs(self):
        self.write_roads(*GRID)
        roads = index_network(build_network(lines_of(*GRID))[0])
        fleet = generate_fleet(roads, random_places(roads.network, 1), drivers=6, days=12, seed=1)
        write_csv(self.folder / "records.csv", fleet.records)
        stations = generate_stations(roads.network, 1, 120)
        write_csv(self.folder / "stations.csv", stations)
        write_csv(self.folder / "existing.csv", stations.head(2))
        write_csv(self.folder / "mine.csv", stations.tail(30))
        (self.folder / "copy").mkdir()
        for name in FILES.values():
            shutil.copy(self.folder / name, self.folder / "copy")
        return self

    def write_records(self, drivers):
        """Each driver's points, ten hours apart."""
        rows = [
            (driver, f"2024-05-{1 + step * 10 // 24:02}T{step * 10 % 24:02}:00:00Z", lat, lon)
            for driver, points in drivers.items()
            for step, (lat, lon) in enumerate(zip(*lat_lon(points), strict=True))
        ]
        table = pl.DataFrame(rows, ["driver_id", "timestamp", "lat", "lon"], orient="row")
        table.write_csv(self.folder / "records.csv")

    def copy_to(self, folder, with_results=True):
        skipped = [] if with_results else ["results", ".snakemake"]
        shutil.copytree(self.folder, folder, ignore=shutil.ignore_patterns(*skipped))
        other = Project(folder, self.root)
        other.name = self.name
        return other

    def command(self, config, *arguments, targets=()):
        self.name = config.get("name", "demo")
        (self.folder / "study.yaml").write_text(yaml.safe_dump(config))
        paths = [f"results/{self.name}/{target}" for target in targets]
        options = ["--snakefile", str(self.root / "Snakefile"), "--configfile", "study.yaml"]
        cores = [] if {"--cores", "--profile"} & set(arguments) else ["--cores", "2"]
        return [sys.executable, "-m", "snakemake", *paths, *options, *cores, *arguments]

    def snakemake(self, config, *arguments, targets=()):
        return self._call(self.command(config, *arguments, targets=targets))

    def run(self, config, *arguments, targets=()):
        """The jobs that ran, as `rule` or `rule/wildcards`."""
        self.name = config.get("name", "demo")
        before = self._logs()
        done = self.snakemake(config, *arguments, targets=targets)
        assert done.returncode == 0, done.stderr[-4000:]
        return {job for job, time in self._logs().items() if before.get(job) != time}

    def would_run(self, config):
        """The rules that a dry run lists."""
        if self.environment:
            output = self.snakemake(config, "--dry-run").stdout
            assert "Building DAG" in output
        else:
            output = dry_run(self.folder, self.command(config)[3:])
        return set(re.findall(r"^(?:local)?(?:rule|checkpoint) (\w+):$", output, re.M)) - {"all"}

    def hpmp(self, *arguments):
        return self._call([sys.executable, "-m", "hpmp", *map(str, arguments)])

    def table(self, name):
        return read_csv(self.results / name)

    def manifest(self):
        return json.loads((self.results / "manifest.json").read_text())

    def outcome(self):
        """Everything that must not depend on how the study was run."""
        record = json.loads((self.results / DIGESTS[0]).read_text())
        return {key: record[key] for key in ("results", "stages", "counts", "solves")}

    def _call(self, command):
        environment = os.environ | self.environment
        return subprocess.run(
            command, cwd=self.folder, env=environment, capture_output=True, text=True
        )

    def _logs(self):
        logs = self.results / "logs"
        return {
            path.relative_to(logs).as_posix().removesuffix(".log"): path.stat().st_mtime_ns
            for path in logs.rglob("*.log")
        }


def rules_of(jobs):
    return {job.partition("/")[0] for job in jobs}
