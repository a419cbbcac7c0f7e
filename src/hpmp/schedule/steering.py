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
    free_site = nodes["site"][free.step["node"]]
    has_quota = np.append(quota < np.inf, False)[free_site]
    caller, called = owner_of_rows(free.first)[has_quota], free_site[has_quota]
    booked, parts, written = np.zeros(len(quota)), [free.step], len(free.step)
    turns = np.array_split(rng.permutation(np.flatnonzero(np.isin(course, caller))), _TURNS)
    for turn, booking in enumerate(turns, 1):
        ahead = booked / np.maximum(quota * turn / _TURNS, 1e-9)
        toll_h = TOLL_H * np.where(ahead >= 1, 2 - 1 / (ahead + 1e-9), 0)
        # The quickest stops stay so for a truck that pays no toll at them.
        is_tolled = np.isin(course[booking], caller[toll_h[called] > 0])
        staying = np.bincount(course[booking[~is_tolled]], minlength=len(free.first))
        booked += np.bincount(called, staying[caller], len(quota))
        trucks = booking[is_tolled]
        courses, which, counts = np.unique(course[trucks], return_inverse=True, return_counts=True)
        made = plan_courses(world._replace(sites=world.sites._replace(toll_h=toll_h)), courses)
        site, weight = nodes["site"][made.step["node"]], counts[owner_of_rows(made.first)]
        booked += np.bincount(site[site != NO_SITE], weight[site != NO_SITE], len(quota))
        made.step["next"] += written * (made.step["next"] != END)
        first[trucks] = written + made.first[which]
        parts.append(made.step)
        written += len(made.step)
    return first, np.concatenate(parts, dtype=free.step.dtype)
