"""One truck's quickest schedule, by trying everything on a grid. It imports nothing of `hpmp`."""

import heapq
import math
from itertools import accumulate

STEP = 15  # km, and kWh, since a km takes a kWh


def quickest_hours(case, law, speed_kmh, night_kw, plug_in_h):
    """At each grid point it may drive on, pause, or charge to any level for any pause.

    Plugging in is work: it must fit into the shift, and the pause begins after it.
    """
    break_after, break_h, shift_driving, shift_h, rest_h = law
    pauses, step_h = [hours for hours in (break_h, rest_h) if hours < math.inf], STEP / speed_kmh
    fast, night = (_hours_to_level(case, kw) for kw in (case["fast_kw"], night_kw))
    goal, owed = case["length_km"] // STEP, case["end_kwh"] // STEP
    stations = {km // STEP for km in case["stations_km"]}
    queue, settled = [(0.0, 0, case["start_kwh"] // STEP, 0.0, 0.0, 0.0, False)], {}
    while queue:
        now, place, level, unbroken, driven, shift, has_stopped = heapq.heappop(queue)
        earlier = settled.setdefault((place, level, has_stopped), [])
        if any(a <= unbroken and b <= driven and c <= shift for a, b, c in earlier):
            continue
        earlier.append((unbroken, driven, shift))
        if place == goal and level >= owed:
            return now
        duty = unbroken + step_h, driven + step_h, shift + step_h
        limits = break_after, shift_driving, shift_h
        if level and place < goal and all(map(lambda own, most: own <= most + 1e-9, duty, limits)):
            heapq.heappush(queue, (now + step_h, place + 1, level - 1, *duty, False))
        stops = [(hours, level, False) for hours in pauses]
        for target in range(level + 1, len(fast)) if place in stations and not has_stopped else ():
            hours = fast[target] - fast[level]
            stops += [(max(hours, least), target, True) for least in (0, *pauses[:1])]
            if rest_h < math.inf:
                stops.append((max(night[target] - night[level], rest_h), target, True))
        for hours, target, charges in stops:
            work_h = plug_in_h * charges
            duty = (0.0 if hours >= break_h else unbroken, driven, shift + work_h + hours)
            duty = (0.0, 0.0, 0.0) if hours >= rest_h else duty
            if max(duty[2], shift + work_h) <= shift_h + 1e-9:
                end = now + work_h + hours
                heapq.heappush(queue, (end, place, target, *duty, charges or has_stopped))
    return None


def _hours_to_level(case, plug_kw, slices=200):
    """By adding up thin slices of the curve: full power to 80%, then a line down to a fifth."""

    def power_kw(kwh):
        beyond = max(kwh / case["battery_kwh"] - 0.8, 0) / 0.2
        return min(plug_kw, case["fast_kw"] * (1 - 0.8 * beyond))

    middles = ((n + 0.5) * STEP / slices for n in range(case["battery_kwh"] // STEP * slices))
    return list(accumulate((STEP / slices / power_kw(kwh) for kwh in middles), initial=0))[::slices]


def random_case(rng):
    battery_kwh = STEP * int(rng.integers(12, 30))
    length = int(rng.integers(15, 130))
    places = rng.integers(1, battery_kwh // STEP + 1, length).cumsum() - 1
    return {
        "battery_kwh": battery_kwh,
        "start_kwh": STEP * int(rng.integers(battery_kwh // STEP // 2, battery_kwh // STEP + 1)),
        "end_kwh": STEP * int(rng.integers(0, battery_kwh // STEP // 2)) * int(rng.integers(2)),
        "length_km": STEP * length,
        "stations_km": (STEP * places[places < length]).tolist(),
        "fast_kw": int(rng.choice([150, 350, 1000])),
    }
