"""What a plan achieves, and what building or removing each site would change."""

import math
from typing import NamedTuple

import numpy as np

from hpmp.kernels import inner_kernel
from hpmp.siting.route_cover.matrix import Sets, members, transpose
from hpmp.siting.route_cover.passes import Passes, with_free

# Km are counted in whole units, so that adding and taking back a driver leaves no trace.
UNITS_PER_KM = 2.0**24


class _Books(NamedTuple):
    """The first four are by site, with a last entry for FREE."""

    built: np.ndarray
    drivers: np.ndarray
    units: np.ndarray
    tally: np.ndarray  # counts above `clock` belong to the driver at hand
    clock: np.ndarray
    missed_km: np.ndarray  # by driver
    gap_from_km: np.ndarray  # of the driver at hand
    gap_to_km: np.ndarray


class Ledger:
    """`drivers` and `units` are what a built site's removal loses, or an unbuilt site gains."""

    def __init__(self, passes: Passes, built: np.ndarray) -> None:
        width, room = len(built) + 1, np.diff(passes.first).max(initial=0) + 1
        self.passes = passes
        self._books = _Books(
            with_free(built),
            np.zeros(width, np.int64),
            np.zeros(width, np.int64),
            np.zeros(width, np.int64),
            np.zeros(1, np.int64),
            np.zeros(len(passes.route_km)),
            np.empty(room),
            np.empty(room),
        )
        self.built, self.drivers, self.units = (column[:-1] for column in self._books[:3])
        self.missed_km = self._books.missed_km
        self._passers = transpose(Sets(passes.first, passes.site + 1), width)
        _post(passes, self._books, np.arange(len(passes.route_km)), 1)

    def toggle(self, site: int) -> None:
        passers = np.unique(members(self._passers, site + 1)).astype(np.int64)
        _post(self.passes, self._books, passers, -1)
        self.built[site] = not self.built[site]
        _post(self.passes, self._books, passers, 1)

    def merit(self) -> tuple[int, float]:
        """The drivers who can finish, then the km missed, negated: more is better."""
        return int((self.missed_km == 0).sum()), -float(self.missed_km.sum())

    def worth(self, km_per_driver: float, cost: np.ndarray, sites: np.ndarray) -> np.ndarray:
        """These sites' drivers and km for their cost; infinite for help that costs nothing."""
        gain = self.drivers[sites] * km_per_driver + self.units[sites] / UNITS_PER_KM
        cost = cost[sites]
        return np.divide(gain, cost, out=np.where(gain > 0, np.inf, 0.0), where=cost > 0)


@inner_kernel
def _post(passes: Passes, books: _Books, drivers: np.ndarray, sign: int) -> None:
    """Enter these drivers in the books, or take them out."""
    for driver in drivers:
        gaps = _note_gaps(passes, books, driver)
        _post_losses(passes, books, driver, sign, gaps)
        if gaps:
            _post_gains(passes, books, driver, sign, gaps)
        books.clock[0] += gaps + 1


@inner_kernel
def _note_gaps(passes: Passes, books: _Books, driver: int) -> int:
    count, reach, missed, last = 0, 0.0, 0.0, passes.first[driver + 1]
    for entry in range(passes.first[driver], last + 1):
        if entry == last or books.built[passes.site[entry]]:
            start = passes.route_km[driver] if entry == last else passes.start_km[entry]
            if start > reach:
                books.gap_from_km[count], books.gap_to_km[count] = reach, start
                count, missed = count + 1, missed + (start - reach)
            if entry < last:
                reach = max(reach, passes.end_km[entry])
    books.missed_km[driver] = missed
    return count


@inner_kernel
def _post_losses(passes: Passes, books: _Books, driver: int, sign: int, gaps: int) -> None:
    """The site that reaches farthest covers alone whatever lies beyond the second farthest."""
    owner, reach, second, last = -1, 0.0, 0.0, passes.first[driver + 1]
    for entry in range(passes.first[driver], last + 1):
        if entry == last or books.built[passes.site[entry]]:
            start = passes.route_km[driver] if entry == last else passes.start_km[entry]
            alone_km = min(start, reach) - second
            if alone_km > 0:
                books.units[owner] += sign * math.ceil(alone_km * UNITS_PER_KM)
                if gaps == 0 and books.tally[owner] <= books.clock[0]:
                    books.tally[owner] = books.clock[0] + 1
                    books.drivers[owner] += sign
            if entry < last:
                end = passes.end_km[entry]
                second = max(second, start, min(end, reach))
                if end > reach:
                    owner, reach = passes.site[entry], end


@inner_kernel
def _post_gains(passes: Passes, books: _Books, driver: int, sign: int, gaps: int) -> None:
    """A site lets the driver finish if its intervals hold every gap."""
    ahead = 0
    for entry in range(passes.first[driver], passes.first[driver + 1]):
        site, start, end = passes.site[entry], passes.start_km[entry], passes.end_km[entry]
        while ahead < gaps and books.gap_to_km[ahead] <= start:
            ahead += 1
        for gap in range(ahead, gaps):
            low, high = books.gap_from_km[gap], books.gap_to_km[gap]
            if low >= end:
                break
            books.units[site] += sign * math.ceil((min(end, high) - max(start, low)) * UNITS_PER_KM)
            if start <= low and high <= end:
                books.tally[site] = max(books.tally[site], books.clock[0]) + 1
                books.drivers[site] += sign * (books.tally[site] == books.clock[0] + gaps)
