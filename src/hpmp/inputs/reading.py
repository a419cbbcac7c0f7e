"""What every reader returns."""

from dataclasses import dataclass, field
from typing import Any

import polars as pl


@dataclass(frozen=True)
class Reading:
    """A clean table, with the account of how it came from the user's files."""

    table: pl.DataFrame
    counts: dict[str, Any]
    """Rows: `read`, which is the sum of every `dropped_<reason>` and `kept`."""
    notes: list[str]
    """What was taken for what, a line each. They hold no driver ids."""
    rows_read: pl.DataFrame | None = None
    """For each driver of a table of records: `driver_id`, the file's `rows`, and `duplicates`."""
    warnings: list[str] = field(default_factory=list)
    """What the user should check: a close guess, or much that was dropped."""
