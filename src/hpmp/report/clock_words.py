"""What the schedule says of a plan, in words."""

from collections.abc import Mapping
from typing import Any

from hpmp.report.naming import label
from hpmp.report.results import Results
from hpmp.schedule.keys import Money
from hpmp.wording import amount, counted, listed, percent, rough

Row = Mapping[str, Any]

_PRICES = {
    "site": "{} for a site",
    "fast_plug": "{} for a fast plug",
    "night_plug": "{} for a night plug",
    "connection_per_kw": "{} for a kW of connection",
    "energy_per_kwh": "{} for a kWh bought",
    "price_per_kwh": "{} for a kWh sold",
    "years": "repaid in {} years",
    "interest": "interest of {} a year",
    "upkeep": "upkeep of {} a year",
}
_SHARES = "interest", "upkeep"


def scheduled_row(results: Results, best: str) -> Row | None:
    """Of the plan picked, or else of the first that has a schedule."""
    table = results.table("schedule.csv")
    rows = [] if table is None else table.to_dicts()
    return min(rows, key=lambda row: row["model"] != best, default=None)


def large(value: float) -> str:
    for size, word in ((1e9, "billion"), (1e6, "million")):
        if value >= size:
            return f"{amount(float(f'{value / size:.3g}'))}\xa0{word}"
    return rough(value)


def clock_sentences(results: Results, row: Row) -> list[str]:
    sentences = [
        _delay_sentence(results, row),
        _plugs_sentence(row),
        _money_sentence(results, row),
        _overflow_sentence(results, row),
    ]
    if row["stranded"]:
        sentences.append(
            f"{amount(row['stranded'])} of its {counted(row['trucks'], 'truck')} cannot finish; "
            f"stranded/{row['model']}.csv says where and why."
        )
        sentences.append(_short_range_sentence(results.config))
    if row["fleet_scale"] < round(results.config["sizing"]["fleet_scale"], 6):
        share = percent(row["fleet_scale"] / results.config["sizing"]["fleet_scale"])
        sentences.append(
            f"These figures are for only {share} of the fleet: raise schedule.max_million_km "
            "to simulate it all."
        )
    return list(filter(None, sentences))


def _delay_sentence(results: Results, row: Row) -> str:
    plan = f"With the {label(row['model'])} plan"
    if not row["hauls"]:
        return f"{plan}, no load arrives."
    later = (
        f"the median load arrives {_duration(row['extra_hours_median'])} later than by diesel"
        if row["extra_hours_median"] > 0
        else "half the loads or more arrive as soon as by diesel"
    )
    return (
        f"{plan} and {amount(results.config['sizing']['charger_kw'])} kW plugs, {later}, and 95% "
        f"are within {_duration(row['extra_hours_p95'])} of it."
    )


def _short_range_sentence(config: Mapping[str, Any]) -> str | None:
    planned_km, usual = config["vehicle"]["range_km"], config["sizing"]["consumption_kwh_per_km"]
    ranges_km = [
        (kind["battery_kwh"] or planned_km * usual) / (kind["consumption_kwh_per_km"] or usual)
        for kind in config["schedule"]["trucks"].values()
    ]
    if (least_km := round(min(ranges_km, default=planned_km), 6)) >= round(planned_km, 6):
        return None
    return (
        f"One type goes only {amount(least_km)} km, and the stations are chosen for "
        f"{amount(planned_km)}: lower vehicle.range_km to plan for it."
    )


def _duration(hours: float) -> str:
    minutes = max(60 * hours, 0)
    return f"{hours:.1f} h" if hours >= 1.5 else f"{round(minutes) or amount(minutes)} min"


def _plugs_sentence(row: Row) -> str | None:
    if not row["sites"]:
        return None
    plugs = (counted(row[f"{kind}_plugs"], f"{kind} plug") for kind in ("fast", "night"))
    scale = row["fleet_scale"]
    subject = "It" if scale == 1 else f"For {amount(scale)} times these trucks, it"
    return (
        f"{subject} takes {listed(list(plugs))} at {counted(row['sites'], 'site')}, whose "
        f"peaks add up to {rough(row['grid_mw'])} MW."
    )


def _money_sentence(results: Results, row: Row) -> str | None:
    if not row["sites"]:
        return None
    money, currency = results.config["money"], row["currency"]
    is_assumed = any(money[key] == getattr(Money(), key) for key in _PRICES)
    subject = "On assumed prices, that" if is_assumed else "That"
    cost = f"{subject} costs {currency} {large(row['cost'])}"
    if row["break_even_per_kwh"] is None:
        return f"{cost}, and sells no energy."
    losers = row["sites_not_paying"]
    verdict = f"{counted(losers, 'site')} never pay{'s' * (losers == 1)}" if losers else "all pay"
    return (
        f"{cost} and breaks even at {currency} {amount(row['break_even_per_kwh'])} a kWh; "
        f"at {amount(money['price_per_kwh'])}, {verdict}."
    )


def _overflow_sentence(results: Results, row: Row) -> str | None:
    if not row["sites_overflowing"]:
        return None
    target = amount(results.config["schedule"]["wait_p95_minutes"])
    return (
        f"At {counted(row['sites_overflowing'], 'site')}, the limit on plugs or power leaves more "
        f"than 5% of stops waiting over {target} min."
    )


def rules_in_words(config: Mapping[str, Any]) -> str:
    name = config["schedule"]["rules"]
    hours = {
        key: amount(value) for key, value in config["schedule"]["rule_sets"][name].items() if value
    }
    parts = []
    if "break_hours" in hours:
        parts.append(
            f"{hours['break_hours']} h off after {hours['break_after_hours']} h of driving"
        )
    if "rest_hours" in hours:
        ends = {"shift_driving_hours": "{} h of driving", "shift_hours": "a shift of {} h"}
        after = " or ".join(words.format(hours[key]) for key, words in ends.items() if key in hours)
        parts.append(f"{hours['rest_hours']} h of rest after {after}")
    return f"the rules “{name}” ({'; '.join(parts)})" if parts else "no driving rules"


def prices_in_words(config: Mapping[str, Any]) -> list[str]:
    """Those left at their defaults are told apart from the user's own."""
    money, sentences = config["money"], []
    for is_default, head in ((True, "Assumed, and no quotes"), (False, "From your config")):
        words = [
            form.format(percent(money[key]) if key in _SHARES else amount(money[key]))
            if money[key] is not None
            else "each station's own cost for its site"
            for key, form in _PRICES.items()
            if (money[key] == getattr(Money(), key)) == is_default
        ]
        if words:
            sentences.append(f"{head}, in {money['currency']}: {', '.join(words)}.")
    return sentences
