"""Which rules follow which, written from the design rather than read from the workflow."""

FEEDS = {
    "synthetic_roads": ["network"],
    "network": ["synthetic_stations", "synthetic_fleet", "candidates", "clean"],
    "synthetic_stations": ["candidates"],
    "synthetic_fleet": ["clean"],
    "candidates": ["cells", "greedy", "route_cover_full", "gaps", "ceiling", "own_plan"],
    "clean": ["fill"],
    "fill": ["routes"],
    "routes": [
        *("split", "demand", "greedy", "route_cover_full", "gaps", "simulate"),
        *("off_road", "route_figure"),
    ],
    "demand": ["cells"],
    "split": ["cells", "greedy", "route_cover_full", "simulate"],
    "cells": ["solve_hpmp", "solve_scp"],
    "solve_hpmp": ["join_cells"],
    "solve_scp": ["join_cells"],
    "join_cells": ["publish_plan", "simulate", "route_cover_at_cost"],
    "greedy": ["publish_plan", "simulate", "route_cover_at_cost"],
    "own_plan": ["publish_plan", "simulate", "route_cover_at_cost"],
    "ceiling": ["publish_plan", "simulate"],
    "route_cover_full": ["route_cover", "route_cover_at_cost"],
    "route_cover": ["publish_plan", "simulate", "rollout"],
    "route_cover_at_cost": ["simulate"],
    "simulate": ["metrics", "sizing", "comparison"],
    "rollout": ["figures"],
    "metrics": ["figures"],
}
CLOSING = {"record", "html_report", "manifest"}


def onward(*rules):
    """These rules and all that follow them."""
    found = list(rules)
    for rule in found:
        found += [fed for fed in FEEDS.get(rule, []) if fed not in found]
    return set(found) | CLOSING
