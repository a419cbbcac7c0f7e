"""The period that a column of volumes is for."""

import re

from hpmp.errors import InputError
from hpmp.inputs.column_names import plain_name
from hpmp.inputs.options import VolumeOptions
from hpmp.inputs.tables import Form, Tables

DAYS = {"day": 1, "week": 7, "month": 365 / 12, "year": 365}
# By the end of a name, since `trucks_year_2019` may be a day's trucks in that year. The day comes
# first for the sake of "annual average daily traffic".
_PERIODS = {
    "day": "(per|por)(week|work)?(day|dia)|daily|diari[oa]|aadt|aadf|vmd|dtv|day$|(?<!me)dia$",
    "week": "perweek|porsemana|weekly|semanal|week$|semana$",
    "month": "permonth|pormes|monthly|mensal|month$",
    "year": "per(year|annum)|porano|yearly|ann?ual|year$|(?<!urb)ano$",
}


def days_of_volumes(tables: Tables, form: Form, file: int, column: str) -> float:
    name, setting = form.name(column), tables.request.setting("period")
    named = [period for period, words in _PERIODS.items() if re.search(words, plain_name(name))]
    options = tables.request.options
    assert isinstance(options, VolumeOptions)
    if not (period := options.period or "".join(named[:1])):
        what = "the matrix's corner cell" if form.matrix_header else f"column {name!r}"
        raise InputError(
            f"{tables.label(file)}: {what} does not say whether the volumes are per day or per "
            f"year: set {setting} to day or year, or write trucks_per_day or trucks_per_year there"
        )
    tables.note(f"volumes are trucks a {period} ({setting})")
    return float(DAYS[period])
