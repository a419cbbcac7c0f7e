"""The answer in words, for the terminal and the top of the report."""

from typing import Any

import polars as pl

from hpmp.report.naming import CEILING, amount, counted, label, percent
from hpmp.report.results import Results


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
    rows = results.metrics.filter(pl.col("detour_km") == results.detour_km)
    by_model = {row["model"]: row for row in rows.to_dicts()}
    best, ceiling = best_row(results), by_model[CEILING]
    existing = best["existing_stations"]
    stations = counted(best["stations"] - existing, "new station" if existing else "station")
    sentences = [
        f"With the {stations} of the {label(best['model'])} plan"
        + (f" and {counted(existing, 'existing charger')}" if existing else "")
        + f", {percent(best['coverage'])} of {counted(best['drivers'], 'driver')} finish their "
        f"routes on a {amount(results.config['vehicle']['range_km'])} km battery, leaving the "
        f"route by at most {amount(results.detour_km)} km to charge."
    ]
    others = [row for model, row in by_model.items() if model not in (best["model"], CEILING)]
    if others:
        rival = by_model["hpmp"] if by_model.get("hpmp") in others else others[0]
        sentences.append(
            f"{label(rival['model'])} builds {counted(rival['stations'] - existing, 'station')} "
            f"for {percent(rival['coverage'])}."
        )
    if ceiling["best_coverage"] < 1:
        candidates = counted(ceiling["stations"] - existing, "candidate")
        limit = f"Building all {candidates} lets at most {percent(ceiling['best_coverage'])} finish"
        if best["best_coverage"] > ceiling["best_coverage"]:
            sentences.append(f"{limit}; the plan does better by building at new sites.")
        else:
            gaps = counted(len(results.gaps), "gap")
            sentences.append(
                f"{limit}: beyond that the candidates are the limit, not the model"
                + (f", with {gaps} that only new sites can close." if results.gaps else ".")
            )
    return sentences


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
    return "\n".join([*lines, "", *answer(results), *filter(None, [notice]), report])
