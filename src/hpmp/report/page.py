"""The report: one HTML file that needs no network."""

import base64
import math
import re
from importlib import resources
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import polars as pl

from hpmp.report import naming
from hpmp.report.charts import coverage_chart, stations_chart, usage_chart
from hpmp.report.map_layers import map_layers, shown_gaps, station_details
from hpmp.report.provenance import data_quality, provenance_rows, solver_rows
from hpmp.report.results import Results
from hpmp.report.route_trust import trust_sentences
from hpmp.report.style import svg_bytes
from hpmp.report.summary import answer, best_row, synthetic_notice
from hpmp.roads.network import Network
from hpmp.sphere import great_circle_km, to_xyz
from hpmp.synthetic.cities import cities
from hpmp.tables import read_csv
from hpmp.trajectories.days import driver_days
from hpmp.trajectories.routes import Demand, Routes

ASSETS = Path(__file__).with_name("assets")
OSM_NAME = re.compile(r"\.(pbf|osm|graphml)(\.gz|\.bz2)?$", re.IGNORECASE)
LISTED = 10
LANDMARK_KM = 600


def render_report(results: Results, network: Network, routes: Routes, demand: Demand) -> str:
    best, rollout = best_row(results), results.table("rollout.csv")
    comparison, gaps = results.table("comparison.csv"), shown_gaps(results)
    route_counts = results.manifest["counts"]["routes"]
    is_headline = pl.col("detour_km") == results.detour_km
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(ASSETS),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "ensure_ascii": False}
    environment.filters |= {
        "percent": naming.percent,
        "amount": naming.amount,
        "label": naming.label,
        "counted": naming.counted,
        "landmark": _landmark,
    }
    return environment.get_template("report.html.jinja").render(
        results=results,
        config=results.config,
        days=round(np.median(driver_days(routes.fixes, results.config["simulation"]["days"]))),
        route_counts=route_counts,
        trust=trust_sentences(route_counts),
        notice=synthetic_notice(results),
        answer=answer(results),
        best=best,
        colours=naming.colours(results.models),
        headline=results.metrics.filter(is_headline).to_dicts(),
        comparison=[] if comparison is None else comparison.filter(is_headline).to_dicts(),
        layers=map_layers(results, network, routes.legs, demand, best["model"]),
        charts=_charts(results, rollout),
        has_rollout=rollout is not None,
        first_stations=_first_stations(results, rollout, best["model"]),
        gaps=[gap["properties"] for gap in gaps[:LISTED]],
        hidden_gaps=len(results.gaps) - len(gaps),
        quality=data_quality(results.manifest),
        solves=list(solver_rows(results.manifest)),
        provenance=list(provenance_rows(results.manifest)),
        is_osm=bool(OSM_NAME.search(str(results.config["inputs"]["roads"]))),
        leaflet=_leaflet(),
    )


def _charts(results: Results, rollout: pl.DataFrame | None) -> dict[str, str]:
    metrics, planned_km = results.metrics, results.config["route_cover"]["detour_km"]
    figures = {
        "coverage": coverage_chart(metrics),
        "usage": usage_chart(metrics, read_csv(results.folder / "usage.csv")),
        "stations": stations_chart(metrics, rollout, planned_km),
    }
    charts = {name: _data_url("svg+xml", svg_bytes(figure)) for name, figure in figures.items()}
    if results.config["report"]["show_driver"]:
        charts["route"] = _data_url("png", (results.folder / "figures/route.png").read_bytes())
    return charts


def _data_url(kind: str, content: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _first_stations(
    results: Results, rollout: pl.DataFrame | None, best: str
) -> list[dict[str, Any]]:
    """The head of the build order; without one, the best plan's busiest stations."""
    stations = station_details(results, best if rollout is None else "route_cover")
    stations = stations.filter(~pl.col("existing"))
    if rollout is None:
        return stations.sort("charges", descending=True, maintain_order=True)[:LISTED].to_dicts()
    gains = rollout.select("station_id", "best_coverage", "electric_km_share")
    return stations.join(gains, on="station_id").sort("rank")[:LISTED].to_dicts()


def _landmark(place: dict[str, Any]) -> str:
    """A position by the nearest large Brazilian city, or else by its coordinates."""
    table = cities()
    km = great_circle_km(to_xyz(table["lat"], table["lon"]), to_xyz(place["lat"], place["lon"]))
    if km.min() > LANDMARK_KM:
        return f"{place['lat']:.3f}, {place['lon']:.3f}"
    city = table.row(int(km.argmin()), named=True)
    octant = round(math.atan2(place["lon"] - city["lon"], place["lat"] - city["lat"]) / math.pi * 4)
    direction = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"][octant]
    return f"{km.min():,.0f} km {direction} of {city['name']}"


def _leaflet() -> dict[str, str]:
    from xstatic.pkg import leaflet

    folder = resources.files(leaflet) / "data"
    script = (folder / "leaflet.js").read_text("utf-8").partition("//# sourceMappingURL")[0]
    return {"script": script, "style": (folder / "leaflet.css").read_text("utf-8")}
