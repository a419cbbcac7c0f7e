"""Itineraries for a fleet, with trucks steered from the sites that can take only so many."""

import numpy as np

from hpmp.schedule.courses import NO_SITE
from hpmp.schedule.itineraries import END, Itineraries, plan_courses
from hpmp.schedule.planner import World
from hpmp.trips.routes import owner_of_rows

TOLL_H = 24.0  # more than any way round a site costs, so only trucks with no other still come
_TURNS = 64


def steered(
    world: World, free: Itineraries, course: np.ndarray, quota: np.ndarray, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Each truck's first step, and the steps. `free` holds every course's quickest itinerary.

    Trucks book in turns. A site that runs ahead of its `quota` of stops is tolled for the next.
    """
    first, nodes = free.first[course], world.courses.node
    if np.isinf(quota).all():
        return first, free.step
    has_quota = np.append(quota < np.inf, False)[nodes["site"][free.step["node"]]]
    is_steered = np.isin(course, owner_of_rows(free.first)[has_quota])
    booked, parts, written = np.zeros(len(quota)), [free.step], len(free.step)
    turns = np.array_split(rng.permutation(np.flatnonzero(is_steered)), _TURNS)
    for turn, trucks in enumerate(turns, 1):
        ahead = booked / np.maximum(quota * turn / _TURNS, 1e-9)
        sites = world.sites._replace(
            toll_h=TOLL_H * np.where(ahead >= 1, 2 - 1 / (ahead + 1e-9), 0)
        )
        courses, which, counts = np.unique(course[trucks], return_inverse=True, return_counts=True)
        made = plan_courses(world._replace(sites=sites), courses)
        site, weight = nodes["site"][made.step["node"]], counts[owner_of_rows(made.first)]
        booked += np.bincount(site[site != NO_SITE], weight[site != NO_SITE], len(quota))
        made.step["next"] += written * (made.step["next"] != END)
        first[trucks] = written + made.first[which]
        parts.append(made.step)
        written += len(made.step)
    return first, np.concatenate(parts, dtype=free.step.dtype)
