"""Time and memory of the paper's study at its own scale, beside the paper's stack.

The fleet and most stations are synthetic; the roads are the federal highways.
"""

import shutil
from pathlib import Path
from typing import Any

import polars as pl

from benchmarks.national.inputs import national_inputs
from benchmarks.national.paper_stack import PaperStack
from benchmarks.national.runs import Cost, run_study
from benchmarks.setting import new_parser, print_table
from hpmp.config.loading import read_config
from hpmp.pipeline.launch import workflow_root
from hpmp.roads.road_map import RoadMap
from hpmp.storage import load_arrays, read_json
from hpmp.trajectories.points import count_route_points
from hpmp.trajectories.routes import Routes


def from_scratch(work: Path, config: dict[str, Any]) -> Cost:
    shutil.rmtree(work / "results" / config["name"], ignore_errors=True)
    shutil.rmtree(work / ".snakemake", ignore_errors=True)
    return run_study(work, config, "metrics.csv")


def print_size(folder: Path) -> None:
    records, stations = (
        read_json(folder / f"work/tallies/{step}.json")["counts"]
        for step in ("records", "stations")
    )
    network = load_arrays(folder / "work/roads.arrays", RoadMap).network
    points = count_route_points(network, load_arrays(folder / "work/routes.arrays", Routes).legs)
    print(
        f"\nSynthetic fleet: {records['drivers']:,} drivers, {records['records_kept']:,} records "
        f"kept of {records['read']:,}, {points:,} route points, {stations['kept']:,} stations, "
        f"{stations['candidates']:,} candidates."
    )


def print_stages(cost: Cost) -> None:
    stages = cost.jobs.group_by("rule", maintain_order=True).agg(
        pl.len(),
        pl.sum("cpu_s").round(1),
        pl.max("cpu_s").round(1).alias("longest"),
        pl.max("peak_mb"),
    )
    overhead_s = cost.cpu_s - cost.jobs["cpu_s"].to_numpy().sum()
    rows = [*stages.rows(), ("Snakemake itself", "", f"{overhead_s:.1f}", "", "")]
    print_table(["Rule", "Jobs", "CPU s", "Longest job, s", "Peak MB"], rows)


def print_paper_stack(folder: Path, step: int, ours: Cost) -> bool:
    """Whether its results equal ours."""
    stack = PaperStack(folder, step)
    stack.run_drivers()
    stack.run_cells("hpmp", 5)
    stack.run_cells("scp", 3)
    total_s = sum(stack.cpu_s.values())
    rows = [*stack.cpu_s.items(), ("Total", total_s)]
    print_table(
        ["The paper's stack", "CPU s, scaled up"], ((name, f"{s:,.0f}") for name, s in rows)
    )
    print(f"\nThat is {total_s / ours.cpu_s:.1f} times ours. On one driver and cell in {step}:")
    for what, count in stack.compared.items():
        print(f"- {count - stack.differing[what]} of {count} {what} equal ours")
    return not stack.differing.total()


def main() -> None:
    parser = new_parser(__doc__, "national")
    parser.add_argument("--step", type=int, default=20, help="the paper's stack takes one in STEP")
    parser.add_argument("--tenfold", action="store_true", help="also run ten times the drivers")
    options = parser.parse_args()
    work = options.work.resolve()
    paper = read_config(workflow_root() / "config/paper.yaml") | {"inputs": national_inputs(work)}
    hmm = paper | {"name": "hmm", "matching": {"method": "hmm"}}
    # A small study first, so that no timed run compiles kernels.
    from_scratch(work, hmm | {"inputs": {}, "synthetic": {"drivers": 5}})
    from_scratch(work, paper | {"inputs": {}, "synthetic": {"drivers": 5}})

    runs = {"With `hmm`": from_scratch(work, hmm)}
    full = from_scratch(work, paper)
    print_size(work / "results/paper")
    print_stages(full)
    one_more = paper | {"simulation": {"detours_km": [5, 10, 15, 20]}}
    runs = {
        "The paper's study": full,
        **runs,
        "Adding a detour": run_study(work, one_more, "metrics.csv"),
    }
    if options.tenfold:
        tenfold = paper | {"name": "tenfold", "inputs": national_inputs(work, 10)}
        runs["Ten times the drivers"] = from_scratch(work, tenfold)
        print_stages(runs["Ten times the drivers"])
    print_table(
        ["Run, to `metrics.csv`", "CPU s", "Wall s", "CPU against the first", "Largest job, MB"],
        (
            (
                name,
                f"{cost.cpu_s:.1f}",
                f"{cost.wall_s:.1f}",
                f"{cost.cpu_s / full.cpu_s:.3f}",
                cost.jobs["peak_mb"].max(),
            )
            for name, cost in runs.items()
        ),
    )
    if not print_paper_stack(work / "results/paper", options.step, full):
        raise SystemExit("The two stacks disagree.")


if __name__ == "__main__":
    main()
