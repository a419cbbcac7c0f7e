"""A blank plate, filled in from another column that tells the vehicle."""

import re
from collections import Counter

import polars as pl

from hpmp.inputs.column_names import VEHICLE, plain_name
from hpmp.inputs.columns import SPARE_IDS
from hpmp.inputs.tables import Form, Tables
from hpmp.inputs.values.ids import parse_loose_ids

_LEAST_PAIRED_SHARE = 0.8


class SpareIds:
    """Decided once all files are read, since one may have the plate that another lacks."""

    def __init__(self, tables: Tables) -> None:
        self._tables = tables
        self._pairs: dict[str, list[pl.DataFrame]] = {}
        self._filled: Counter[str] = Counter()

    def parse(self, cells: pl.DataFrame, form: Form, drivers: pl.Series) -> list[pl.Series]:
        """The spare ids of the rows that have no driver."""
        kept = []
        for ours in SPARE_IDS:
            if form.name(ours):
                spare = parse_loose_ids(cells[ours]).alias(column := f"spare:{form.name(ours)}")
                self._pairs.setdefault(column, []).append(pl.DataFrame([spare, drivers]).unique())
                if drivers.has_nulls():
                    kept.append(pl.select(pl.when(drivers.is_null()).then(spare)).to_series())
        return kept

    def settle(self, rows: pl.DataFrame) -> pl.DataFrame:
        for column, parts in self._pairs.items():
            if column not in rows.columns:
                continue
            spare, blank = pl.col(column), rows["driver_id"].null_count()
            pairs = pl.concat(parts).drop_nulls().unique().cast(pl.String)
            single = pairs.filter(spare.is_unique())
            # A model, a depot or a trip's number does not pair off with the vehicles.
            paired = single.filter(pl.col("driver_id").is_unique()).height
            name = column.removeprefix("spare:")
            least = 2 if re.fullmatch(VEHICLE, plain_name(name)) else 0
            if paired >= max(least, _LEAST_PAIRED_SHARE * pairs.height):
                text = spare.cast(pl.String)
                known = text.replace_strict(single[column], single["driver_id"], default=None)
                # One with several plates cannot say which, and one equal to a plate would merge.
                is_new = ~text.is_in(pl.concat([pairs[column], pairs["driver_id"]]).implode())
                found = pl.coalesce(known, pl.when(is_new).then(text)).cast(pl.Categorical)
                rows = rows.with_columns(pl.col("driver_id").fill_null(found))
            rows = rows.drop(column)
            self._filled[name] += blank - rows["driver_id"].null_count()
        return rows

    def note_filled(self) -> None:
        for name, filled in (+self._filled).items():
            self._tables.note(f"{filled:,} rows with a blank driver are told by {name!r}")
