"""Folders, the federal highways, and tables."""

import argparse
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from hpmp.roads.build import build_network
from hpmp.roads.lines import read_line_layer
from hpmp.roads.road_map import RoadMap, index_network

MIN_ISLAND_KM = 5.0


def new_parser(description: str | None, folder: str = "roads") -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--work", type=Path, default=Path("results/benchmarks", folder))
    return parser


def run_parts(description: str | None, folder: str, *parts: Callable[[Path], None]) -> None:
    """Each in turn, or the one that `--only` names, with the work folder."""
    parser = new_parser(description, folder)
    parser.add_argument("--only", choices=[part.__name__ for part in parts])
    options = parser.parse_args()
    options.work.mkdir(parents=True, exist_ok=True)
    for part in parts:
        if options.only in (None, part.__name__):
            part(options.work.resolve())


def reference_data() -> Path:
    folder = Path(os.environ.get("HPMP_REFERENCE_DATA", "../shared/data"))
    if not folder.is_dir():
        raise SystemExit(f"no reference data at {folder}: set HPMP_REFERENCE_DATA")
    return folder.resolve()


def federal_highways() -> RoadMap:
    lines, _ = read_line_layer(reference_data() / "brazil/federal_highways.geojson")
    return index_network(build_network(lines, min_island_km=MIN_ISLAND_KM)[0])


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
