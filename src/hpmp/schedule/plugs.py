"""The plugs of every site, sized against the clock and confirmed on it."""

import logging
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hpmp.schedule.clock import Run, run_clock
from hpmp.schedule.diary import FAST, NIGHT
from hpmp.schedule.fleet import Draw, Fleet, departures_h, draw_trucks, in_order
from hpmp.schedule.mix import cheapest_mix, fullest_mix, may_be_late
from hpmp.schedule.replay import Calls, Replay
from hpmp.schedule.stage import Stage
from hpmp.schedule.steering import steered

log = logging.getLogger(__name__)

# Other departures that a mix must also bear, so that it is not fitted to one sample.
_STOPS_TO_SIZE_ON, _MOST_DRAWS = 300_000, 12
_WARM_UP_H = 24.0
_STEERING_ROUNDS, _TRIES_AT_A_SITE, _QUOTA_MARGIN = 30, 3, 0.92
_OWN, _SIZING, _STEERING, _OTHER_SEED = range(4)  # streams of random numbers


class Sized(NamedTuple):
    draw: Draw
    fleet: Fleet
    plugs: np.ndarray  # fast and night, by site
    quota: np.ndarray  # of stops; infinite at a site from which no truck is steered
    overflows: np.ndarray
    run: Run


def size_sites(stage: Stage) -> Sized:
    """A site that is full gets a quota of stops, tighter each time, and all are sized again."""
    draw = draw_trucks(stage.trips, stage.period, stage.terms, _random(stage, _OWN))
    sites = len(stage.rooms)
    quota, times_full = np.full(sites, np.inf), np.zeros(sites, np.int64)
    for _ in range(_STEERING_ROUNDS):
        fleet = _ready(stage, draw, quota)
        plugs, capacity = _mixes(stage, draw, fleet)
        plugs, run, overflows = _confirmed(stage, fleet, plugs)
        sized = Sized(draw, fleet, plugs, quota, overflows, run)
        is_full = overflows | (capacity < np.inf)
        times_full += is_full
        if not (is_full & (times_full <= _TRIES_AT_A_SITE)).any():
            break
        borne = np.minimum(capacity, np.bincount(run.stops["site"], minlength=sites))
        quota = np.where(is_full, _QUOTA_MARGIN**times_full * np.minimum(quota, borne), quota)
    return sized


def run_on_other_seed(stage: Stage, sized: Sized) -> Run:
    """The same plugs, with trucks and departures that played no part in choosing them."""
    rng = _random(stage, _OTHER_SEED)
    draw = draw_trucks(stage.trips, stage.period, stage.terms, rng)
    departure_h = departures_h(draw, stage.period, stage.terms, rng)
    draw, _ = in_order(draw._replace(departure_h=departure_h))
    return run_clock(stage.world, _ready(stage, draw, sized.quota), sized.plugs)


def late_and_made(stops: np.ndarray, target_h: float, sites: int) -> tuple[np.ndarray, np.ndarray]:
    """By site: the stops that are late for want of a fast and of a night plug, and all stops.

    A truck that rests off the plug calls twice in one stop, and its losses add up. One that is
    turned away has made a stop too.
    """
    is_late = stops["lost_before_h"] + stops["lost_h"] > target_h
    turns_late = is_late & (stops["lost_before_h"] <= target_h)
    group = 2 * stops["site"][turns_late] + stops["wants_night"][turns_late]
    by_kind = np.bincount(group, minlength=2 * sites)
    ends_stop = (stops["hold_h"] > 0) | (is_late & ~stops["parks"])
    return by_kind.reshape(-1, 2), np.bincount(stops["site"][ends_stop], minlength=sites)


def _random(stage: Stage, stream: int) -> np.random.Generator:
    return np.random.default_rng([stage.terms.keys.seed, stream])


def _ready(stage: Stage, draw: Draw, quota: np.ndarray) -> Fleet:
    rng = _random(stage, _STEERING)
    return stage.fleet(draw, *steered(stage.world, stage.free, stage.course_of(draw), quota, rng))


def _mixes(stage: Stage, draw: Draw, fleet: Fleet) -> tuple[np.ndarray, np.ndarray]:
    """Each site's plugs; and where no mix that fits is enough, the stops that it can take."""
    terms, sites = stage.terms, len(stage.rooms)
    site, *columns = map(np.concatenate, zip(*_calls(stage, draw, fleet), strict=True))
    order = np.argsort(site, kind="stable")
    first = np.searchsorted(site[order], np.arange(sites + 1))
    plugs, capacity = np.tile([1, 0], (sites, 1)), np.full(sites, np.inf)
    for number in np.flatnonzero(np.diff(first)):
        calls = Calls._make(column[order[first[number] : first[number + 1]]] for column in columns)
        replay = Replay(calls, terms.target_h, terms.driving.rules.rest_h)
        mix = cheapest_mix(replay, stage.rooms[number], terms.fast_plug_cost, terms.night_plug_cost)
        if mix is None:
            mix, share = fullest_mix(replay, stage.rooms[number])
            capacity[number] = share * (calls.draw == 0).sum()
        plugs[number] = mix
    return plugs, capacity


def _calls(stage: Stage, draw: Draw, fleet: Fleet) -> Iterator[tuple[np.ndarray, ...]]:
    """For each draw of departures, the site and then the columns of `Calls`."""
    rng, period = _random(stage, _SIZING), stage.period
    stops = run_clock(stage.world, fleet, None).stops
    yield _columns(0, stops, 0)
    for number in range(min(_STOPS_TO_SIZE_ON // (len(stops) + 1) + 1, _MOST_DRAWS)):
        departure_h = departures_h(draw, period, stage.terms, rng)
        other, order = in_order(draw._replace(departure_h=departure_h))
        moved = stage.fleet(other, fleet.step[order], fleet.steps)
        stops, warming = run_clock(stage.world, moved, None).stops, 0
        if period.start_us is None:
            stops, warming = _folded(stops, 24 * period.days)
        yield _columns(number + 1, stops, warming)


def _columns(draw: int, stops: np.ndarray, warming: int) -> tuple[np.ndarray, ...]:
    own = (stops[name].copy() for name in ("arrival_h", "hold_h", "fast_h", "wants_night"))
    is_counted = np.arange(len(stops)) >= warming
    return stops["site"].copy(), np.full(len(stops), draw, np.int8), *own, is_counted


def _folded(stops: np.ndarray, round_h: float) -> tuple[np.ndarray, int]:
    """Flows go on for ever: one steady round, after a copy of its end, and that copy's length."""
    stops["arrival_h"] %= round_h
    order = np.argsort(stops["arrival_h"], kind="stable")
    warming = int((stops["arrival_h"] >= round_h - _WARM_UP_H).sum())
    stops = stops[np.append(order[len(order) - warming :], order)]
    stops["arrival_h"][:warming] -= round_h
    return stops, warming


def _confirmed(stage: Stage, fleet: Fleet, plugs: np.ndarray) -> tuple[np.ndarray, Run, np.ndarray]:
    """A wait at one site moves the arrivals at the next, so a few may need another plug.

    Also returns the last run, and the sites that miss the target and have no room for more.
    """
    plugs, tries, known = plugs.copy(), np.zeros(len(plugs), np.int64), None
    while True:
        run = run_clock(stage.world, fleet, plugs, known=known)
        known = run.searches
        late, made = late_and_made(run.stops, stage.terms.target_h, len(plugs))
        misses, added = late.sum(axis=1) > may_be_late(made), 0
        tries += misses
        for site in np.flatnonzero(misses):
            kind = NIGHT if late[site, NIGHT] > late[site, FAST] else FAST
            for step in (1 + plugs[site, kind] * tries[site] // 50, 1):
                more = plugs[site] + step * np.eye(2, dtype=int)[kind]
                if more[NIGHT] <= stage.rooms[site].most_night(more[FAST]):
                    plugs[site], added = more, added + 1
                    break
        log.info("%d sites miss the target, and %d get more plugs", misses.sum(), added)
        if not added:
            return plugs, run, misses
