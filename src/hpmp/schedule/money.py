"""What each site costs, and the price at which it pays."""

import math
from typing import Any

import polars as pl

from hpmp.schedule.keys import Money

_DAYS_A_YEAR = 365


def yearly_share(money: Money) -> float:
    """Of a cost: the annuity that repays it with interest, and the upkeep."""
    rate, years = money.interest, money.years
    return (rate / (1 - (1 + rate) ** -years) if rate > 1e-12 else 1 / years) + money.upkeep


def priced_sites(sites: pl.DataFrame, plan: pl.DataFrame, money: Money) -> pl.DataFrame:
    """Both tables have a row for each station, in one order."""
    opening = plan["cost"] if money.site is None else ~plan["existing"] * money.site
    cost = (
        pl.lit(opening)
        + pl.col("fast_plugs") * money.fast_plug
        + pl.col("night_plugs") * money.night_plug
        + pl.max_horizontal("grid_kw", "fast_kw") * money.connection_per_kw
    )
    break_even = pl.when(pl.col("kwh_per_day") > 0).then(
        _break_even(pl.col("cost"), pl.col("kwh_per_day"), money).round(6)
    )
    fixed = "station_id", "fast_plugs", "night_plugs", "grid_kw", "kwh_per_day", "wait_p95_minutes"
    return sites.with_columns(cost=cost.round(2)).select(
        *fixed,
        "cost",
        pl.exclude(*fixed, "cost"),
        break_even_per_kwh=break_even,
        pays=(break_even <= money.price_per_kwh).fill_null(False),
    )


def yearly_loss(money: Money) -> pl.Expr:
    """Of each priced site; negative for one that pays."""
    margin = money.price_per_kwh - money.energy_per_kwh
    return pl.col("cost") * yearly_share(money) - pl.col("kwh_per_day") * _DAYS_A_YEAR * margin


def plan_totals(sites: pl.DataFrame, money: Money) -> dict[str, Any]:
    cost, kwh = math.fsum(sites["cost"]), math.fsum(sites["kwh_per_day"])
    return {
        "sites": len(sites),
        "fast_plugs": sites["fast_plugs"].sum(),
        "night_plugs": sites["night_plugs"].sum(),
        "grid_mw": round(math.fsum(sites["grid_kw"]) / 1000, 6),
        "mwh_per_day": round(kwh / 1000, 6),
        "cost": round(cost, 2),
        "currency": money.currency,
        "break_even_per_kwh": round(_break_even(cost, kwh, money), 6) if kwh else None,
        "sites_not_paying": (~sites["pays"]).sum(),
        "sites_overflowing": sites["overflows"].sum(),
    }


def _break_even(cost: Any, kwh_per_day: Any, money: Money) -> Any:
    return money.energy_per_kwh + cost * yearly_share(money) / (_DAYS_A_YEAR * kwh_per_day)
