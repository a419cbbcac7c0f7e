"""How each model is named and coloured, the same in every figure and on the map."""

from collections.abc import Sequence
from itertools import cycle

CEILING = "ceiling"

_LABELS = {
    "hpmp": "HPMP",
    "scp": "Set covering",
    "greedy": "Greedy",
    "route_cover": "Route cover",
    CEILING: "Ceiling",
}
# Okabe and Ito's palette, then Paul Tol's: both hold for colour-blind readers.
_COLOURS = {
    "hpmp": "#0072B2",
    "scp": "#E69F00",
    "greedy": "#CC79A7",
    "route_cover": "#009E73",
    CEILING: "#7A7F87",
}
_SPARE_COLOURS = ["#56B4E9", "#332288", "#882255", "#999933"]
GAP_COLOUR, OFF_ROAD_COLOUR = "#D55E00", "#8C510A"


def label(model: str) -> str:
    return _LABELS.get(model, model)


def colours(models: Sequence[str]) -> dict[str, str]:
    spare = cycle(_SPARE_COLOURS)
    return {model: _COLOURS.get(model) or next(spare) for model in dict.fromkeys(models)}


def percent(share: float | None) -> str:
    """Never 100% for nearly all, nor 0% for a few."""
    if share is None:
        return "–"
    if share in (0, 1):
        return f"{share:.0%}"
    return f"{min(max(share, 0.001), 0.999):.1%}"


def amount(value: float | None) -> str:
    return "–" if value is None else f"{value:,.2f}".rstrip("0").rstrip(".")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
