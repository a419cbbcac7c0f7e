"""`route_cover` beside the paper's models, on the federal highways with a synthetic fleet."""

import shutil
from pathlib import Path

import polars as pl

from benchmarks.national.inputs import DAYS, DRIVERS, REAL_STATIONS, SEED, TOWNS, national_inputs
from benchmarks.national.runs import run_study
from benchmarks.setting import new_parser, print_table
from benchmarks.sweep.equal_coverage import print_equal_coverage
from hpmp.inputs.options import TableOptions
from hpmp.inputs.places import read_places
from hpmp.storage import read_json
from hpmp.tables import read_csv, write_csv

CITY_PEOPLE = 100_000


def city_fleet(work: Path, inputs: dict[str, object]) -> tuple[dict[str, object], pl.DataFrame]:
    """The config of a fleet that drives only between cities, and those cities."""
    towns = read_places([TOWNS], TableOptions()).table.filter(pl.col("weight") >= CITY_PEOPLE)
    write_csv(work / "cities.csv", towns)
    synthetic = {"drivers": DRIVERS, "days": DAYS, "seed": SEED, "places": "cities.csv"}
    return {"inputs": inputs | {"records": None}, "synthetic": synthetic}, towns


def real_stations(work: Path, inputs: dict[str, object]) -> None:
    study = {
        "name": "real-stations",
        "inputs": inputs | {"stations": str(REAL_STATIONS), "synthetic": ["records"]},
        "models": ["hpmp", "route_cover"],
        "simulation": {"detours_km": [5]},
        "evaluation": {"holdout": 0},
    }
    folder, rows = work / "results/real-stations", []
    for new_sites in (False, True):
        config = study | {"route_cover": {"new_sites": new_sites, "protect": "seen"}}
        run_study(work, config, "metrics.csv", "gaps.geojson")
        columns = "model", pl.lit(new_sites), "stations", "coverage", "electric_km_share"
        rows += read_csv(folder / "metrics.csv").select(columns).rows()
    print_table(
        ["With the real stations alone", "New sites", "Stations", "Coverage", "Electric km"],
        ((*row[:3], *(f"{share:.2%}" for share in row[3:])) for row in rows),
    )
    print(len(read_json(folder / "gaps.geojson")["features"]), "gaps")


def sweep_towns(work: Path, inputs: dict[str, object]) -> None:
    towns = read_places([TOWNS], TableOptions()).table
    sweep(work, {"name": "sweep-towns", "inputs": inputs}, towns)


def sweep_cities(work: Path, inputs: dict[str, object]) -> None:
    fleet, towns = city_fleet(work, inputs)
    sweep(work, fleet | {"name": "sweep-cities"}, towns)


def sweep(work: Path, study: dict[str, object], towns: pl.DataFrame) -> None:
    run_study(work, study, "demand.parquet", "work/sites.parquet")
    print(f"\nAt equal coverage of unseen drivers: {study['name']}")
    print_equal_coverage(work / f"results/{study['name']}", towns)


def main() -> None:
    every = sweep_towns, sweep_cities, real_stations
    parts = {part.__name__: part for part in every}
    parser = new_parser(__doc__, "national")
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    work = options.work.resolve()
    for name in [options.only] if options.only else parts:
        shutil.rmtree(work / "results" / name.replace("_", "-"), ignore_errors=True)
        parts[name](work, national_inputs(work))


if __name__ == "__main__":
    main()
