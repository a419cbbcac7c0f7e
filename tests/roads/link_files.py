"""A link table and its node table, for three nodes along the equator."""

import pyproj
import shapely

from tests.roads.road_files import km_on, lon_lat, read

PLACES = {1: 0, 2: 4, 3: 9}  # each node's km along the equator
LINKS = "from_node_id,to_node_id,length\n1,2,4.5\n2,3,5.25\n"


def node_table(header="node_id,x_coord,y_coord", row="{id},{x},{y}", places=PLACES, crs=4326):
    xy = pyproj.Transformer.from_crs(4326, crs, always_xy=True).itransform(
        lon_lat(list(places.values()))
    )
    rows = [
        row.format(id=node, back=4 - node, x=x, y=y)
        for node, (x, y) in zip(places, xy, strict=True)
    ]
    return "\n".join([header, *rows, ""])


def wkt(*points_km):
    return f'"{shapely.LineString(lon_lat(list(points_km))).wkt}"'


def there_and_back(path, **options):
    network, _ = read(path, **options)
    return km_on(network, 0, 9), km_on(network, 9, 0)


def save(folder, links=LINKS, **others):
    """Writes link.csv, and the other tables by their names. None leaves one out."""
    for name, text in ({"link": links, "node": node_table()} | others).items():
        (folder / f"{name}.csv").unlink(missing_ok=True)
        if text is not None:
            (folder / f"{name}.csv").write_text(text)
    return folder / "link.csv"
