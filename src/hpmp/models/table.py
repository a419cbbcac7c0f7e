"""The one table of models, which the config, the rules and the report all read."""

from hpmp.models import greedy, hpmp, route_cover, scp
from hpmp.models.shape import Model

MODELS: dict[str, Model] = {
    "hpmp": hpmp.MODEL,
    "scp": scp.MODEL,
    "greedy": greedy.MODEL,
    "route_cover": route_cover.MODEL,
}
