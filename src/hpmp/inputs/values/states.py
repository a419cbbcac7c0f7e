"""What a receiver says of itself: whether a fix is valid, and whether the truck stands still.

These are hints. A cell that is not understood says nothing, and is never an error.
"""

import polars as pl

from hpmp.inputs.values.cells import as_text

_ZERO = r"0+([.,]0*)?"
_NO = f"(?i)^({_ZERO}|f|false|falso|n|no|n[aã]o|off|desligad[oa]|inv[aá]lid[oa]?|void|no ?fix)$"
_STILL = rf"(?i)^{_ZERO}\s*[a-z/]*$"  # zero is zero in any unit


def parse_states(cells: pl.DataFrame) -> list[pl.Series]:
    """`invalid` and `standing`, as far as the batch has columns for them."""

    def says(column: str, pattern: str) -> pl.Series:
        return as_text(cells[column]).str.contains(pattern).fill_null(False)

    states = [says("valid", _NO).alias("invalid")] if "valid" in cells.columns else []
    # The speed wins, since an ignition wire that was never connected reads as off.
    if "speed" in cells.columns:
        standing = says("speed", _STILL)
        if "ignition" in cells.columns:
            standing |= says("ignition", _NO) & ~says("speed", "[1-9]")
        states.append(standing.alias("standing"))
    elif "ignition" in cells.columns:
        states.append(says("ignition", _NO).alias("standing"))
    return states
