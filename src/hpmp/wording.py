"""Numbers and lists as they stand in a sentence."""

import math
from collections.abc import Sequence


def percent(share: float | None) -> str:
    """Never 100% for nearly all, nor 0% for a few."""
    if share is None:
        return "–"
    if share in (0, 1):
        return f"{share:.0%}"
    return f"{min(max(share, 0.001), 0.999):.1%}"


def amount(value: float | None) -> str:
    """To two decimals, or to two digits where that is finer: never 0 for a little."""
    if value is None:
        return "–"
    decimals = max(2, 1 - math.floor(math.log10(abs(value) or 1)))
    return f"{value:,.{decimals}f}".rstrip("0").rstrip(".")


def listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def rough(value: float) -> str:
    """Whole from ten up."""
    return amount(round(value) if value >= 10 else value)


def trucks_a_day(count: float) -> str:
    return f"{rough(count)} truck{'' if rough(count) == '1' else 's'} a day"
