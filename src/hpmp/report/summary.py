"""The answer in words, for the terminal and the top of the report."""

from typing import Any

import polars as pl

from hpmp.report.naming import CEILING, amount, counted, label, percent
from hpmp.report.results import Results
from hpmp.report.route_trust import trust_sentences


def best_row(results: Results) -> dict[str, Any]:
    """The plan under which most drivers finish; of equals, the most km, then the cheapest."""
    rows = results.metrics.filter(pl.col("detour_km") == results.detour_km).to_dicts()
    plans = [row for row in rows if row["model"] != CEILING] or rows
    most = max(row["coverage"] for row in plans)
    return min(
        (row for row in plans if row["coverage"] == most),
        key=lambda row: (-round(row["electric_km_share"], 3), row["cost"]),
    )


def answer(results: Results) -> list[str]:
    """Up to three sentences, the weightiest first."""
    rows = results.metrics.filter(pl.col("detour_km") == results.detour_km)
    by_model = {row["model"]: row for row in rows.to_dicts()}
    best, ceiling = best_row(results), by_model[CEILING]
    sentences = [_plan_sentence(results, best)]
    others = [row for model, row in by_model.items() if model not in (best["model"], CEILING)]
    if others:
        rival = by_model["hpmp"] if by_model.get("hpmp") in others else others[0]
        sentences.append(_rival_sentence(best, rival))
    if ceiling["best_coverage"] < 1:
        most_are_stranded = max(best["best_coverage"], ceiling["best_coverage"]) < 0.5
        sentences.insert(0 if most_are_stranded else 2, _limit_sentence(results, best, ceiling))
    return sentences


def _built(row: dict[str, Any], noun: str = "station") -> str:
    existing = row["existing_stations"]
    return counted(row["stations"] - existing, f"new {noun}" if existing else noun)


def _plan_sentence(results: Results, best: dict[str, Any]) -> str:
    existing = best["existing_stations"]
    return (
        f"With the {_built(best)} of the {label(best['model'])} plan"
        + (f" and {counted(existing, 'existing charger')}" if existing else "")
        + f", {percent(best['coverage'])} of {counted(best['drivers'], 'driver')} finish their "
        f"routes on a {amount(results.config['vehicle']['range_km'])} km battery, leaving the "
        f"route by at most {amount(results.detour_km)} km to charge."
    )


def _rival_sentence(best: dict[str, Any], rival: dict[str, Any]) -> str:
    sentence = f"{label(rival['model'])} builds {_built(rival)} for {percent(rival['coverage'])}"
    if best["unseen_coverage"] != rival["unseen_coverage"]:
        sentence += (
            f"; of drivers left out of the planning it serves {percent(rival['unseen_coverage'])}, "
            f"against {percent(best['unseen_coverage'])}"
        )
    return f"{sentence}."


def _limit_sentence(results: Results, best: dict[str, Any], ceiling: dict[str, Any]) -> str:
    share = percent(ceiling["best_coverage"])
    limit = f"Even with all {_built(ceiling, 'candidate')} built, at most {share} of drivers finish"
    if best["best_coverage"] > ceiling["best_coverage"]:
        return f"{limit}; the plan does better by building at other sites."
    gaps = f", and they leave {counted(len(results.gaps), 'gap')}" if results.gaps else ""
    return f"{limit}: the candidates are the limit, not the model{gaps}."


def synthetic_notice(results: Results) -> str | None:
    nouns = {"roads": "roads", "stations": "stations", "records": "drivers"}
    made = [nouns[key] for key in results.manifest["synthetic"]]
    if not made:
        return None
    listed = " and ".join(filter(None, [", ".join(made[:-1]), made[-1]]))
    return f"Synthetic data: the {listed} are generated. Do not build from these figures."


def terminal_text(results: Results) -> str:
    head = ["model", "detour_km", "stations", "cost", "coverage", "best", "electric_km", "unseen"]
    shares = ["coverage", "best_coverage", "electric_km_share", "unseen_coverage"]
    rows = [head] + [
        [
            row["model"],
            *(amount(row[name]) for name in head[1:4]),
            *(percent(row[name]) for name in shares),
        ]
        for row in results.metrics.to_dicts()
    ]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = [
        "  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows
    ]
    notice = synthetic_notice(results)
    report = f"Report: {results.folder / 'report.html'}"
    trust = trust_sentences(results.manifest["counts"]["routes"])
    return "\n".join([*lines, "", *answer(results), *trust, *filter(None, [notice]), report])
