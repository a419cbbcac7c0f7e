"""The paper's metrics, and ours, as tables with a block of rows for each model and detour."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from hpmp.simulation.outcome import Outcome, Trial, charge_weights
from hpmp.siting.plan import total_cost
from hpmp.trajectories.routes import Routes, route_km

_COMPARED = ["stations", "cost", "coverage", "unseen_coverage", "electric_km_share"]


class Run(NamedTuple):
    model: str
    detour_km: float
    plan: pl.DataFrame
    trial: Trial


def stacked(runs: Sequence[Run], table_of: Callable[[Run], pl.DataFrame]) -> pl.DataFrame:
    return pl.concat(
        table_of(run)
        .with_columns(model=pl.lit(run.model), detour_km=pl.lit(run.detour_km, pl.Float64))
        .select("model", "detour_km", pl.exclude("model", "detour_km"))
        for run in runs
    )


def metrics_table(runs: Sequence[Run], routes: Routes) -> pl.DataFrame:
    total_km = float(route_km(routes.legs).sum())

    def row(run: Run) -> pl.DataFrame:
        seen, unseen = run.trial
        missed_share = float(seen.uncovered_km.sum()) / (total_km or 1)
        values = {
            "stations": len(run.plan),
            "cost": total_cost(run.plan),
            "drivers": len(seen.stops),
            "coverage": _coverage(seen),
            "best_coverage": float((seen.uncovered_km == 0).mean()),
            "electric_km_share": round(1 - missed_share, 9),
            "unseen_coverage": _coverage(unseen),
            "unseen_drivers": len(unseen.stops),
            "existing_stations": int(run.plan["existing"].sum()),
        }
        return pl.DataFrame(values, schema_overrides={"unseen_coverage": pl.Float64})

    return stacked(runs, row)


def _coverage(outcome: Outcome) -> float | None:
    return float(np.isnan(outcome.stranded_km).mean()) if len(outcome.stops) else None


def coverage_table(runs: Sequence[Run], driver_ids: pl.Series) -> pl.DataFrame:
    def rows(run: Run) -> pl.DataFrame:
        outcome = run.trial.seen
        return pl.DataFrame(
            {
                "driver_id": driver_ids,
                "covered": np.isnan(outcome.stranded_km),
                "stranded_km": pl.Series(outcome.stranded_km.round(3), nan_to_null=True),
                "stops": outcome.stops,
                "best_covered": outcome.uncovered_km == 0,
                "uncovered_km": outcome.uncovered_km.round(3),
            }
        )

    return stacked(runs, rows)


def usage_table(runs: Sequence[Run], days: np.ndarray) -> pl.DataFrame:
    """The paper's t_i for every built station, with each driver rated by his or her `days`."""

    def rows(run: Run) -> pl.DataFrame:
        station, stations = run.trial.seen.charges.station, len(run.plan)
        per_day = np.bincount(station, charge_weights(run.trial.seen, days), stations) / days.max()
        return run.plan.select("station_id").with_columns(
            charges=np.bincount(station, minlength=stations), charges_per_day=per_day.round(6)
        )

    return stacked(runs, rows)


def comparison_table(metrics: pl.DataFrame, rival: str) -> pl.DataFrame:
    """Each baseline's row beside that of the model `<rival>_at_<baseline>`."""
    prefix = f"{rival}_at_"
    held = metrics.filter(pl.col("model").str.starts_with(prefix)).select(
        pl.col("model").str.strip_prefix(prefix),
        "detour_km",
        pl.col(_COMPARED).name.prefix(f"{rival}_"),
    )
    baselines = metrics.select("model", "detour_km", *_COMPARED)
    both = baselines.join(held, on=["model", "detour_km"], maintain_order="left")
    return both.rename({"model": "baseline"})
