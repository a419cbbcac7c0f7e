"""How each model is named and coloured, the same in every figure and on the map."""

from collections.abc import Sequence
from itertools import cycle

from hpmp.models.table import MODELS

CEILING = "ceiling"

_LABELS = {name: model.label for name, model in MODELS.items()} | {CEILING: "Ceiling"}
# The models take Okabe and Ito's palette, and the rest Paul Tol's: both suit colour-blind readers.
_COLOURS = {name: model.colour for name, model in MODELS.items()} | {CEILING: "#7A7F87"}
_SPARE_COLOURS = ["#56B4E9", "#332288", "#882255", "#999933"]
GAP_COLOUR, OFF_ROAD_COLOUR = "#D55E00", "#8C510A"


def staged_model(models: Sequence[str]) -> str | None:
    """The one among these that has a build order, and is held to the others' costs."""
    return next((name for name in models if name in MODELS and MODELS[name].is_staged), None)


def label(model: str) -> str:
    return _LABELS.get(model, model)


def colours(models: Sequence[str]) -> dict[str, str]:
    spare = cycle(_SPARE_COLOURS)
    return {model: _COLOURS.get(model) or next(spare) for model in dict.fromkeys(models)}
