"""Rows with too many cells, because the free text that ends them was not put in quotes."""

import re
from collections.abc import Mapping

import polars as pl

from hpmp.inputs.column_names import FREE_TEXT, ONE_CELL, plain_name

_DECIMAL = r"^\s*[-+]?[0-9]+[.,][0-9]+\s*$"
_COORDINATE = r"(?i)[0-9][.,:°][0-9]|[0-9]{6}|^\s*(0|-|#?n/?a|nan|null)?\s*$"
_NUMBER = r"^\s*[-+]?[0-9]+([.,][0-9]+)?\s*$"


def last_named(header: list[str]) -> int:
    """Some exports end every line, the header too, with a separator."""
    return max(at for at, name in enumerate(header) if name)


def only_the_end_spilled(
    cells: pl.DataFrame, header: list[str], taken: Mapping[str, int]
) -> pl.Series:
    """For rows that are too long, whether the cells before the last column are in their places.

    A separator in an earlier cell would have moved the coordinates, or pushed a number to the end.
    """
    last = last_named(header)
    axes = [taken[ours] for ours in ("lat", "lon", *ONE_CELL) if ours in taken]
    if not axes:  # nothing shows that the cells are in their places
        return pl.repeat(False, cells.height, eager=True)
    is_free_text = re.fullmatch(FREE_TEXT, plain_name(header[last])) is not None
    read_after = [at for at in taken.values() if max(axes) < at < last]
    used_last = [ours for ours, at in taken.items() if at == last and ours != "name"]
    if used_last or (read_after and not is_free_text):
        return pl.repeat(False, cells.height, eager=True)

    def holds(at: int, pattern: str) -> pl.Series:
        return cells[str(at)].str.contains(pattern).fill_null(False)

    sound = holds(last, r"\p{L}")
    if is_free_text:  # an address may start with its number
        sound |= ~holds(last, _DECIMAL) & holds(last - 1, _NUMBER) & holds(last + 1, r"\p{L}")
    for at in axes:
        sound &= holds(at, _COORDINATE) | cells[str(at)].is_null()
    return sound
