"""The report: one HTML file that needs no network."""

import base64
import math
from functools import cache
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import polars as pl

from hpmp import wording
from hpmp.intervals import wilson_interval
from hpmp.report import naming
from hpmp.report.charts import coverage_chart, stations_chart, usage_chart
from hpmp.report.choice import headline_choice
from hpmp.report.clock_section import clock_figures, clock_section
from hpmp.report.clock_words import large
from hpmp.report.credits import credit_lines
from hpmp.report.lost_flows import lost_trucks
from hpmp.report.map_layers import map_layers, station_details, steady_layer
from hpmp.report.provenance import data_quality, provenance_rows, solver_rows
from hpmp.report.results import Results
from hpmp.report.safety import safety_chart, shown_settings
from hpmp.report.style import svg_bytes
from hpmp.report.summary import answer, source_sentences, synthetic_notice
from hpmp.report.what_if import WhatIf
from hpmp.report.what_if_chart import what_if_chart
from hpmp.roads.road_map import RoadMap
from hpmp.sphere import great_circle_km, to_xyz
from hpmp.synthetic.cities import cities
from hpmp.tables import read_csv
from hpmp.trips.days import trip_days
from hpmp.trips.demand import Demand
from hpmp.trips.table import Trips

ASSETS = Path(__file__).with_name("assets")
LISTED = 10
LANDMARK_KM = 600


def render_report(results: Results, roads: RoadMap, trips: Trips, demand: Demand) -> str:
    best, rollout = headline_choice(results).row, results.table("rollout.csv")
    build_order = rollout if best["model"] == results.staged_model else None
    comparison, safety = results.table("comparison.csv"), results.table("safety.csv")
    layers = map_layers(results, roads, trips, demand, best["model"])
    if what_if := WhatIf.of(results, best["model"]):
        layers["steady"] = steady_layer(what_if)
    counts = results.manifest["counts"]["flows" if results.has_flows else "routes"]
    is_headline = pl.col("detour_km") == results.detour_km
    return _template().render(
        results=results,
        config=results.config,
        days=round(np.median(trip_days(trips, results.config["simulation"]["days"]))),
        source_counts=counts,
        source_notes=source_sentences(results),
        has_doubts=bool(lost_trucks(counts) if results.has_flows else counts["doubtful_routes"]),
        notice=synthetic_notice(results),
        answer=answer(results),
        best=best,
        colours=naming.colours(results.models),
        headline=results.headline_rows,
        comparison=[] if comparison is None else comparison.filter(is_headline).to_dicts(),
        safety=[] if safety is None else shown_settings(safety).to_dicts(),
        layers=layers,
        charts=_charts(results, rollout, best["model"], what_if),
        what_if=what_if,
        clock=clock_section(results, best["model"], LISTED),
        has_build_order=build_order is not None,
        first_stations=_first_stations(results, build_order, best["model"]),
        gaps=[gap["properties"] for gap in layers["gaps"][:LISTED]],
        quality=data_quality(results.manifest),
        solves=list(solver_rows(results.manifest)),
        provenance=list(provenance_rows(results.manifest)),
        credits=credit_lines(results.manifest),
        leaflet=_leaflet(),
    )


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters |= {
        "percent": wording.percent,
        "amount": wording.amount,
        "rough": wording.rough,
        "large": large,
        "interval": _interval,
        "label": naming.label,
        "counted": wording.counted,
        "landmark": _landmark,
    }
    return environment.get_template("report.html.jinja")


def _charts(
    results: Results, rollout: pl.DataFrame | None, best: str, what_if: WhatIf | None
) -> dict[str, str]:
    metrics, planned_km = results.metrics, results.planned_detour_km
    figures = {
        "coverage": coverage_chart(metrics, results.who),
        "usage": usage_chart(metrics, read_csv(results.folder / "usage.csv")),
        "stations": stations_chart(metrics, rollout, planned_km, results.who),
        **clock_figures(results, best),
    }
    if (safety := results.table("safety.csv")) is not None:
        figures["safety"] = safety_chart(safety)
    if what_if:
        figures |= {f"scenarios.{key}": what_if_chart(what_if, key) for key in what_if.keys}
    charts = {name: _data_url("svg+xml", svg_bytes(figure)) for name, figure in figures.items()}
    if results.config["report"]["show_driver"] and not results.has_flows:
        charts["route"] = _data_url("png", (results.folder / "figures/route.png").read_bytes())
    return charts


def _data_url(kind: str, content: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _first_stations(
    results: Results, rollout: pl.DataFrame | None, best: str
) -> list[dict[str, Any]]:
    """The head of the best plan's build order; without one, its busiest new stations."""
    stations = station_details(results, best).filter(~pl.col("existing"))
    if (outages := results.table("outages.csv")) is not None:
        lost = outages.filter(pl.col("model") == best).select("station_id", "drivers_stranded")
        stations = stations.join(lost, on="station_id", how="left", maintain_order="left")
    if rollout is None:
        busiest = stations.sort("charges_per_day", descending=True, maintain_order=True)
        return busiest[:LISTED].to_dicts()
    gains = rollout.select("station_id", "best_coverage", "electric_km_share")
    return stations.join(gains, on="station_id").sort("rank")[:LISTED].to_dicts()


def _interval(row: dict[str, Any]) -> str:
    if not row["unseen_drivers"]:
        return ""
    ends = wilson_interval(row["unseen_coverage"], row["unseen_drivers"])
    return " to ".join(map(wording.percent, ends))


def _landmark(place: dict[str, Any]) -> str:
    """A position by the nearest large Brazilian city, or else by its coordinates."""
    table = cities()
    km = great_circle_km(to_xyz(table["lat"], table["lon"]), to_xyz(place["lat"], place["lon"]))
    if km.min() > LANDMARK_KM:
        return f"{place['lat']:.3f}, {place['lon']:.3f}"
    city = table.row(int(km.argmin()), named=True)
    east = (place["lon"] - city["lon"]) * math.cos(math.radians(city["lat"]))
    octant = round(math.atan2(east, place["lat"] - city["lat"]) / math.pi * 4)
    direction = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"][octant]
    return f"{km.min():,.0f} km {direction} of {city['name']}"


def _leaflet() -> dict[str, str]:
    from xstatic.pkg import leaflet

    folder = resources.files(leaflet) / "data"
    script = (folder / "leaflet.js").read_text("utf-8").partition("//# sourceMappingURL")[0]
    return {"script": script, "style": (folder / "leaflet.css").read_text("utf-8")}
