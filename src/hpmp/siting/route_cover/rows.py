"""The rows of the covering problem: sets of sites of which one must be built."""

from typing import NamedTuple

import numpy as np

from hpmp.kernels import inner_kernel, int64
from hpmp.roads.heap import pop, push
from hpmp.siting.route_cover.matrix import Sets, firsts, stack
from hpmp.siting.route_cover.passes import Passes, with_free
from hpmp.siting.route_cover.reduction import drop_implied_rows

# Rows are written out and thinned this many entries at a time, which bounds the memory.
_BATCH_ENTRIES = 20_000_000


class _Sweep(NamedTuple):
    is_free: np.ndarray  # by site
    key: np.ndarray  # random, by site: the sum over a row's sites identifies the row
    heap: np.ndarray  # the open intervals' ends and sites
    row_key: np.ndarray
    row_size: np.ndarray
    row_km: np.ndarray
    row_driver: np.ndarray


def find_rows(passes: Passes, is_free: np.ndarray, drivers: np.ndarray) -> Sets:
    """For each km of these drivers that no free site covers, the sites that do, if any.

    No row contains another.
    """
    room = len(passes.site) + 1
    sweep = _Sweep(
        with_free(is_free),
        np.random.default_rng(0).integers(0, 2**64, len(is_free) + 1, np.uint64).view(np.int64),
        np.empty((np.diff(passes.first).max(initial=0), 2)),
        np.empty(room, np.int64),
        np.empty(room, np.int64),
        np.empty(room),
        np.empty(room, np.int64),
    )
    count = _sweep(passes, drivers, sweep)
    distinct = np.unique(sweep.row_key[:count], return_index=True)[1]
    distinct = distinct[np.lexsort((distinct, sweep.row_size[distinct]))]
    batch = np.cumsum(sweep.row_size[distinct]) // _BATCH_ENTRIES
    rows = Sets(np.zeros(1, np.int64), np.empty(0, np.int32))
    for found in np.split(distinct, np.flatnonzero(np.diff(batch)) + 1):
        found = np.sort(found)
        more = _rows_of(passes, sweep.row_driver[found], sweep.row_km[found], sweep.row_size[found])
        rows = drop_implied_rows(stack([rows, more]), len(is_free), len(rows.first) - 1)
    return rows


def rows_at(passes: Passes, driver: np.ndarray, km: np.ndarray) -> Sets:
    """The sites, FREE included, that cover the route just after each km; in driving order."""
    size = np.empty(len(km), np.int64)
    for one, low, count in zip(
        *np.unique(driver, return_index=True, return_counts=True), strict=True
    ):
        own, asked = slice(*passes.first[one : one + 2]), slice(low, low + count)
        size[asked] = np.searchsorted(passes.start_km[own], km[asked], "right")
        size[asked] -= np.searchsorted(np.sort(passes.end_km[own]), km[asked], "right")
    return _rows_of(passes, driver, km, size)


def _rows_of(passes: Passes, driver: np.ndarray, km: np.ndarray, size: np.ndarray) -> Sets:
    rows = Sets(firsts(size), np.empty(size.sum(), np.int32))
    _write_rows(passes, driver, km, rows)
    return rows


@inner_kernel
def _sweep(passes: Passes, drivers: np.ndarray, sweep: _Sweep) -> int:
    """Note each stretch whose sites are not a superset of those on the stretch beside it."""
    count = 0
    for driver in drivers:
        entry, last = passes.first[driver], passes.first[driver + 1]
        size, free, key, since_km, has_shrunk = int64(0), 0, 0, 0.0, True
        while entry < last or size:
            km = passes.start_km[entry] if entry < last else np.inf
            if size:
                km = min(km, sweep.heap[0, 0])
            sweep.row_key[count], sweep.row_size[count] = key, size
            sweep.row_km[count], sweep.row_driver[count] = since_km, driver
            is_row, before = has_shrunk and size > 0 and free == 0, size
            while size and sweep.heap[0, 0] <= km:
                _, site, size = pop(sweep.heap, size)
                key -= sweep.key[site]
                free -= sweep.is_free[site]
            has_shrunk, since_km, staying = size < before or before == 0, km, size
            while entry < last and passes.start_km[entry] <= km:
                site = int64(passes.site[entry])
                size = push(sweep.heap, size, passes.end_km[entry], site)
                key += sweep.key[site]
                free += sweep.is_free[site]
                entry += 1
            count += is_row and (size > staying or size == 0)
    return count


@inner_kernel
def _write_rows(passes: Passes, driver: np.ndarray, km: np.ndarray, rows: Sets) -> None:
    """Each row's sites, the latest passed first. The rows come in driving order."""
    ahead = int64(0)
    for row in range(len(km)):
        if row == 0 or driver[row] != driver[row - 1]:
            ahead = passes.first[driver[row]]
        while ahead < passes.first[driver[row] + 1] and passes.start_km[ahead] <= km[row]:
            ahead += 1
        entry = ahead - 1
        for slot in range(rows.first[row], rows.first[row + 1]):
            while passes.end_km[entry] <= km[row]:
                entry -= 1
            rows.member[slot] = passes.site[entry]
            entry -= 1
