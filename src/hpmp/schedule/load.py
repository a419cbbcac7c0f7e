"""The power that the stops really draw: each site's peak, and the mean day."""

from typing import NamedTuple

import numpy as np

from hpmp.kernels import kernel
from hpmp.schedule.charging import Curve, curve_of, hours_from_empty, kwh_from_empty, power_kw
from hpmp.schedule.clock import Run
from hpmp.schedule.planner import World, battery_of

SLOTS = 96  # of a day


class Load(NamedTuple):
    peak_kw: np.ndarray  # by site
    slot_kwh: np.ndarray  # over the whole run: by slot, on fast and on night plugs


def load_of(world: World, run: Run) -> Load:
    made = np.flatnonzero(run.stops["hold_h"] > 0)
    start_h = (run.stops["arrival_h"] + run.stops["queue_h"])[made]
    order = made[np.lexsort((start_h, run.stops["site"][made]))]
    return Load(*_load(world, run.trucks, run.stops, order))


@kernel
def _load(
    world: World, trucks: np.ndarray, stops: np.ndarray, order: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Power only falls during a charge, so a site peaks as one begins."""
    peak_kw, slot_kwh = np.zeros(len(world.sites.fast_kw)), np.zeros((SLOTS, 2))
    # For each charge under way: its curve, when it would have begun from empty, and its end.
    under_way, site = [(Curve(0.0, 0.0, 0.0), 0.0, 0.0) for _ in range(0)], -1
    for at in order:
        stop = stops[at]
        curve = curve_of(battery_of(world.courses.course[trucks[stop.truck].course]), stop.plug_kw)
        now_h = stop.arrival_h + stop.queue_h + world.driving.plug_in_h
        empty_h = now_h - hours_from_empty(curve, stop.from_kwh)
        end_h = empty_h + hours_from_empty(curve, stop.to_kwh)
        if stop.site != site:
            under_way.clear()
        under_way.append((curve, empty_h, end_h))
        site, kept, total_kw = stop.site, 0, 0.0
        for other in range(len(under_way)):
            its_curve, its_empty_h, its_end_h = under_way[other]
            if its_end_h > now_h + 1e-9:
                total_kw += power_kw(its_curve, kwh_from_empty(its_curve, now_h - its_empty_h))
                under_way[kept], kept = under_way[other], kept + 1
        del under_way[kept:]
        peak_kw[site], kwh = max(peak_kw[site], total_kw), stop.from_kwh
        for slot in range(int(now_h * SLOTS // 24), int(end_h * SLOTS // 24) + 1):
            by_end = min(kwh_from_empty(curve, (slot + 1) * 24 / SLOTS - empty_h), stop.to_kwh)
            slot_kwh[slot % SLOTS, int(stop.at_night)] += by_end - kwh
            kwh = by_end
    return peak_kw, slot_kwh
