"""Stations that their publisher marks as of no use: shut, planned, or selling the wrong fuel."""

import polars as pl

from hpmp.inputs.publishers import credited, find_rule
from hpmp.inputs.tables import Form, Tables
from hpmp.inputs.values.cells import as_text

REASONS = ("not_in_service", "not_electric", "no_diesel")


def judge(tables: Tables, cells: pl.DataFrame, form: Form) -> list[pl.Series]:
    """A column for each reason that applies: whether the row gives it; null where it is blank."""
    verdicts = []
    for ours in ("product", "status"):
        name = form.name(ours)
        if name and (rule := find_rule(tables.request.key, ours, name, form.header)):
            text = as_text(cells[ours])
            unusable = [cell for cell in text.drop_nulls().unique() if not rule.accepts(cell)]
            verdicts.append(
                text.is_in(pl.Series(unusable, dtype=pl.String).implode()).alias(rule.reason)
            )
            if unusable:
                tables.note(
                    f"{name!r} rules some out: {rule.reason.replace('_', ' ')} "
                    f'({tables.request.setting(f"columns.{ours}")}: "" keeps them)'
                )
    for publisher in credited(form.header):
        tables.note(f"holds data from {publisher}")
    return verdicts


def station_faults(rows: pl.DataFrame) -> dict[str, pl.Expr]:
    """A station has a row for each product or plug, and one usable row is enough."""
    return {
        reason: (pl.col(reason).all() & pl.col(reason).any()).over("station_id")
        for reason in REASONS
        if reason in rows.columns
    }
