"""Single dates and zones, as people write them. A column holds few distinct ones."""

import re
from datetime import date
from functools import lru_cache

EPOCH = date(1970, 1, 1)
_MONTHS = (
    "january janeiro, february fevereiro, march março marco, april abril, may maio, june junho, "
    "july julho, august agosto, september setembro, october outubro, november novembro, "
    "december dezembro"
)
MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS.split(", "), 1)
    for name in names.split()
    for length in (3, 4, None)
}
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|s[aá]b|dom)[\w-]*\.?,?\s+"
NAMED_OFFSETS_S = {"z": 0, "utc": 0, "gmt": 0, "brt": -3 * 3600, "brst": -2 * 3600}


@lru_cache(maxsize=100_000)
def read_date(text: str, year_first: bool = False) -> tuple[int | None, int | None, int | None]:
    """Days since 1970 if the day comes first and if the month does, then the year if it is short.

    A reading that is impossible is None. `year_first` is for dates such as 24/01/31.
    """
    text = re.sub(_WEEKDAY, "", text.lower())
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text, re.ASCII):
        text = "-".join(compact.groups())
    text = re.sub(r"\bde\b|(?<=\d)(st|nd|rd|th)\b", " ", text)
    parts = re.findall(r"[0-9]+|[^\W\d]+", text)
    named = [at for at, part in enumerate(parts) if part in MONTHS]
    if len(parts) != 3 or sum(bool(re.fullmatch("[0-9]{1,4}", p)) for p in parts) + len(named) < 3:
        return None, None, None
    a, b, c = (MONTHS.get(part) or int(part) for part in parts)
    year_text = parts[2]
    if (len(parts[0]) == 4 or (year_first and len(parts[2]) < 4)) and named in ([], [1]):
        year_text, year, ways = parts[0], a, ((b, c), (b, c))
    elif named in ([0], [1]):
        year, ways = c, ((a, b), (a, b)) if named == [0] else ((b, a), (b, a))
    elif not named:
        year, ways = c, ((b, a), (a, b))
    else:
        return None, None, None
    if len(year_text) not in (2, 4):
        return None, None, None
    short = year if len(year_text) == 2 else None
    if short is not None:
        year += 2000 if year < 69 else 1900
    return _days(year, *ways[0]), _days(year, *ways[1]), short


def _days(year: int, month: int, day: int) -> int | None:
    try:
        return (date(year, month, day) - EPOCH).days
    except ValueError:
        return None


@lru_cache(maxsize=1000)
def read_suffix(text: str) -> tuple[bool, int | None, int | None]:
    """What follows a clock time: whether it is understood, 0 for AM or 12 for PM, the offset."""
    found = re.fullmatch(
        r"\s*(?:([ap])\.?\s?m\.?|h)?\s*(z|utc|gmt|brs?t)?\s*"
        r"(?:([-+−])([0-9]{1,2}):?([0-5][0-9])?)?\s*(?:\[[\w/+-]+\]|\(.*\))?",
        text.lower(),
    )
    if not found:
        return False, None, None
    half, name, sign, hours, minutes = found.groups()
    offset_s = NAMED_OFFSETS_S.get(name)
    if sign:
        offset_s = (int(hours) * 3600 + int(minutes or 0) * 60) * (1 if sign == "+" else -1)
    # A zone in brackets only repeats an offset; alone, it is not understood.
    understood = not text.endswith(("]", ")")) if offset_s is None else abs(offset_s) <= 14 * 3600
    return understood, {"a": 0, "p": 12}.get(half), offset_s


def offset_in_name(name: str) -> int | None:
    """The offset in seconds that a column's name states, as `Data/Hora (UTC-3)` does."""
    found = re.search(r"(utc|gmt|brt)(\s*[-+−]\s*[0-9:]+|[_ ]?[0-9])?", name.lower())
    return read_suffix(found[0].replace(" ", ""))[2] if found else None
