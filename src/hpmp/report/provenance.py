"""The report's account of the data, the solves and the software, from the manifest."""

import hashlib
from collections.abc import Iterator, Mapping
from pathlib import PurePath
from typing import Any

from hpmp.config.loading import flatten
from hpmp.config.study import Study
from hpmp.report.naming import amount, counted, label, percent
from hpmp.trajectories.doubts import DOUBTS

_STEPS = {"network": "Roads", "stations": "Stations", "records": "Records", "routes": "Routes"}
_MEANINGS = {
    "features_read": "Features read",
    "dropped_not_lines": "Dropped: not lines",
    "dropped_islands": "Dropped: pieces that join no other road",
    "dropped_island_km": "Dropped with them, km",
    "dropped_not_roads": "Dropped: footways, railways and the like",
    "dropped_other_classes": "Dropped, but for links: classes outside roads.highways",
    "dropped_areas": "Dropped: outlines of areas",
    "dropped_planned": "Dropped: only planned",
    "dropped_ferries": "Dropped: ferries not for trucks, or switched off",
    "joins": "Near misses joined",
    "links": "Breaks mended by a street, or ways to a ferry",
    "link_km": "Those links, km",
    "ferry_km": "Ferries, km",
    "components": "Separate networks",
    "road_km": "Length, km",
    "read": "Rows read",
    "far_from_roads": "Too far from a road to be candidates",
    "dropped_error_radius": "Dropped: error radius too large",
    "dropped_far_off_fix": "Dropped: a fix that the truck cannot have driven to",
    "dropped_marked_invalid": "Dropped: marked invalid",
    "dropped_stray_date": "Dropped: over a month from the driver's other records",
    "pinned_while_standing": "Moved to the stop that speed or ignition shows",
    "dropped_with_sparse_driver": "Dropped: driver with too few records",
    "dropped_drivers": "Drivers dropped",
    "drivers": "Drivers kept",
    "gaps": "Steps between records",
    "unroutable_gaps": "With no drivable road path, bridged straight",
    "bridged_km": "Bridged, km",
    "impossible_jumps": "Too fast to be driven",
    "spikes": "Single records out of reach of their neighbours",
    "route_km": "Driven, km",
    "off_road_km": "Off the roads, bridges included, km",
    "doubtful_routes": "Doubtful routes",
    "doubtful_km": "Doubtful, km",
    "dropped_doubtful": "Dropped: doubtful routes",
    "dropped_unmapped_km": "Taken off the map, km (synthetic)",
    **{name: f"Doubtful: {doubt.of_one}" for name, doubt in DOUBTS.items()},
}
_TECHNICAL = {"kept", "nodes", "edges", "oneway_edges", "points", "existing_kept", "routes"}


def data_quality(manifest: Mapping[str, Any]) -> dict[str, list[tuple[str, str]]]:
    """Each step's counts in words. Reasons that dropped nothing are left out."""
    return {
        title: [
            (_MEANINGS.get(name) or _in_words(name), amount(count))
            for name, count in manifest["counts"][step].items()
            if name not in _TECHNICAL and (count or not ("dropped" in name or name in DOUBTS))
        ]
        for step, title in _STEPS.items()
    }


def _in_words(name: str) -> str:
    return name.replace("dropped_", "dropped: ").replace("_", " ").capitalize()


def solver_rows(manifest: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    for name, solve in manifest["solves"].items():
        model, _, fit = name.rpartition(".")
        if fit == "all" and solve["status"] != "given":
            yield label(model), solve["status"].replace("_", " "), _solve_details(solve)


def _solve_details(solve: Mapping[str, Any]) -> str:
    if solve.get("gap") is not None:
        return (
            "No plan that covers as much, with the same reserve, costs less than "
            f"{amount(solve['lower_bound'])}: a gap of {percent(solve['gap'])}."
        )
    if "budget" in solve:
        return f"The best plan found for a budget of {amount(solve['budget'])}."
    if "cells" in solve:
        return (
            f"{counted(solve['cells'], 'cell')} with demand, {solve['cells_without_candidate']:,} "
            f"of them with no candidate; {solve['unserved_demand']:,} of "
            f"{counted(solve['demand_points'], 'demand point')} set aside."
        )
    if "components" in solve:
        return (
            f"Its stations form {counted(solve['components'], 'connected group')}. Even all "
            f"candidates cannot serve the flow on {solve['roads_with_capped_flow']:,} of "
            f"{counted(solve['used_roads'], 'used road')}."
        )
    numbers = {name: value for name, value in solve.items() if isinstance(value, int | float)}
    return "; ".join(
        f"{name.replace('_', ' ')}: {amount(value)}" for name, value in numbers.items()
    )


def provenance_rows(manifest: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    by_key: dict[str, list[Mapping[str, Any]]] = {}
    for entry in manifest["inputs"]:
        by_key.setdefault(entry["key"], []).append(entry)
    for key, entries in by_key.items():
        # A records file may be named after its driver.
        is_named = len(entries) == 1 and key != "inputs.records"
        name = PurePath(entries[0]["path"]).name if is_named else counted(len(entries), "file")
        digests = [entry["sha256"] for entry in entries]
        digest = (
            hashlib.sha256("".join(digests).encode()).hexdigest() if digests[1:] else digests[0]
        )
        origin = "synthetic, " if entries[0]["origin"] == "synthetic" else ""
        yield key, f"{origin}{name}, SHA-256 {digest[:12]}…"
    defaults = flatten(Study().model_dump(mode="json"))
    hidden = ("name", "inputs.", "reading.", "fanout.", "synthetic.places")
    changed = [
        f"{key}: {value}"
        for key, value in flatten(manifest["config"]).items()
        if value != defaults[key] and not key.startswith(hidden)
    ]
    yield "Settings", "; ".join(changed) or "the defaults"
    yield "Seeds", ", ".join(f"{name} {seed}" for name, seed in manifest["seeds"].items())
    code = manifest["code"]
    commit = f", commit {code['commit'][:12]}" if code["commit"] else ""
    yield (
        "Code",
        f"hpmp {code['version']}{commit}{', with uncommitted changes' * bool(code['dirty'])}",
    )
    yield "Solver", "{name} {version}".format(**manifest["solver"])
    packages = ", ".join(f"{name} {version}" for name, version in manifest["packages"].items())
    yield "Packages", f"Python {manifest['python']}, {packages}"
