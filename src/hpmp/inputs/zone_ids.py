"""The columns of a table of zones that may hold the ids by which flows name them."""

import re
from enum import IntEnum

import polars as pl

from hpmp.inputs.column_names import ZONE_NOUN, meanings, plain_name
from hpmp.inputs.header_words import words
from hpmp.inputs.quantities import quantity_of
from hpmp.inputs.tables import Form, Tables, theirs
from hpmp.inputs.values.ids import parse_labels
from hpmp.inputs.vocabulary import Kind

_ROW_WORDS = {"fid", "gid", "oid", "objectid", "ogc", "row", "rownum", "rowid", "index", "unnamed"}
_ROW_WORDS |= {"column", "line", "seq", "order", "rank", "lfd", "linha", "ordem"}
_PREFIX = r"id (\d): "


class Likeness(IntEnum):
    """How much a column looks like the zones' id, apart from what the flows show."""

    ROW_NUMBER = 0
    UNKNOWN = 1
    ID = 2
    ZONE = 3
    OUR_NAME = 4


def possible_ids(tables: Tables, cells: pl.DataFrame, form: Form) -> tuple[str, list[pl.Series]]:
    """The batch's column that serves as `zone_id`, and if others could too, the ids in each."""
    usual = next(filter(form.name, ("zone_id", "name")), "")
    if tables.request.options.columns.get("zone_id"):
        return usual, []
    found = {}
    for name in dict.fromkeys(
        [*filter(None, map(form.name, ("zone_id", "name"))), *tables.unused(form)]
    ):
        ids = parse_labels(cells[theirs(name)]).str.replace(r"^(\d+)\.0$", "${1}")
        likeness = _likeness(name, ids)
        is_unique = ids.count() > 0 and ids.drop_nulls().is_unique().all()
        is_whole = not ids.str.contains(r"^-?\d+[.,]\d{3,}$|^POINT|^(MULTI)?POLYGON").any()
        is_measure = quantity_of(name).is_measure and likeness < Likeness.ID
        if name == form.name(usual) or (
            (is_unique or likeness >= Likeness.ZONE) and is_whole and not is_measure
        ):
            found[name] = likeness, ids, is_unique
    # Until flows show better, the usual column serves if it can, and else the likeliest.
    unique = sorted(
        (n for n in found if found[n][2] and not found[n][1].has_nulls()),
        key=lambda n: -found[n][0],
    )
    is_stuck = (
        usual and not found[form.name(usual)][2] and found[form.name(usual)][0] < Likeness.OUR_NAME
    )
    if unique and (not usual or (is_stuck and found[unique[0]][0] >= Likeness.ID)):
        usual = theirs(unique[0])
        tables.note_choice(form, "zone_id", repr(unique[0]), unique[:1])
    if found.keys() <= {form.name(usual), form.name("name")}:
        return usual, []
    return usual, [ids.alias(f"id {rank:d}: {name}") for name, (rank, ids, _) in found.items()]


def id_columns(zones: pl.DataFrame) -> dict[str, tuple[Likeness, str]]:
    """The columns that `possible_ids` gave, each with its likeness and the file's name for it."""
    found = (re.match(_PREFIX + "(.*)", column, re.S) for column in zones.columns)
    return {each[0]: (Likeness(int(each[1])), each[2]) for each in found if each}


def _likeness(name: str, ids: pl.Series) -> Likeness:
    found, quantity = words(name), quantity_of(name)
    if plain_name(name) == "zoneid":
        return Likeness.OUR_NAME
    if not _ROW_WORDS.isdisjoint([*found, plain_name(name)]):
        return Likeness.ROW_NUMBER
    is_zone = any(re.fullmatch(ZONE_NOUN, word) for word in found) and "area" not in found[1:]
    if is_zone and not (quantity.unknown[1:] and Kind.IDENTIFIER not in quantity.kinds):
        return Likeness.ZONE
    if (
        (ids.cast(pl.Int64, strict=False).diff().slice(1) == 1).fill_null(False).all()
    ):  # row numbers?
        return Likeness.UNKNOWN
    is_id = Kind.IDENTIFIER in quantity.kinds or "zone_id" in meanings(name)
    return Likeness.ID if is_id or found in (("no",), ("nr",)) else Likeness.UNKNOWN
