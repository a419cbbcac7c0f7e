import gzip
import json
import zipfile

import pytest

from tests.roads.road_files import lon_lat, read, refusal

# More than the ends of a file that are searched, with a server's keys as decoys in each feature.
LINES = [lon_lat([km / 100, (km + 1) / 100]) for km in range(300)]
DECOYS = {"totalFeatures": 9999, "exceededTransferLimit": True, "note": '], "features": ['}


def geojson(before, after):
    shapes = [{"type": "LineString", "coordinates": line} for line in LINES]
    features = [{"type": "Feature", "geometry": shape, "properties": DECOYS} for shape in shapes]
    return json.dumps({"type": "FeatureCollection", **before, "features": features, **after})


def esri_json(before, after):
    features = [{"attributes": {"id": 1}, "geometry": {"paths": [line]}} for line in LINES]
    about = {"geometryType": "esriGeometryPolyline", "spatialReference": {"wkid": 4326}}
    fields = [{"name": "id", "type": "esriFieldTypeInteger"}]
    return json.dumps({**about, "fields": fields, **before, "features": features, **after})


@pytest.mark.parametrize("write", [geojson, esri_json])
@pytest.mark.parametrize("order", [1, -1], ids=["before", "after"])
@pytest.mark.parametrize(
    ("page", "whole"),
    [
        ({"exceededTransferLimit": True}, {"exceededTransferLimit": False}),
        ({"properties": {"exceededTransferLimit": True}}, {"properties": {}}),
        ({"numberMatched": 301, "bbox": [0, 0, 1, 1]}, {"numberMatched": 300}),
        ({"links": [], "totalFeatures": 301}, {"totalFeatures": "unknown"}),
    ],
    ids=str,
)
def test_a_page_is_refused_and_the_whole_is_read(tmp_path, write, order, page, whole):
    path = tmp_path / "query.json"
    path.write_text(write(*(page, {})[::order]))
    assert "export the whole layer" in refusal(path)
    path.write_text(write(*(whole, {})[::order]))
    assert read(path)[1]["road_km"] == 3


def test_a_packed_page_is_refused(tmp_path):
    page = geojson({}, {"numberMatched": 1000})
    (tmp_path / "a.geojson.gz").write_bytes(gzip.compress(page.encode()))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.geojson", page)
    for name in "a.geojson.gz", "a.zip":
        assert "300 of the 1,000" in refusal(tmp_path / name)


def test_a_page_of_gml(tmp_path):
    def answer(matched):
        path = tmp_path / f"{matched}.gml"
        places = " ".join(f"{lon} {lat}" for lon, lat in lon_lat([0, 3]))
        path.write_text(
            '<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs/2.0" xmlns:a="urn:a" '
            f'xmlns:gml="http://www.opengis.net/gml/3.2" numberMatched="{matched}" '
            'numberReturned="1"><wfs:member><a:road gml:id="r1"><a:shape><gml:LineString>'
            f"<gml:posList>{places}</gml:posList></gml:LineString></a:shape></a:road>"
            "</wfs:member></wfs:FeatureCollection>"
        )
        return path

    assert "1 of the 2" in refusal(answer(2))
    assert [read(answer(matched))[1]["road_km"] for matched in (1, "unknown")] == [3, 3]
