"""A road network from whichever kind of file holds it."""

import logging
from collections.abc import Sequence
from pathlib import Path

from hpmp.roads.build import build_network
from hpmp.roads.lines import read_line_layer
from hpmp.roads.network import Network
from hpmp.roads.osm import read_osm

log = logging.getLogger(__name__)


def read_network(
    path: Path,
    highways: Sequence[str],
    layer: str | None,
    min_island_km: float,
    point_spacing_km: float,
    threads: int = 1,
) -> tuple[Network, dict[str, int]]:
    if path.suffix.lower() == ".pbf":
        lines, read = read_osm(path, highways, threads)
    else:
        lines, read = read_line_layer(path, layer)
    log.info("joining %d vertices", len(lines.lat))
    network, built = build_network(lines, point_spacing_km, min_island_km)
    return network, read | built
