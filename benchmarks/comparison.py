"""`route_cover` beside the paper's models, on the federal highways with a synthetic fleet."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import polars as pl

from benchmarks.national.inputs import DRIVERS, REAL_STATIONS, TOWNS, national_inputs
from benchmarks.national.runs import run_study
from benchmarks.setting import new_parser, print_table
from hpmp.inputs.options import TableOptions
from hpmp.inputs.places import read_places
from hpmp.storage import read_json
from hpmp.tables import read_csv, write_csv

CITY_PEOPLE = 100_000
NAMES = {
    "hpmp": "HPMP, resolution 5",
    "scp": "Set covering",
    "greedy": "Greedy",
    "route_cover": "Route cover",
    "ceiling": "Ceiling",
}
HEAD = [
    "Plan",
    "Stations",
    "Coverage at 5, 10, 20 km",
    "Best, 5 km",
    "Unseen at 5, 10, 20 km",
    "Electric km, 5 km",
]


def rows(folder: Path, names: dict[str, str]) -> Iterator[list[str]]:
    metrics = read_csv(folder / "metrics.csv")
    for model, name in names.items():
        own = metrics.filter(pl.col("model") == model)
        if own.is_empty():
            continue
        coverage, unseen = (
            ", ".join(f"{share:.2%}" for share in own[column])
            for column in ("coverage", "unseen_coverage")
        )
        first = own.row(0, named=True)
        best, electric = f"{first['best_coverage']:.2%}", f"{first['electric_km_share']:.2%}"
        yield [name, f"{first['stations']:,}", coverage, best, unseen, electric]


def print_solve(folder: Path, jobs: pl.DataFrame) -> None:
    solve = read_json(folder / "work/plans/route_cover.all.json")["counts"]
    job = jobs.filter(rule="route_cover_full", job="all").row(0, named=True)
    print(
        f"\nroute_cover: cost {solve['cost']:g}, bound {solve['lower_bound']:g}, gap "
        f"{solve['gap']:.1%}, {solve['new_sites']} new sites; "
        f"{job['cpu_s']:.0f} CPU s, {job['peak_mb']} MB."
    )


def topped_up(work: Path, inputs: dict[str, object]) -> None:
    study, folder = {"name": "topped-up", "inputs": inputs}, work / "results/topped-up"
    coarser: list[list[str]] = []
    for resolution in (3, 4):
        alone = {"models": ["hpmp"], "hpmp": {"resolution": resolution}}
        run_study(work, study | alone, "metrics.csv")
        coarser += rows(folder, {"hpmp": f"HPMP, resolution {resolution}"})
    cost = run_study(work, study, "manifest.json")
    print_table(HEAD, [*coarser, *rows(folder, NAMES)])
    print_solve(folder, cost.jobs)
    print(f"The report is {(folder / 'report.html').stat().st_size / 1e6:.1f} MB.")
    equal_cost = read_csv(folder / "comparison.csv").filter(detour_km=5).drop("synthetic")
    print_table(equal_cost.columns, equal_cost.with_columns(pl.col(pl.Float64).round(4)).rows())

    cost = run_study(work, study | {"route_cover": {"reserve_km": 90}}, "metrics.csv")
    print_table(HEAD, rows(folder, {"route_cover": "Route cover, `reserve_km: 90`"}))
    print_solve(folder, cost.jobs)


def between_cities(work: Path, inputs: dict[str, object]) -> None:
    towns = read_places([TOWNS], TableOptions()).table.filter(pl.col("weight") >= CITY_PEOPLE)
    write_csv(work / "cities.csv", towns)
    study = {
        "name": "between-cities",
        "inputs": inputs | {"records": None},
        "synthetic": {"drivers": DRIVERS, "places": "cities.csv"},
        "models": ["hpmp", "route_cover"],
    }
    cost = run_study(work, study, "metrics.csv")
    print(f"\nWith a fleet that drives only between the {len(towns)} largest towns")
    print_table(HEAD, rows(work / "results/between-cities", NAMES))
    print_solve(work / "results/between-cities", cost.jobs)


def real_stations(work: Path, inputs: dict[str, object]) -> None:
    real = inputs | {"stations": str(REAL_STATIONS), "synthetic": ["records"]}
    for new_sites in (True, False):
        study = {"name": "real-stations", "inputs": real, "route_cover": {"new_sites": new_sites}}
        cost = run_study(work, study, "metrics.csv" if new_sites else "manifest.json")
        print(f"\nWith the real stations alone, and new_sites: {new_sites}")
        print_table(HEAD, rows(work / "results/real-stations", NAMES))
        print_solve(work / "results/real-stations", cost.jobs)


def main() -> None:
    parts = {part.__name__: part for part in (topped_up, between_cities, real_stations)}
    parser = new_parser(__doc__, "national")
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    work = options.work.resolve()
    for name in [options.only] if options.only else parts:
        shutil.rmtree(work / "results" / name.replace("_", "-"), ignore_errors=True)
        parts[name](work, national_inputs(work))


if __name__ == "__main__":
    main()
