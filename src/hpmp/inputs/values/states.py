"""What a receiver says of itself: whether a fix is valid, and whether the truck stands still.

These are hints. A cell that is not understood says nothing, and is never an error.
"""

import polars as pl

from hpmp.inputs.values.cells import as_text

_ZERO = r"0+([.,]0*)?"
_VOID = "void|inv[aá]lid[oa]?|no[ _]?(fix|gps)|sem (sinal|gps)"
_NO = f"(?i)^({_ZERO}|f|false|falso|n|no|none|n[aã]o|off|desligad[oa]|{_VOID})$"
_YES = "(?i)^(1|t|true|verdadeiro|y|yes|s|sim)$"
_STILL = rf"(?i)^{_ZERO}\s*[a-z/]*$"  # zero is zero in any unit


def parse_states(cells: pl.DataFrame) -> list[pl.Series]:
    """`invalid` and `standing`, as far as the batch has columns for them."""

    def says(column: str, pattern: str) -> pl.Series:
        return as_text(cells[column]).str.contains(pattern).fill_null(False)

    marks = {"valid": _NO, "invalid": _YES, "fix_status": f"(?i)^({_VOID})$"}
    invalid = [
        says(column, pattern) for column, pattern in marks.items() if column in cells.columns
    ]
    # NMEA's A is a fix and its V is void. Beside F, or alone, V is verdadeiro.
    for column in ("valid", "fix_status"):
        if column in cells.columns and says(column, "^A$").any():
            invalid.append(says(column, "^V$"))
    states = []
    if invalid and ("valid" in cells.columns or any(marked.any() for marked in invalid)):
        states.append(pl.select(invalid=pl.any_horizontal(invalid)).to_series())
    # The speed wins, since an ignition wire that was never connected reads as off.
    if "speed" in cells.columns:
        standing = says("speed", _STILL)
        if "ignition" in cells.columns:
            standing |= says("ignition", _NO) & ~says("speed", "[1-9]")
        states.append(standing.alias("standing"))
    elif "ignition" in cells.columns:
        states.append(says("ignition", _NO).alias("standing"))
    return states
